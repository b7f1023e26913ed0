"""Checks on keyword arguments."""

from __future__ import annotations

import math
from decimal import Decimal
from numbers import Integral, Real

from ._types import Number

#: A count that stands for "as many as there are". The core holds counts in 64 bits.
UNLIMITED = 2**62


def _check_range(number: Number, name: str, least: Number, most: Number) -> None:
    if not least <= number <= most:
        allowed = f"{least} or more" if most == math.inf else f"from {least} to {most}"
        raise ValueError(f"{name} must be {allowed}, not {number!r}")


def real_argument(number: object, name: str, most: Number = math.inf) -> Number:
    """A number that is not negative."""
    if isinstance(number, bool) or not isinstance(number, (Real, Decimal)):
        raise TypeError(f"{name} must be a number, not {number!r}")
    plain = int(number) if isinstance(number, Integral) else float(number)
    _check_range(plain, name, 0, most)
    return plain


def count_argument(number: object, name: str, least: int = 0, most: Number = math.inf) -> int:
    if type(number) is int and least <= number <= most:
        return number
    if isinstance(number, bool) or not isinstance(number, Integral):
        raise TypeError(f"{name} must be an integer, not {number!r}")
    _check_range(int(number), name, least, most)
    return int(number)


def seed_argument(seed: object) -> int:
    return count_argument(seed, "seed", 0, 2**64 - 1)


def choice_argument(choice: object, name: str, choices: tuple[object, ...]) -> None:
    if choice not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, not {choice!r}")


def executor_argument(executor: object) -> object:
    if not callable(getattr(executor, "submit", None)):
        raise TypeError(
            f"executor must be a Dask Client or a concurrent.futures executor, not {executor!r}"
        )
    if getattr(executor, "status", None) in ("closing", "closed"):
        raise ValueError("executor is a Dask Client that has been closed")
    return executor
