"""The plan sequences over permutations (Emelichev and Komlik, V §5)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import combinations, count
from typing import Any

import numpy as np

from discopt._results import Plan
from discopt._types import Number
from discopt.problems import GraphPartition, LinearForm, Problem
from discopt.problems.assignment._quadratic import QuadraticAssignment
from discopt.reference._exact import Choice, exact
from discopt.reference._scheme import RelaxationRanking, by_judge
from discopt.reference._simplex import dot
from discopt.reference._twin import Plans, Run, as_plan


def _exact_rows(matrix: Any) -> list[list[Any]]:
    return [list(map(exact, row)) for row in matrix.tolist()]


def _is_cycle(x: Choice) -> bool:
    reached, place = set(), 0
    while x and place not in reached:
        reached.add(place)
        place = x[place]
    return len(reached) == len(x)


def parts_of(problem: GraphPartition, x: Choice) -> Choice | None:
    """The cut that a permutation makes, if it is the first permutation to make it."""
    sizes = problem.sizes.tolist()
    part_at = [part for part, size in enumerate(sizes) for _ in range(size)]
    parts = tuple(part_at[place] for place in x)
    if any(parts[v] == parts[w] and x[v] > x[w] for v, w in combinations(range(len(x)), 2)):
        return None
    equal = [(p, q) for p, q in combinations(range(len(sizes)), 2) if sizes[p] == sizes[q]]
    return parts if all(parts.index(p) < parts.index(q) for p, q in equal) else None


class Arrangement:
    """The objective of a problem over permutations, and which of them are its plans."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        if isinstance(problem, GraphPartition):
            given = [problem.weights]
        elif isinstance(problem, LinearForm):
            given = [np.atleast_2d(problem.a).T, np.atleast_2d(problem.b).T]
        else:
            assert isinstance(problem, QuadraticAssignment)
            given = [problem.A, problem.B]
        self.whole = all(matrix.dtype.kind == "i" for matrix in given)
        self.a, self.b = _exact_rows(given[0]), _exact_rows(given[-1])

    def plan(self, x: Choice) -> Choice | None:
        if isinstance(self.problem, GraphPartition):
            return parts_of(self.problem, x)
        return None if getattr(self.problem, "cyclic", False) and not _is_cycle(x) else x

    def objective(self, x: Choice) -> Any:
        a, b, each = self.a, self.b, range(len(x))
        if isinstance(self.problem, GraphPartition):
            return sum(a[v][w] for v, w in combinations(each, 2) if x[v] != x[w])
        if isinstance(self.problem, LinearForm):
            return sum(dot(a[i], b[x[i]]) for i in each)
        return sum(a[i][j] * b[x[i]][x[j]] for i in each for j in each)

    def shown(self, x: Choice) -> Number:
        return int(self.objective(x)) if self.whole else float(self.objective(x))

    def judge(self, x: Choice, bound: Number) -> Number | None:
        return None if self.plan(x) is None else self.shown(x)


def by_form(a: Sequence[Any], b: Sequence[Any], maximize: bool) -> Iterator[tuple[Choice, Any]]:
    """The algorithm Φ. A pair (G, M) fixes the first images, and bars some for the next."""
    sign, n = -1 if maximize else 1, len(a)
    rows = sorted(range(n), key=a.__getitem__)
    columns = sorted(range(n), key=lambda j: -sign * b[j])
    pairs: list[tuple[Any, int, int, list[int], list[int]]] = []
    serial = count()

    def add(fixed: list[int], barred: list[int]) -> None:
        free = [j for j in columns if j not in fixed]
        if n == 0 or len(barred) < len(free):
            h = fixed + [j for j in free if j not in barred][:1]
            h += [j for j in free if j not in h]
            value = sum(a[i] * b[j] for i, j in zip(rows, h, strict=True))
            heappush(pairs, (sign * value, next(serial), len(fixed), barred, h))

    add([], [])
    while pairs:
        key, _, k, barred, h = heappop(pairs)
        yield tuple(h[rows.index(i)] for i in range(n)), sign * key
        for v in range(k, n - 1):
            add(h[:v], [*barred, h[v]] if v == k else [h[v]])


class Permutations:
    """The twin of `discopt.sequences.Permutations`."""

    def __init__(self, a: Any, b: Any, *, maximize: bool = False) -> None:
        self._problem = LinearForm(a, b, maximize=maximize)

    def __iter__(self) -> Iterator[Plan]:
        return (as_plan(*plan) for plan in FormSequence()._own_plans(self._problem, Run()))


@dataclass(frozen=True)
class FormSequence(RelaxationRanking):
    """The twin of `discopt.algorithms.FormSequence`."""

    def _own_plans(self, problem: Problem, run: Run) -> Plans:
        if not isinstance(problem, LinearForm) or len(np.atleast_2d(problem.a)) != 1:
            raise TypeError(f"FormSequence needs a LinearForm with one form, not {problem!r}")
        form = Arrangement(problem)
        listed = by_form([row[0] for row in form.a], [row[0] for row in form.b], problem.maximize)
        plans = ((x, form.shown(x)) for x, _ in listed)
        return by_judge(form.judge, problem.maximize, plans, run) if problem.cyclic else plans


@dataclass(frozen=True, kw_only=True)
class HolderSequence(RelaxationRanking):
    """The twin of `discopt.algorithms.HolderSequence`. Its roots are in floating point."""

    p: float | None = None

    def _own_plans(self, problem: Problem, run: Run) -> Plans:
        form, sign = Arrangement(problem), 1 if problem.maximize else -1
        a, b, p = form.a, form.b, self.p or (2 if problem.maximize else 0.5)
        if isinstance(problem, GraphPartition):
            part_at = [part for part, size in enumerate(problem.sizes) for _ in range(size)]
            a = [[weight / 2 for weight in row] for row in a]
            b = [[int(one != other) for other in part_at] for one in part_at]
        flat_a, flat_b = ([entry for row in matrix for entry in row] for matrix in (a, b))
        up_a, up_b = (0 if min(f, default=1) > 0 else 1 - 2 * min(f) for f in (flat_a, flat_b))
        added = up_b * sum(flat_a) + up_a * sum(flat_b) + up_a * up_b * len(flat_a)

        def norms(matrix: list[list[Any]], up: Any, power: float) -> list[float]:
            return [sum(float(e + up) ** power for e in row) ** (1 / power) for row in matrix]

        def bounds() -> Plans:
            for x, q in by_form(norms(a, up_a, p), norms(b, up_b, p / (p - 1)), problem.maximize):
                run.check_limits()
                bound = q - added + sign * 1e-12 * (q + abs(added))
                plan = parts_of(problem, x) if isinstance(problem, GraphPartition) else x
                if plan is not None:
                    yield plan, sign * math.floor(sign * bound) if form.whole else bound

        def judge(x: Choice, bound: Number) -> Number | None:
            return form.shown(x) if isinstance(problem, GraphPartition) else form.judge(x, bound)

        return by_judge(judge, problem.maximize, bounds(), run)
