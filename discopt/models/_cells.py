"""Readers for one cell of a table. Each takes the cell, and its place in words."""

from __future__ import annotations

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

from discopt._numerals import ERROR_VALUE, cell_number, decimal_mark, is_english_money, is_unclear
from discopt.problems.numbers._arrays import as_number
from discopt.problems.numbers._scale import as_typed

from ._plain import hashable

#: An int or a Fraction; a float only if infinite.
Exact = Any


def _from_text(cell: str, where: str) -> Any:
    """The number that a spreadsheet would show so; failing that, the text."""
    if is_unclear(cell) and not is_english_money(cell):
        raise ValueError(
            f"{where} is {cell!r}, which could have three decimals, or be in the thousands; give "
            "it as a number"
        )
    number = cell_number(cell, decimal_mark(cell) or ".")
    return cell if number is None else number


def signed(cell: Any, where: str) -> Exact:
    number = as_number(_from_text(cell, where) if isinstance(cell, str) else cell, where)
    if abs(number) == math.inf:
        raise ValueError(f"{where} is {number}; it must be finite")
    exact = number if isinstance(number, int) else as_typed(number)
    return int(exact) if exact.denominator == 1 else exact


def amount(cell: Any, where: str) -> Exact:
    number = signed(cell, where)
    if number < 0:
        raise ValueError(f"{where} is {cell}; it must not be negative")
    return number


def positive(cell: Any, where: str) -> Exact:
    number = signed(cell, where)
    if number <= 0:
        raise ValueError(f"{where} is {cell}; it must be above 0")
    return number


def count(cell: Any, where: str) -> int:
    number = positive(cell, where)
    if not isinstance(number, int):
        raise ValueError(f"{where} is {cell}; it must be a whole number")
    return number


def ceiling(cell: Any, where: str) -> Exact:
    return math.inf if cell == math.inf else amount(cell, where)


def price(cell: Any, where: str) -> Exact:
    """None for an infinite one, which forbids."""
    return None if cell == math.inf else signed(cell, where)


def flag(cell: Any, where: str) -> bool:
    if cell not in (0, 1):
        raise TypeError(f"{where} must be True or False, not {cell!r}")
    return bool(cell)


def label(cell: Any, where: str) -> Any:
    if isinstance(cell, dict) or (isinstance(cell, str) and ERROR_VALUE.fullmatch(cell)):
        raise TypeError(f"{where} must be a name, not {cell!r}")
    return hashable(cell)


def optional(cell: Any, where: str, default: Exact, read: Callable[..., Any] = amount) -> Exact:
    return default if cell is None else read(cell, where)


def shown(number: Exact) -> Any:
    if isinstance(number, Fraction):
        return int(number) if number.denominator == 1 else float(number)
    return number
