"""The plan sequences for integer programs (Emelichev and Komlik, IV §1 and §2)."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import accumulate, count
from typing import Any

import numpy as np

from discopt._results import Plan
from discopt.problems import IntegerProgram, Problem
from discopt.reference._exact import Exact, Row, Staged, exact
from discopt.reference._program import Inequality, Program, program_of
from discopt.reference._scheme import RelaxationRanking
from discopt.reference._simplex import dot
from discopt.reference._twin import Plans, Run, as_plan
from discopt.reference.knapsack._separable import SeparableOrdering


class FilteredRanking(RelaxationRanking):
    """The first plan of the relaxation that meets every row is optimal."""

    def _relaxed(self, problem: Problem, program: Program, run: Run) -> Iterable[Sequence[int]]:
        raise NotImplementedError

    def _own_plans(self, problem: Problem, run: Run) -> Plans:
        program = program_of(problem).bounded_integers()
        if any(low > high for low, high in program.bounds):
            return
        for x in self._relaxed(problem, program, run):
            run.count("checked")
            if program.holds(x):
                yield program.plan(x)


@dataclass(frozen=True, kw_only=True)
class SurrogateSequence(FilteredRanking):
    """The twin of `discopt.algorithms.SurrogateSequence`."""

    weights: Sequence[float] | None = None

    def _surrogate(self, problem: Problem, program: Program) -> Inequality:
        nothing: Inequality = [0] * len(program.bounds), 0
        if self.weights is None:
            bounds = program.row_bounds()
            return [*program.rows, nothing][bounds.index(min(bounds))]
        if not isinstance(problem, IntegerProgram):
            raise TypeError(f"weights need an IntegerProgram, not {problem!r}")
        rows = np.asarray(problem.A_ub).tolist() + np.asarray(problem.A_eq).tolist()
        sides = problem.b_ub.tolist() + problem.b_eq.tolist()
        a, b = nothing
        for weight, row, side in zip(map(exact, self.weights), rows, sides, strict=True):
            if abs(side) < math.inf:
                a = [total + weight * exact(entry) for total, entry in zip(a, row, strict=True)]
                b += weight * exact(side)
        return a, b

    def _relaxed(self, problem: Problem, program: Program, run: Run) -> Iterator[Sequence[int]]:
        a, b = self._surrogate(problem, program)
        # Each variable counts from the end at which it weighs least.
        options = [
            range(high, low - 1, -1) if weight < 0 else range(low, high + 1)
            for weight, (low, high) in zip(a, program.bounds, strict=True)
        ]

        def multiples(numbers: list[Exact]) -> list[list[Exact]]:
            return [[n * v for v in values] for n, values in zip(numbers, options, strict=True)]

        staged = Staged(
            multiples(program.gains[0]), [Row(multiples(a), -math.inf, b)], True, False, False
        )
        for choice, _ in SeparableOrdering()._list(staged, run):
            run.check_limits()
            run.count("listed")
            yield [values[j] for values, j in zip(options, choice, strict=True)]


def subsets(values: list[Exact], most: int, rows: Sequence[Inequality] = ()) -> Iterator[list[int]]:
    """The algorithm φ. A pair (u, v) is known by u, the places that it leaves out.

    It is admissible if, for each of the rows, some values of the later variables meet that row.
    """
    order = sorted(range(len(values)), key=values.__getitem__, reverse=True)
    pairs: list[tuple[Exact, int, list[int], list[int]]] = []
    serial = count()

    def is_admissible(left_out: list[int]) -> bool:
        decided = max(left_out) + 1
        v = [order[place] for place in range(decided) if place not in left_out]
        return all(
            sum(a[j] for j in v) + sum(min(a[j], 0) for j in order[decided:]) <= b for a, b in rows
        )

    def add(left_out: list[int]) -> None:
        taken = [place for place in range(len(order)) if place not in left_out][:most]
        heappush(pairs, (-sum(values[order[p]] for p in taken), next(serial), left_out, taken))

    add([])
    while pairs:
        _, _, left_out, taken = heappop(pairs)
        yield [int(order.index(j) in taken) for j in range(len(values))]
        for place in taken:
            if place > max(left_out, default=-1) and is_admissible([*left_out, place]):
                add([*left_out, place])


@dataclass(frozen=True)
class Subsets:
    """The twin of `discopt.sequences.Subsets`."""

    values: Any
    size: int

    def __iter__(self) -> Iterator[Plan]:
        given = np.asarray(self.values)
        values = list(map(exact, given.tolist()))
        shown = float if given.dtype.kind == "f" and len(given) else int
        return (as_plan(tuple(x), shown(dot(values, x))) for x in subsets(values, self.size))


class Binaries:
    """The variables that are not fixed, each as a switch away from one of its ends."""

    def __init__(self, program: Program, mirrored: list[bool]) -> None:
        if any(high - low > 1 for low, high in program.bounds):
            raise TypeError("this algorithm needs variables that are binary")
        self.origin = [pair[flag] for pair, flag in zip(program.bounds, mirrored, strict=True)]
        self.moves = [
            (j, -1 if mirrored[j] else 1)
            for j, (low, high) in enumerate(program.bounds)
            if low < high
        ]
        self.gains = [[sign * gains[j] for j, sign in self.moves] for gains in program.gains]
        self.rows = [[sign * a[j] for j, sign in self.moves] for a, _ in program.rows]
        self.sides = [b - dot(a, self.origin) for a, b in program.rows]

    def values(self, switched: Iterable[int]) -> list[int]:
        x = list(self.origin)
        for k in switched:
            x[self.moves[k][0]] += self.moves[k][1]
        return x


@dataclass(frozen=True)
class CardinalitySequence(FilteredRanking):
    """The twin of `discopt.algorithms.CardinalitySequence`."""

    def _relaxed(self, problem: Problem, program: Program, run: Run) -> Iterator[Sequence[int]]:
        binaries = Binaries(program, [gain < 0 for gain in program.gains[0]])
        most = len(binaries.moves)
        rows: list[Inequality] = list(zip(binaries.rows, binaries.sides, strict=True))
        for row, side in rows:  # (2.4)
            fitting = (p for p, total in enumerate(accumulate(sorted(row)), 1) if total <= side)
            most = min(most, max(fitting, default=0))
        ceiling = min(program.row_bounds())
        for switches in subsets(binaries.gains[0], most, rows) if ceiling > -math.inf else ():
            run.check_limits()
            run.count("listed")
            x = binaries.values(k for k, switch in enumerate(switches) if switch)
            if program.scores(x)[0] <= ceiling:
                yield x
