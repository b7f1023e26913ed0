"""A linear program's rows and objectives as the core takes them: whole where that is exact."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from discopt._types import Array, Number
from discopt.problems.numbers._arrays import LIMIT, too_large
from discopt.problems.numbers._floating import FLOATING
from discopt.problems.numbers._matrix import SparseMatrix
from discopt.problems.numbers._scale import PRECISION, TOLERANCE, WHOLE, Scale, fix_reals
from discopt.problems.numbers._scan import decimal_digits, to_fixed

from ._real_rows import SLIGHT, is_round, rests_and_doubts

#: No integer variable goes beyond this, so that floats hold it exactly.
LARGEST_COUNT = 2.0**50
#: Whole rows leave at least this much room to a variable that has no bound.
_LEAST_CAP = 2.0**20
#: Coefficients of a row that are this far apart, with none between, are taken for a big M.
_JUMP = 1e3
_ROOM = LIMIT * (1 - 1e-9)
#: Sums of integers up to this are exact in the two floats that the core checks a real row with.
_REAL_ROOM = 2.0**100


class Rows(NamedTuple):
    """See csrc/mip/mip.h. A row with tolerance 0 is in `whole`, any other in `real`."""

    lengths: Array
    index: Array  # type: ignore[assignment]
    whole: Array
    low: Array
    high: Array
    real: Array
    real_low: Array
    real_high: Array
    tolerance: Array
    rest: Array
    doubt: Array
    side_rest: Array
    side_doubt: Array


def joined(*parts: Rows) -> Rows:
    return Rows(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def whole_rows(matrix: SparseMatrix, low: object, high: object) -> Rows:
    count, zeros = matrix.shape[0], np.zeros(matrix.shape[0])
    low, high = (np.full(count, side, np.int64) for side in (low, high))
    real, lengths = np.zeros(len(matrix.data)), np.diff(matrix.indptr)
    reals = real, zeros, zeros, zeros, real, real, zeros, zeros
    return Rows(lengths, matrix.indices, matrix.data, low, high, *reals)


class Variables:
    """The bounds that the search keeps to, and how far they let sums go."""

    def __init__(self, lower: Array, upper: Array, integer: Array) -> None:
        self.lower, self.upper, self.integer = lower, upper, integer
        self.mixed, self.cap = not integer.all(), LARGEST_COUNT
        sizes = np.stack([abs(lower), abs(upper)])
        self.open = (sizes == math.inf).any(axis=0)
        self.reach = np.where(sizes == math.inf, 1, sizes).max(axis=0, initial=1)

    def sizes(self, matrix: SparseMatrix) -> tuple[Array, Array]:
        """Each row's largest sum is the first, plus the second times the cap."""
        sizes, index = abs(matrix.data.astype(np.float64)), matrix.indices
        with np.errstate(over="ignore"):
            return matrix._add(sizes * self.reach[index]), matrix._add(sizes * self.open[index])

    def admits(self, size: Array, growth: Array) -> Array:
        """Which of these rows can be whole. Lowers the cap to suit them."""
        with np.errstate(over="ignore"):
            fits: Array = size + growth * _LEAST_CAP < _ROOM
        limited = fits & (growth > 0)
        self.cap = ((_ROOM - size[limited]) // growth[limited]).min(initial=self.cap)
        return fits


def _fix_floats(
    row: Array, size: float, growth: float, terms: float, variables: Variables
) -> tuple[Array, Scale] | None:
    digits = decimal_digits(row)
    if digits is not None:
        factor = 10.0**digits
        if variables.admits(np.array([size * factor]), np.array([growth * factor]))[0]:
            return to_fixed(row, factor)[0], Scale(1, digits)
    if growth or not size < 1e308:
        return None
    return fix_reals(row, size, int(min(terms, LIMIT // 4)), 1, "")


def _fix_row(
    row: Array, side: Number, size: float, growth: float, terms: float, variables: Variables
) -> tuple[Array, Scale, tuple[int, int]] | None:
    """Rounded floats will do only where rounding is slight beside the side or any term."""
    fixed = _fix_floats(row, size, growth, terms, variables)
    if fixed is None:
        return None
    whole, scale = fixed
    if scale.exact:
        return whole, scale, _exact_limits(scale, side)
    slack, sizes = scale.error + 2**11, np.sort(abs(row))
    error = math.ldexp(slack, -scale.exponent)
    if error > 1e-10 * max(abs(side), sizes[0]):
        return None
    # Beside a big M, the tolerance on the side would swallow the other terms.
    big = (sizes[1:] / _JUMP > sizes[:-1]).any() or is_round(sizes[-1].item())
    if big and SLIGHT * sizes[0] < error + TOLERANCE * abs(side) < math.inf:
        return None
    return whole, scale, scale.limits(side, slack)


def _exact_limits(scale: Scale, side: Number) -> tuple[int, int]:
    """A computed side means the total that it nearly equals, but a big M does not widen that."""
    if abs(side) < LIMIT:
        units = scale.units(side)
        if abs(units - round(units)) > max(1e-6, abs(float(units)) / 2**51):
            return math.ceil(units), math.floor(units)
    return scale.limits(side)


def _decimal_rows(
    matrix: SparseMatrix,
    sides: Array,
    pending: Array,
    size: Array,
    growth: Array,
    variables: Variables,
) -> Iterator[tuple[Array, int]]:
    """For 1, 2 and more decimal places: the rows that need just so many, and whose sides need no
    more. `_fix_row` would treat them alike, but one by one, and a model may have very many."""

    def are_short(numbers: Array, factor: float) -> Array:
        with np.errstate(over="ignore"):
            units = np.round(numbers * factor)
        short: Array = (units / factor == numbers) & (abs(units) < 1e14)
        return short

    if matrix.data.dtype.kind != "f":
        return
    left = pending & (matrix._add(matrix.data != np.floor(matrix.data)) > 0)
    for digits in range(1, 7):
        if left.sum() < 8:
            return
        factor = 10.0**digits
        rows = left & (matrix._add(~are_short(matrix.data, factor)) == 0)
        left = left & ~rows
        rows &= are_short(sides, factor)
        rows[rows] = variables.admits(size[rows] * factor, growth[rows] * factor)
        yield rows, digits


def fix_rows(
    matrix: SparseMatrix, sides: Array, equal: bool, variables: Variables, name: str
) -> tuple[Rows, list[Scale]]:
    """The rows of ``matrix @ x <= sides``, or of the equations, and the scale of each."""
    data, index, starts = matrix.data, matrix.indices, matrix.indptr
    size, growth = variables.sizes(matrix)
    mixed = matrix._add(~variables.integer[index]) > 0
    plain, whole = ~mixed, data.astype(np.int64) if data.dtype.kind == "i" else None
    if whole is None:
        round_entries = (data == np.floor(data)) & (abs(data) < 2**53)
        plain &= matrix._add(~round_entries) == 0
        whole = np.where(round_entries, data, 0).astype(np.int64)
    plain[plain] = variables.admits(size[plain], growth[plain])
    wrong = ~mixed & (growth > 0) & (abs(sides) >= LIMIT) & (abs(sides) < math.inf)
    for i in np.flatnonzero(wrong | (~mixed & (size >= _REAL_ROOM) & (data.dtype.kind == "i"))):
        raise too_large(f"the terms of {name}[{i}]")

    high = np.clip(sides, -LIMIT, LIMIT).astype(np.int64)
    low, scales = high.copy(), [WHOLE[1]] * len(sides)
    for i in np.flatnonzero(plain & (sides != high)):
        low[i], high[i] = _exact_limits(WHOLE[1], sides.item(i))
    tolerance = np.where(mixed, PRECISION, 0.0)
    pending = ~plain & ~mixed
    for rows, digits in _decimal_rows(matrix, sides, pending, size, growth, variables):
        entries, scale = rows[matrix._rows], Scale(1, digits)
        whole[entries] = np.round(data[entries] * 10.0**digits)
        low[rows] = high[rows] = np.round(sides[rows] * 10.0**digits)
        pending = pending & ~rows
        for row in np.flatnonzero(rows).tolist():
            scales[row] = scale
    for i in np.flatnonzero(pending):
        part = slice(starts[i], starts[i + 1])
        terms = float(variables.reach[index[part]].sum())
        fixed = None
        if data.dtype.kind == "f":
            fixed = _fix_row(data[part], sides.item(i), size[i], growth[i], terms, variables)
        if fixed is None:
            tolerance[i] = TOLERANCE
        else:
            whole[part], scales[i], (low[i], high[i]) = fixed
    real_high = sides.astype(np.float64)
    real_low = real_high if equal else np.full(len(sides), -math.inf)
    low = low if equal else np.full(len(sides), -LIMIT)
    reals = data.astype(np.float64), real_low, real_high, tolerance
    errors = rests_and_doubts(matrix, sides, tolerance > 0, variables.integer)
    return Rows(np.diff(starts), index, whole, low, high, *reals, *errors), scales


def fix_objective(
    costs: Array, constant: Number, sign: int, variables: Variables, *, additive: bool
) -> tuple[Array, Scale]:
    """The gains of the variables and then the constant. They are floats on a floating scale,
    which is the choice where fixed point would be rough, unless scores must be `additive`."""
    whole = costs.dtype.kind == "i" and isinstance(constant, int)
    row = np.append(costs.astype(np.float64), float(constant))
    used = costs != 0
    with np.errstate(over="ignore"):
        size = float(abs(row[:-1]) @ variables.reach) + abs(row[-1])
        growth = float(abs(row[:-1]) @ variables.open)
    if variables.integer[used].all():
        if whole:
            if not variables.admits(np.array([size]), np.array([growth]))[0]:
                raise too_large("the terms of c")
            return sign * np.append(costs, constant), WHOLE[sign]
        fixed = _fix_floats(row, size, growth, variables.reach[used].sum() + 1, variables)
        if fixed is not None:
            gains, scale = fixed
            least = abs(gains[row != 0]).min(initial=LIMIT)
            if additive or (not scale.rough and scale.error < 1e-10 * least) or scale.exact:
                return sign * gains, replace(scale, sign=sign)
    # The core takes a plan whose total overflows for no plan, so leave room for any count.
    exponent = min(960 - math.frexp(abs(row).max())[1], 0)
    return sign * np.ldexp(row, exponent), replace(FLOATING[sign], exponent=exponent)


def imply_bounds(
    matrix: SparseMatrix, sides: Array, lower: Array, upper: Array, integer: Array
) -> bool:
    """Replace infinite bounds of integer variables by those that ``matrix @ x <= sides`` implies.
    Returns whether any changed."""
    data, index, rows = matrix.data.astype(np.float64), matrix.indices, matrix._rows
    with np.errstate(over="ignore", invalid="ignore"):
        least = data * np.where(data > 0, lower[index], upper[index])
        endless = ~np.isfinite(least)
        least[endless] = 0
        room = sides - matrix._add(least) + 1e-9 * (matrix._add(abs(least)) + abs(sides))
        limits = (room[rows] + least) / data
    known = (matrix._add(endless)[rows] == endless) & integer[index] & (abs(limits) < 2**31)
    above = known & (data > 0) & (upper[index] == math.inf)
    below = known & (data < 0) & (lower[index] == -math.inf)
    np.minimum.at(upper, index[above], np.floor(limits[above]))
    np.maximum.at(lower, index[below], np.ceil(limits[below]))
    return bool(above.any() or below.any())
