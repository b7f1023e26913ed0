"""The vertices of a polytope (Emelichev and Komlik, V §2), in fractions."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction
from heapq import heappop, heappush
from itertools import combinations
from typing import Any

import numpy as np

from discopt._results import Plan
from discopt.problems import ConcaveProgram
from discopt.reference._exact import Choice, exact
from discopt.reference._program import Inequality
from discopt.reference._simplex import Unbounded, argmax, dot
from discopt.reference._twin import Run, as_plan


def echelon(rows: Sequence[Sequence[Any]]) -> dict[int, list[Fraction]]:
    """The reduced row echelon form, by each row's leading column."""
    reduced: dict[int, list[Fraction]] = {}
    for given in rows:
        row = list(map(Fraction, given))
        for j, other in reduced.items():
            if row[j]:
                row = [a - row[j] * b if b else a for a, b in zip(row, other, strict=True)]
        if (lead := next((j for j, a in enumerate(row) if a), None)) is not None:
            row = [a / row[lead] for a in row]
            for j, other in reduced.items():
                if other[lead]:
                    reduced[j] = [a - other[lead] * b for a, b in zip(other, row, strict=True)]
            reduced[lead] = row
    return reduced


def _directions(rows: Sequence[Sequence[Any]], size: int) -> list[list[Any]]:
    """A basis of the moves that change none of the rows."""
    reduced = echelon(rows)
    return [
        [-reduced[k][j] if k in reduced else int(k == j) for k in range(size)]
        for j in range(size)
        if j not in reduced
    ]


class Polytope:
    """``a . x <= b`` for each row (a, b), within bounds."""

    def __init__(self, rows: list[Inequality], bounds: list[tuple[Any, Any]]) -> None:
        self.rows, self.bounds, self.size = rows, bounds, len(bounds)
        self.faces = list(rows)
        for j, (low, high) in enumerate(bounds):
            for sign, end in ((-1, low), (1, high)):
                toward: list[Any] = [sign * (j == k) for k in range(self.size)]
                if abs(end) < math.inf:
                    self.faces.append((toward, sign * end))
                    continue
                try:
                    argmax(toward, rows, bounds)
                except Unbounded:
                    raise ValueError(f"the polytope is unbounded in x[{j}]") from None
        sides = {(*a, b) for a, b in self.faces if any(a)}
        both = [plane for plane in sides if tuple(-entry for entry in plane) in sides]
        self._planes, self._equations = sorted(sides.difference(both)), list(echelon(both).values())
        self._level = [plane[:-1] for plane in self._equations]
        self._freedom = max(self.size - len(self._equations), 0)

    def _tight(self, x: Choice) -> list[Choice]:
        return [plane[:-1] for plane in self._planes if dot(plane[:-1], x) == plane[-1]]

    def _slide(self, x: Choice, way: Sequence[Any]) -> Choice:
        rising = [(dot(a, way), b - dot(a, x)) for a, b in self.faces]
        step = min(Fraction(room) / rate for rate, room in rising if rate > 0)
        return tuple(value + step * move for value, move in zip(x, way, strict=True))

    def _neighbours(self, x: Choice) -> Iterator[Choice]:
        """An edge keeps to all but one dimension of the faces, however many meet here."""
        for kept in combinations(self._tight(x), max(self._freedom - 1, 0)):
            if len(ways := _directions([*self._level, *kept], self.size)) == 1:
                yield self._slide(x, ways[0])
                yield self._slide(x, [-move for move in ways[0]])

    def in_order(self, gains: Sequence[Any], run: Run) -> Iterator[Choice]:
        """The greatest ``gains . x`` first."""
        if (best := argmax(gains, self.rows, self.bounds)) is None:
            return
        first = tuple(best)
        while ways := _directions([*self._level, *self._tight(first)], self.size):
            first = self._slide(first, ways[0])
        heap, seen = [(-dot(gains, first), first)], {first}
        while heap:
            _, x = heappop(heap)
            yield x
            run.check_limits()
            for other in set(self._neighbours(x)) - seen:
                seen.add(other)
                heappush(heap, (-dot(gains, other), other))

    def all_vertices(self, run: Run) -> set[Choice]:
        """Every point where enough faces meet."""
        found = set()
        for meeting in combinations(self._planes, self._freedom):
            run.check_limits()
            if sorted(reduced := echelon([*self._equations, *meeting])) == list(range(self.size)):
                found.add(tuple(reduced[j][-1] for j in range(self.size)))
        return {x for x in found if all(dot(a, x) <= b for a, b in self.faces)}


def polytope_of(problem: ConcaveProgram) -> Polytope:
    rows: list[Inequality] = []
    for sign, matrix, sides in (
        (1, problem.A_ub, problem.b_ub),
        (1, problem.A_eq, problem.b_eq),
        (-1, problem.A_eq, problem.b_eq),
    ):
        for a, b in zip(np.asarray(matrix).tolist(), sides.tolist(), strict=True):
            if b == -math.inf:
                rows.append(([0] * len(a), -1))
            elif b < math.inf:
                rows.append(([sign * exact(entry) for entry in a], sign * exact(b)))
    ends = [
        [end if abs(end) == math.inf else exact(end) for end in p] for p in problem.bounds.tolist()
    ]
    return Polytope(rows, [(low, high) for low, high in ends])


class Vertices:
    """The twin of `discopt.sequences.Vertices`."""

    def __init__(self, c: Any, *rows: Any, maximize: bool = False, **keywords: Any) -> None:
        self._problem, self._sign = ConcaveProgram(c, *rows, **keywords), 1 if maximize else -1

    def __iter__(self) -> Iterator[Plan]:
        c = list(map(exact, self._problem.costs))
        for x in polytope_of(self._problem).in_order([self._sign * each for each in c], Run()):
            yield as_plan(tuple(map(float, x)), float(dot(c, x)))
