"""Checks on the arguments of an `IntegerProgram`."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from discopt._types import Array
from discopt.problems.numbers._arrays import as_numbers, first_where
from discopt.problems.numbers._matrix import SparseMatrix, as_matrix
from discopt.problems.numbers._scale import TOLERANCE


def read_rows(matrix: Any, sides: Any, kind: str, width: int) -> tuple[Array | SparseMatrix, Array]:
    if (matrix is None) != (sides is None):
        raise ValueError(f"A_{kind} and b_{kind} must be given together")
    rows = as_matrix([] if matrix is None else matrix, f"A_{kind}", width)
    limits = as_numbers([] if sides is None else sides, f"b_{kind}", infinite=kind == "ub")
    count = rows.shape[0]
    if limits.size != count or limits.shape not in ((), (count,), (count, 1)):
        raise ValueError(
            f"b_{kind} must have shape ({count},), to match A_{kind}; not {limits.shape}"
        )
    return rows, limits.reshape(count)


def _without_none(pair: Any) -> Any:
    if isinstance(pair, (list, tuple, np.ndarray)) and len(pair) == 2:
        low, high = pair
        return [-math.inf if low is None else low, math.inf if high is None else high]
    return pair


def settled(low: Array, high: Array) -> tuple[Array, Array]:
    """Limits without the error of computing them: ``0.29 * 100`` becomes 29, and a pair that
    crosses by as little becomes equal."""
    ends = np.stack([low, high]).astype(np.float64)
    with np.errstate(invalid="ignore"):
        error = abs(ends - np.round(ends))
        for place in zip(*np.nonzero((error > 0) & (error <= TOLERANCE * abs(ends))), strict=True):
            if float(f"{ends[place]:.14g}") != ends[place] and error[place] < 1e-6:
                ends[place] = round(ends[place])
        low, high = ends
        slight = np.minimum(TOLERANCE * abs(high), np.maximum(1e-6, abs(high) / 2**52))
        return np.where((low > high) & (low - high < slight), high, low), high


def read_bounds(bounds: Any, count: int) -> Array:
    """As floats of shape (count, 2)."""
    if bounds is None:
        bounds = (0, None)
    if hasattr(bounds, "lb") and hasattr(bounds, "ub"):
        bounds = np.stack(np.broadcast_arrays(bounds.lb, bounds.ub), axis=-1)
    if isinstance(bounds, (list, tuple)) or getattr(bounds, "dtype", None) == np.dtype(object):
        bounds = _without_none([_without_none(pair) for pair in bounds])
    pairs = as_numbers(bounds, "bounds", infinite=True)
    pairs = pairs.reshape(0, 2) if pairs.shape == (0,) else pairs
    if pairs.shape not in ((2,), (1, 2), (count, 2)):
        raise ValueError(
            f"bounds must be one pair (low, high) or {count} of them, not of shape {pairs.shape}"
        )
    pairs = np.where(abs(1.0 * pairs) >= 1e20, np.copysign(math.inf, pairs), pairs)
    pairs = np.broadcast_to(np.stack(settled(*pairs.T), axis=-1), (count, 2))
    low, high = pairs.T
    for j in np.flatnonzero((low > high) | (low == math.inf) | (high == -math.inf)):
        raise ValueError(f"bounds[{j}] is ({low[j]}, {high[j]}), which no number lies within")
    return pairs


def read_integrality(integrality: Any, count: int) -> Array:
    flags = as_numbers(0 if integrality is None else integrality, "integrality")
    if flags.shape not in ((), (1,), (count,)):
        raise ValueError(
            f"integrality must be one number or have shape ({count},), not {flags.shape}"
        )
    wrong = (flags != 0) & (flags != 1)
    if wrong.any():
        raise ValueError(
            f"{first_where('integrality', flags, wrong)}; it must be 1 for integer or 0 for "
            "continuous. Semi-continuous variables are not supported"
        )
    return np.broadcast_to(flags.astype(np.int64), (count,))


def read_names(names: Any, count: int, name: str = "names") -> tuple[str, ...] | None:
    if names is None:
        return None
    if isinstance(names, str) or not hasattr(names, "__len__"):
        raise TypeError(f"{name} must be a sequence of strings, not {names!r}")
    if len(names) != count:
        raise ValueError(f"{name} must have {count} entries, not {len(names)}")
    return tuple(map(str, names))
