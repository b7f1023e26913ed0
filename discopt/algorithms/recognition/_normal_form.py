"""One form for all the ways to write the same program in bounded integers."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from discopt._types import Array
from discopt.problems._instance import Reformulation
from discopt.problems.mip._instance import ProgramInstance
from discopt.problems.mip._rows import Variables, whole_rows
from discopt.problems.numbers._arrays import LIMIT
from discopt.problems.numbers._matrix import SparseMatrix

#: How many times the variables that rows fix may go on to fix others.
_ROUNDS = 4


class _Ranges(NamedTuple):
    """``low <= matrix @ x <= high``, where `LIMIT` in size means no side."""

    matrix: SparseMatrix
    low: Array
    high: Array

    def with_data(self, data: Array) -> _Ranges:
        return self._replace(matrix=with_entries(self.matrix, data))

    def only(self, kept: Array) -> _Ranges:
        if kept.all():
            return self
        matrix = self.matrix
        entries, starts = kept[matrix._rows], np.append(0, np.cumsum(np.diff(matrix.indptr)[kept]))
        shape = len(starts) - 1, matrix.shape[1]
        part = SparseMatrix(matrix.data[entries], matrix.indices[entries], starts, shape)
        return _Ranges(part, self.low[kept], self.high[kept])

    def negated(self, rows: Array) -> _Ranges:
        if not rows.any():
            return self
        matrix, low, high = self
        data = np.where(rows[matrix._rows], -matrix.data, matrix.data)
        sides = np.where(rows, -high, low), np.where(rows, -low, high)
        return _Ranges(with_entries(matrix, data), *sides)

    def shifted(self, origin: Array) -> _Ranges:
        """For ``x - origin``."""
        if not origin.any():
            return self
        taken = self.matrix @ origin
        sides = (np.where(abs(s) == LIMIT, s, (s - taken).clip(-LIMIT, LIMIT)) for s in self[1:])
        return _Ranges(self.matrix, *sides)

    def extremes(self, widths: Array) -> tuple[Array, Array]:
        """Each row's least and greatest sum, for variables from 0 to their widths."""
        terms = self.matrix.data * widths[self.matrix.indices]
        least = self.matrix._add(np.minimum(terms, 0))
        return least, self.matrix._add(terms) - least


def with_entries(matrix: SparseMatrix, data: Array) -> SparseMatrix:
    """Other numbers in the same places."""
    changed = replace(matrix, data=data)
    changed.__dict__["_rows"] = matrix._rows
    return changed


def with_columns(matrix: SparseMatrix, kept: Array) -> SparseMatrix:
    if kept.all():
        return matrix
    entries = kept[matrix.indices]
    starts = np.append(0, np.cumsum(matrix._add(entries)))
    columns = (np.cumsum(kept) - 1)[matrix.indices[entries]]
    return SparseMatrix(matrix.data[entries], columns, starts, (matrix.shape[0], int(kept.sum())))


def _tighten(rows: _Ranges, lower: Array, upper: Array) -> bool:
    """Narrow the bounds by the rows that have one free variable, and by those that only their least
    or greatest sum meets. Returns whether there were any."""
    matrix, widths = rows.matrix, upper - lower
    (_, low, high), (least, most) = rows.shifted(lower), rows.extremes(widths)
    below, above = high.clip(least - 1, most) - least, most - low.clip(least, most + 1)
    free = (widths > 0)[matrix.indices] & (matrix.data != 0)
    binding = np.minimum(below, above) < most - least
    telling = binding & ((matrix._add(free) == 1) | (below == 0) | (above == 0))
    if not telling.any():
        return False
    entries = np.flatnonzero(telling[matrix._rows] & free)
    row, column, data = matrix._rows[entries], matrix.indices[entries], matrix.data[entries]
    rise = np.where(data > 0, below[row], above[row]) // abs(data)
    fall = np.where(data > 0, above[row], below[row]) // abs(data)
    floors = upper[column] - fall
    np.minimum.at(upper, column, lower[column] + rise)
    np.maximum.at(lower, column, floors)
    return True


