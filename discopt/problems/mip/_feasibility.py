"""Whether a plan meets the rows that stay in floating point."""

from __future__ import annotations

import math
from fractions import Fraction

import numpy as np

from discopt._types import Array
from discopt.problems.numbers._matrix import SparseMatrix

from ._real_rows import EPSILON
from ._rows import Rows


def real_rows_hold(rows: Rows, matrix: SparseMatrix, plan: Array, integer: Array) -> bool:
    """A little more lenient than the core, so that each of its plans passes."""
    values, equal = plan[rows.index], rows.real_low > -math.inf
    with np.errstate(over="ignore", invalid="ignore"):
        terms = rows.real * values
        shares = np.where(integer[rows.index], 0, abs(terms))
        room = rows.tolerance * matrix._add(shares) + matrix._add(rows.doubt * abs(values))
        room = 1.1 * (room + rows.side_doubt)
        excess = matrix._add(terms) - rows.real_high
        error = (rows.lengths + 2) * EPSILON * (matrix._add(abs(terms)) + abs(rows.real_high))
        clear = np.where(equal, abs(excess), excess) + error <= room
    for i in np.flatnonzero((rows.tolerance > 0) & ~clear & (rows.real_high < math.inf)):
        if rows.real_high[i] == -math.inf:
            return False
        over = -Fraction(rows.real_high[i]) - Fraction(rows.side_rest[i])
        for k in matrix.indptr[i] + np.flatnonzero(values[matrix.indptr[i] : matrix.indptr[i + 1]]):
            over += (Fraction(rows.real[k]) + Fraction(rows.rest[k])) * Fraction(values.item(k))
        if (abs(over) if equal[i] else over) > room.item(i):
            return False
    return True
