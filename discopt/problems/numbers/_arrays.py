"""Turning whatever the user passed into checked int64 or float64 arrays."""

from __future__ import annotations

import math
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

import numpy as np

from discopt._types import Array, Number

from ._scan import plain_numbers, plain_stages

LIMIT = 2**62
#: Decimals of this many digits survive a trip through float16 and float32.
_SAFE_DIGITS = {2: 3, 4: 6}


def position(name: str, index: tuple[Any, ...] | Array) -> str:
    return name + "".join(f"[{i}]" for i in index)


def first_where(name: str, array: Array, wrong: Array) -> str:
    """Such as ``"weights[3] is -1"``."""
    index = tuple(np.argwhere(wrong)[0])
    return f"{position(name, index)} is {array[index]}"


def as_number(item: object, name: str) -> Number:
    """A Python int or float, perhaps infinite."""
    if type(item) is int:
        return item
    if isinstance(item, (Integral, np.bool_)):
        return int(item)
    if isinstance(item, (np.float32, np.float16)):
        item = _as_typed(np.array([item]))[0]
    if not isinstance(item, (Real, Decimal)):
        raise TypeError(f"{name} must be a real number, not {item!r}")
    if item != item:
        raise ValueError(f"{name} is nan")
    return float(item)


def _as_typed(array: Array) -> Array:
    """Narrow floats as float64: the short decimals they stand for, if all are short."""
    wide = array.astype(np.float64)
    size = np.abs(wide, where=np.isfinite(wide) & (wide != 0), out=np.ones_like(wide))
    places = _SAFE_DIGITS[array.itemsize] - 1 - np.floor(np.log10(size))
    factor = 10.0 ** np.maximum(places, 0)
    typed = np.round(wide * factor) / factor
    return typed if np.array_equal(typed.astype(array.dtype), array) else wide


def _from_objects(array: Array, name: str) -> Array:
    items = []
    for index, item in np.ndenumerate(array):
        if isinstance(item, (list, tuple, np.ndarray)):
            raise ValueError(f"{name} must be rectangular, but its rows differ in length")
        items.append(as_number(item, position(name, index)))
    whole = all(type(item) is int for item in items)
    for index, item in zip(np.ndindex(array.shape), items, strict=True):
        if type(item) is int and abs(item) >= (2**63 if whole else 10**308):
            raise ValueError(f"{position(name, index)} is too large: sums must stay below 2**62")
    return np.array(items, np.int64 if whole else np.float64).reshape(array.shape)


def _convert(data: Any, name: str) -> Array:
    if isinstance(data, np.ma.MaskedArray) and np.ma.getmaskarray(data).any():
        index = np.argwhere(np.ma.getmaskarray(data))[0]
        raise ValueError(f"{position(name, index)} is masked")
    try:
        array = np.asarray(data)
    except ValueError:
        raise ValueError(f"{name} must be rectangular, but its rows differ in length") from None
    kind = array.dtype.kind
    if array.size == 0:
        return np.zeros(array.shape, np.int64)
    if kind in "bi" or (kind == "u" and array.max() < 2**63):
        return array.astype(np.int64, order="C")
    # NumPy makes floats of a list whose ints pass 2**63, so those need a closer look.
    if kind == "f" and not (isinstance(data, (list, tuple)) and float(abs(array).max()) >= 2**63):
        return _as_typed(array) if array.itemsize < 8 else array.astype(np.float64, order="C")
    if kind in "mM":
        raise TypeError(f"{name} must hold real numbers, not {array.dtype}")
    return _from_objects(np.array(data, dtype=object), name)


def as_numbers(data: object, name: str, *, infinite: bool = False) -> Array:
    """A read-only, contiguous int64 or float64 copy, of any shape."""
    array = plain_numbers(data)
    if array is not None:
        return array
    array = np.asarray(_convert(data, name), order="C")
    if array.dtype.kind == "f":
        wrong = np.isnan(array) if infinite else ~np.isfinite(array)
        if wrong.any():
            raise ValueError(f"{first_where(name, array, wrong)}; it must be a finite number")
    array.flags.writeable = False
    return array


