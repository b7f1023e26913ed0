"""An allocation's weights and values in fixed point."""

from __future__ import annotations

import math

import numpy as np

from discopt._types import Array, Number
from discopt.problems.numbers._arrays import LIMIT, too_large
from discopt.problems.numbers._prohibitive import fix_with_penalties
from discopt.problems.numbers._scale import WHOLE, Scale, fix_reals
from discopt.problems.numbers._scan import stage_reach


def fix_values(row: Array, starts: Array, sign: int) -> tuple[Array, Scale]:
    reach = stage_reach(row, starts)
    too_far = reach >= (1e308 if row.dtype.kind == "f" else LIMIT)
    if too_far and (found := fix_with_penalties(row, len(starts) - 1, sign)):
        return found
    if row.dtype.kind == "f":
        return fix_reals(row, reach, len(starts) - 1, sign, "values")
    if reach >= LIMIT:
        raise too_large("values")
    return row if sign > 0 else -row, WHOLE[sign]


def fix_weights(
    starts: Array, row: Array, capacity: Number, relation: str
) -> tuple[Array, Scale, int, int]:
    reach, scale, slack = stage_reach(row, starts), WHOLE[1], 0
    if row.dtype.kind == "f":
        if reach / 1e3 > abs(capacity):
            row = _clip_outliers(starts, row, float(capacity))
            reach = stage_reach(row, starts)
        given = row
        row, scale = fix_reals(given, reach, len(starts) - 1, 1, "weights")
        if scale.rough:
            row = np.where(row == 0, np.sign(given).astype(np.int64), row)
        # Where weights can cancel, their own rounding counts for more than the capacity's.
        if not scale.exact and given.min() < 0 < given.max():
            slack = scale.error + 2**11
    elif reach >= LIMIT:
        raise too_large("weights")
    low, high = scale.limits(capacity, slack)
    return row, scale, -LIMIT if relation == "<=" else low, LIMIT if relation == ">=" else high


def _clip_outliers(starts: Array, row: Array, capacity: float) -> Array:
    """Shrink the weights that pass the capacity whatever the other stages do, so that they still
    pass it but no longer coarsen the scale."""
    for sign in (1, -1):
        least = np.minimum.reduceat(sign * row, starts[:-1])
        with np.errstate(over="ignore"):
            size = 4 * (abs(capacity) + float(abs(least).sum()))
        if 0 < size < 1e300:
            row = sign * np.minimum(sign * row, 10.0 ** math.ceil(math.log10(size)))
    return row
