"""A knapsack's weights and values in fixed point."""

from __future__ import annotations

import math

import numpy as np

from discopt._types import Array, Number
from discopt.problems.numbers._arrays import LIMIT, too_large
from discopt.problems.numbers._scale import PRECISION, WHOLE, Scale, fix_reals
from discopt.problems.numbers._scan import filled, item_reach, limit_copies


def fit_resource(row: Array, capacity: Number, most: Array) -> tuple[Array, Scale, int]:
    """One resource in fixed point. Lowers `most` to the copies that fit."""
    scale = WHOLE[1]
    if type(capacity) is int and row.dtype.kind == "i":
        limit = capacity
    elif capacity == math.inf:
        return filled(len(row), 0), scale, 0
    elif row.dtype.kind == "i":
        limit = scale.limits(capacity)[1]
    else:
        row, scale, limit = _fix_weights(row, float(min(max(capacity, -1e308), 1e308)), most)
    if limit < LIMIT:
        limit_copies(row, max(limit, -1), most)
    return row, scale, -1 if limit < 0 else min(limit, LIMIT)


def _fix_weights(row: Array, capacity: float, most: Array) -> tuple[Array, Scale, int]:
    # Items far too heavy must not coarsen the scale.
    most[row > capacity * (1 + 1e-9)] = 0
    row = np.where(most > 0, row, 0.0)
    with np.errstate(over="ignore"):
        fitting = np.divide(capacity, row, out=np.zeros(len(row)), where=row > 0)
        counts = np.minimum(np.floor(fitting * (1 + 1e-9)), most)
        reach = float(row @ counts)
    terms = min(counts.sum(), fitting.max(initial=0) + 1)
    fixed, scale = fix_reals(row, reach, int(min(terms, LIMIT)), 1, "weights")
    if not scale.exact:
        if math.ldexp(scale.error, -scale.exponent) > 2e-10 * capacity:
            raise _too_many("weights")
        fixed[(row > 0) & (fixed == 0)] = 1
    return fixed, scale, -1 if capacity < 0 else scale.limits(capacity)[1]


def _most_items(weights: Array, capacity: int, most: Array) -> int:
    """A bound on the number of items in a plan."""
    total, heavy = int(most.sum(dtype=np.float64)), (weights > 0) & (most > 0)
    if capacity >= LIMIT or not heavy.any():
        return total
    return min(
        total, int(most[~heavy].sum(dtype=np.float64)) + capacity // int(weights[heavy].min())
    )


def fix_values(row: Array, most: Array, weights: Array, capacity: int) -> tuple[Array, Scale]:
    if row.dtype.kind == "i":
        if item_reach(row, most) >= LIMIT:
            raise too_large("values")
        return row, WHOLE[1]
    row = np.where(most > 0, row, 0.0)
    with np.errstate(over="ignore"):
        reaches = abs(row) * most
        reach = float(reaches.sum())
    fixed, scale = fix_reals(row, reach, _most_items(weights, capacity, most), 1, "values")
    if scale.rough and most.max() > 1 and scale.widen(0) > PRECISION * reaches.max():
        raise _too_many("values")
    return fixed, scale


def _too_many(name: str) -> ValueError:
    return ValueError(
        f"so many copies fit that these {name} cannot be added up to a relative 1e-9; "
        "pass integers or short decimals, or limit copies"
    )