def not_negative(data: object, name: str, *, infinite: bool = False) -> Array:
    array = as_numbers(data, name, infinite=infinite)
    if (array < 0).any():
        raise ValueError(f"{first_where(name, array, array < 0)}; it must not be negative")
    return array


def as_limits(data: object, name: str, count: int) -> tuple[Number, ...]:
    """One Python number for each of `count` resources. They may be huge or infinite."""
    if type(data) is int and count == 1:
        return (data,)
    if isinstance(data, np.ndarray) and data.ndim == 0:
        data = data[()]
    if isinstance(data, str) or not hasattr(data, "__len__"):
        limits: tuple[Number, ...] = (as_number(data, name),)
    elif isinstance(data, (dict, set, frozenset)):
        raise TypeError(f"{name} must be a number or a sequence, not a {type(data).__name__}")
    else:
        items: Any = data
        limits = tuple(as_number(item, f"{name}[{i}]") for i, item in enumerate(items))
    if len(limits) != count:
        raise ValueError(f"{name} needs one number per resource: {count}, not {len(limits)}")
    return limits


def as_stages(data: Any, name: str) -> tuple[Array, Array]:
    """The options of all stages joined, as (total,) or (total, width), and each stage's start."""
    joined = plain_stages(data)
    if joined is None and getattr(data, "ndim", 0) in (2, 3):
        array = as_numbers(data, name)
        stages, options = array.shape[:2]
        starts = np.arange(stages + 1, dtype=np.int64) * options
        joined = array.reshape(stages * options, *array.shape[2:]), starts
    elif joined is None:
        joined = _join_stages(data, name)
    sizes = joined[1][1:] - joined[1][:-1]
    if not sizes.all():
        raise ValueError(f"{name}[{sizes.argmin()}] is empty; every stage needs an option")
    return joined


def _join_stages(data: Any, name: str) -> tuple[Array, Array]:
    if isinstance(data, (str, dict, set)) or not hasattr(data, "__len__"):
        raise TypeError(f"{name} must be a sequence of stages, not {data!r}")
    stages = [as_numbers(stage, f"{name}[{i}]") for i, stage in enumerate(data)]
    for i, stage in enumerate(stages):
        if stage.ndim not in (1, 2):
            raise ValueError(
                f"{name}[{i}] must list the options of a stage; got shape {stage.shape}"
            )
        if len(stage) == 0:
            raise ValueError(f"{name}[{i}] is empty; every stage needs an option")
        if stage.shape[1:] != stages[0].shape[1:]:
            raise ValueError(
                f"the options of {name}[{i}] have {math.prod(stage.shape[1:])} numbers each, "
                f"unlike those of {name}[0]"
            )
    numbers = np.concatenate(stages) if stages else np.zeros(0, np.int64)
    numbers.flags.writeable = False
    return numbers, np.cumsum([0, *map(len, stages)], dtype=np.int64)


def are_whole(*arrays: Array) -> bool:
    """Integers, or integers that had to be floats to have an infinity among them."""

    def is_whole(array: Array) -> bool:
        finite = array[np.isfinite(array)]
        return len(finite) < array.size and bool(((finite % 1 == 0) & (abs(finite) < 2**53)).all())

    return all(array.dtype.kind == "i" or is_whole(array) for array in arrays)


def rows_of(array: Array) -> tuple[Array, ...]:
    return (array,) if array.ndim == 1 else tuple(array)


def too_large(name: str) -> ValueError:
    return ValueError(
        f"{name} can add up to 2**62 or more, the limit of exact integer arithmetic; "
        "scale them down, or pass floats"
    )


class TotalTooLarge(ValueError):
    """A plan was reached that pays a prohibitive cost, and its total cannot be given.

    Its argument is whether the costs are integers.
    """

    def __str__(self) -> str:
        limit = (
            "the limit of exact integer arithmetic, 2**62" if self.args[0] else "a float can hold"
        )
        return (
            f"a wanted plan pays prohibitive costs, which can add up to more than {limit}"
            "; scale them down, or forbid those choices outright"
        )
