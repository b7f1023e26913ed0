"""The simplex method in fractions, in two phases, with Bland's rule."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

Table = list[list[Fraction]]


class Unbounded(ValueError):
    pass


def _pivot(table: Table, basis: list[int], p: int, q: int) -> None:
    pivot, basis[p] = [a / table[p][q] if a else a for a in table[p]], q
    table[:] = [
        [a - row[q] * b if b else a for a, b in zip(row, pivot, strict=True)] if row[q] else row
        for row in table
    ]
    table[p] = pivot


def _climb(table: Table, basis: list[int], columns: int) -> None:
    """The last row holds the reduced costs."""
    while (q := next((j for j in range(columns) if table[-1][j] < 0), None)) is not None:
        steps = [(table[i][-1] / table[i][q], j, i) for i, j in enumerate(basis) if table[i][q] > 0]
        if not steps:
            raise Unbounded("the problem is unbounded, so its plans cannot be ranked")
        _pivot(table, basis, min(steps)[2], q)


def _standard(costs: list[Any], rows: list[list[Any]], limits: list[Any]) -> list[Fraction] | None:
    """For ``rows . x <= limits`` and x from 0 up."""
    n, m = len(costs), len(rows)
    basis, spare = list(range(n, n + m)), n + m
    table = [
        [Fraction(a) for a in (*rows[i], *(i == k for k in range(m)), -1, limits[i])]
        for i in range(m)
    ]
    table.append([-Fraction(c) for c in (*costs, *[0] * (m + 2))])
    if min(limits, default=0) < 0:
        # One more variable loosens every row, and must be driven back to 0.
        table.append([Fraction(j == spare) for j in range(spare + 2)])
        _pivot(table, basis, limits.index(min(limits)), spare)
        _climb(table, basis, spare + 1)
        if table.pop()[-1] < 0:
            return None
        if spare in basis:
            p = basis.index(spare)
            _pivot(table, basis, p, next(j for j in range(spare) if table[p][j]))
    _climb(table, basis, spare)
    values = {j: table[i][-1] for i, j in enumerate(basis)}
    return [values.get(j, Fraction(0)) for j in range(n)]


def argmax(
    costs: Sequence[Any],
    rows: Sequence[tuple[Sequence[Any], Any]],
    bounds: Sequence[tuple[Any, Any]],
) -> list[Fraction] | None:
    """An x within its bounds, perhaps infinite, that has ``a . x <= b`` for each row (a, b) and
    the most ``costs . x``; None if there is no such x."""
    origin = [low if low > -math.inf else high if high < math.inf else 0 for low, high in bounds]
    moves = [(j, 1) for j, (_, high) in enumerate(bounds) if origin[j] < high]
    moves += [(j, -1) for j, (low, _) in enumerate(bounds) if origin[j] > low]
    table = [[sign * a[j] for j, sign in moves] for a, _ in rows]
    limits = [b - dot(a, origin) for a, b in rows]
    for k, (j, _) in enumerate(moves):
        if bounds[j][0] > -math.inf and bounds[j][1] < math.inf:
            table.append([int(k == other) for other in range(len(moves))])
            limits.append(bounds[j][1] - origin[j])
    steps = _standard([sign * costs[j] for j, sign in moves], table, limits)
    if steps is None or any(low > high for low, high in bounds):
        return None
    x = list(map(Fraction, origin))
    for (j, sign), step in zip(moves, steps, strict=True):
        x[j] += sign * step
    return x


def dot(first: Sequence[Any], second: Sequence[Any]) -> Any:
    return sum(a * b for a, b in zip(first, second, strict=True))