def _reduced(rows: _Ranges) -> _Ranges:
    """Each row with no common factor, and its first entry positive. None may be empty."""
    firsts = rows.matrix.indptr[:-1]
    matrix, low, high = rows = rows.negated(rows.matrix.data[firsts] < 0)
    factors = np.gcd.reduceat(matrix.data, firsts)
    if (factors == 1).all():
        return rows
    return _Ranges(
        with_entries(matrix, matrix.data // factors[matrix._rows]),
        np.where(low == -LIMIT, low, -(-low // factors)),
        np.where(high == LIMIT, high, high // factors),
    )


def _merged(rows: _Ranges) -> _Ranges:
    """Rows with the same entries become one."""
    matrix, each = rows.matrix, np.arange(len(rows.low))
    keys = np.arange(1, matrix.shape[1] + 1) * 0x2545F4914F6CDD1D
    keys ^= keys >> 29
    hashes = matrix._add(matrix.data * (keys * keys)[matrix.indices])
    _, firsts, groups = np.unique(hashes, return_index=True, return_inverse=True)
    if len(firsts) == len(each):
        return rows
    lengths = np.diff(matrix.indptr)
    twins = np.where(lengths[firsts[groups]] == lengths, firsts[groups], each)
    places = np.arange(len(matrix.data)) + (matrix.indptr[twins] - matrix.indptr[:-1])[matrix._rows]
    unlike = (matrix.data[places] != matrix.data) | (matrix.indices[places] != matrix.indices)
    twins = np.where(matrix._add(unlike) > 0, each, twins)
    low, high = rows.low.copy(), rows.high.copy()
    np.maximum.at(low, twins, rows.low)
    np.minimum.at(high, twins, rows.high)
    return _Ranges(matrix, low, high).only(twins == each)


def _oriented(rows: _Ranges, widths: Array) -> tuple[_Ranges, Array]:
    """Each row with an upper side, and which variables are better counted from their upper bounds:
    those that are negative in a row that chooses one of them, or else in all their rows."""
    least, most = rows.extremes(widths)
    below, above = rows.high.clip(least, most) - least, most - rows.low.clip(least, most)
    rows = rows.negated(above < below)
    matrix, count = rows.matrix, len(widths)
    unit = matrix._add(abs(matrix.data) != 1) == 0
    choosing = unit & (rows.low == rows.high) & (np.minimum(below, above) == 1)
    chosen, positive = choosing[matrix._rows], matrix.data > 0

    def has(entries: Array) -> Array:
        return np.bincount(matrix.indices[entries], minlength=count) > 0

    if positive.all():
        return rows, np.zeros(count, bool)
    return rows, np.where(has(chosen), ~has(chosen & positive), has(~positive) & ~has(positive))


def _stays_in_range(program: ProgramInstance, matrix: SparseMatrix) -> bool:
    """Whether sums still fit when variables are counted from either bound."""
    variables = program.variables
    reach = np.maximum(variables.reach, variables.upper - variables.lower)
    sizes = [abs(1.0 * gains) @ np.append(reach, 1) for gains in program.values]
    sizes.append((with_entries(matrix, abs(1.0 * matrix.data)) @ reach).max(initial=0))
    return bool(max(sizes) < 0.499 * LIMIT)


def normal_form(program: ProgramInstance) -> Reformulation[ProgramInstance]:
    """The same plans and scores, for a program that `is_whole`.

    Variables start at 0, and none is fixed. No row is a bound, a multiple of another, or met by all
    plans, and inequalities are upper limits. A program that is seen to have no plan or just one, or
    whose sums might overflow, is left as it is.
    """
    rows = _Ranges(program.matrix(program.rows.whole), program.rows.low, program.rows.high)
    unchanged, (lower, upper) = Reformulation(program), program.bounds()
    if not rows.matrix.data.all() or not _stays_in_range(program, rows.matrix):
        return unchanged
    for _ in range(_ROUNDS):
        if not _tighten(rows, lower, upper):
            break
        if (lower > upper).any():
            return unchanged
    rows, free = rows.shifted(lower), lower < upper
    rows, widths = rows._replace(matrix=with_columns(rows.matrix, free)), (upper - lower)[free]
    least, most = rows.extremes(widths)
    if ((rows.low > most) | (rows.high < least)).any():
        return unchanged
    low = np.where(rows.low <= least, -LIMIT, rows.low)
    high = np.where(rows.high >= most, LIMIT, rows.high)
    rows = _Ranges(rows.matrix, low, high).only((low > -LIMIT) | (high < LIMIT))
    if not len(rows.low):
        return unchanged
    rows, flipped = _oriented(_merged(_reduced(rows)), widths)
    if (rows.low > rows.high).any():
        return unchanged
    columns, signs = np.flatnonzero(free), np.where(flipped, -1, 1)
    origin = lower.copy()
    if flipped.any():
        origin[columns] += flipped * widths
        rows = rows.shifted(flipped * widths)
        rows = rows.with_data(rows.matrix.data * signs[rows.matrix.indices])
    inner = ProgramInstance(
        len(columns),
        program.scales,
        tuple(np.append(g[columns] * signs, g[:-1] @ origin + g[-1]) for g in program.values),
        None,
        whole_rows(*rows),
        Variables(np.zeros(len(columns)), 1.0 * widths, np.ones(len(columns), bool)),
    )
    if free.all() and not origin.any() and not flipped.any():
        return Reformulation(inner)

    def decode(batch: Array) -> Array:
        plans = np.tile(origin, (len(batch), 1))
        plans[:, columns] += batch * signs
        return plans

    return Reformulation(inner, lambda plan: (plan - origin)[columns] * signs, decode)
