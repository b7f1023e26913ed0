"""The 0/1 knapsack with several resources, as its published algorithms see it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from discopt._results import Status
from discopt.problems import Knapsack, Problem
from discopt.reference._exact import Exact, staged_of
from discopt.reference._simplex import argmax, dot
from discopt.reference._twin import Run, Twin

Items = frozenset[int]


class ZeroOne:
    """The useful items, and the best plan so far. A plan is the set of its items."""

    def __init__(self, problem: Knapsack, run: Run) -> None:
        self.staged = staged = staged_of(problem)
        if any(len(stage) > 2 for stage in staged.values):
            raise TypeError("this algorithm needs a 0/1 Knapsack")
        self.items = [j for j, stage in enumerate(staged.values) if stage[-1] > 0]
        self.unit = Fraction(1)
        while any((stage[-1] / self.unit).denominator > 1 for stage in staged.values):
            self.unit /= 10
        self.values = {j: int(staged.values[j][1] / self.unit) for j in self.items}
        limited = [row for row in staged.rows if row.high < math.inf]
        self.rows = [{j: row.weights[j][1] for j in self.items} for row in limited]
        self.limits = [Fraction(row.high) for row in limited]
        self.problem, self.run = problem, run
        self.best: Items = frozenset()
        self.bound: float = math.inf
        self.iterations = self.best_iteration = 0

    def value(self, plan: Iterable[int]) -> int:
        return sum(self.values[j] for j in plan)

    def room(self, plan: Items) -> list[Exact]:
        return [b - sum(a[j] for j in plan) for a, b in zip(self.rows, self.limits, strict=True)]

    def fits(self, plan: Items) -> bool:
        return all(room >= 0 for room in self.room(plan))

    def filled(self, plan: Items, queue: Iterable[int]) -> Items:
        for j in queue:
            plan = plan | {j} if self.fits(plan | {j}) else plan
        return plan

    @property
    def incumbent(self) -> int:
        return self.value(self.best)

    def offer(self, plan: Items) -> None:
        if self.value(plan) > self.incumbent:
            self.best, self.best_iteration = plan, self.iterations
        self.run.check_limits()

    def dantzig_bound(self, plan: Items, free: Iterable[int]) -> int:
        """The least of the resources' bounds, rounded down."""
        free = list(free)
        bounds = [self.value(free)]
        for weights, room in zip(self.rows, self.room(plan), strict=True):
            gain = Fraction(0)
            for j in sorted(free, key=lambda j: Fraction(weights[j]) / self.values[j]):
                share = min(Fraction(room) / weights[j], Fraction(1)) if weights[j] else Fraction(1)
                gain, room = gain + share * self.values[j], room - share * weights[j]
            bounds.append(math.floor(gain))
        return self.value(plan) + min(bounds)

    def lp_bound(self, plan: Items, free: Iterable[int]) -> int:
        free = list(free)
        rows = [[weights[j] for j in free] for weights in self.rows]
        values = [self.values[j] for j in free]
        x = argmax(values, list(zip(rows, self.room(plan), strict=True)), [(0, 1)] * len(free))
        assert x is not None
        return self.value(plan) + int(dot(values, x))

    def real_value(self, j: int) -> float:
        return float(self.problem.values.reshape(-1)[j])

    def real_column(self, j: int) -> list[tuple[float, float]]:
        """The item's weight and the capacity, as floats, in each resource with a limit."""
        weights = np.atleast_2d(self.problem.weights)[:, j].tolist()
        pairs = zip(weights, np.ravel(np.array(self.problem.capacity, object)), strict=True)
        return [(float(a), float(b)) for a, b in pairs if 0 < b < 1e300]

    def descending(self, key: Callable[[int], Any]) -> list[int]:
        return sorted(self.items, key=key, reverse=True)

    def queue(self, name: str) -> list[int]:
        if name == "value":
            return self.descending(self.values.__getitem__)
        return self.descending(
            lambda j: self.real_value(j) * added(b - a for a, b in self.real_column(j))
        )


def added(numbers: Iterable[float]) -> float:
    """From left to right, which the built-in sum does not promise."""
    total = 0.0
    for number in numbers:
        total += number
    return total


class ZeroOneTwin(Twin):
    def _work(self, knapsack: ZeroOne) -> None:
        raise NotImplementedError

    def _search(self, problem: Problem, run: Run) -> None:
        if not isinstance(problem, Knapsack):
            raise TypeError(f"{type(self).__name__} needs a 0/1 Knapsack, not {problem!r}")
        knapsack = ZeroOne(problem, run)
        if not knapsack.fits(frozenset()):
            return
        try:
            self._work(knapsack)
        finally:
            x = tuple(int(j in knapsack.best) for j in range(len(knapsack.staged.values)))
            run.best = x, knapsack.staged.shown(knapsack.incumbent * knapsack.unit)
            bound = max(knapsack.bound, knapsack.incumbent)
            run.bound = (
                bound if bound == math.inf else knapsack.staged.shown(int(bound) * knapsack.unit)
            )
            run.stats.update(iterations=knapsack.iterations, best_iteration=knapsack.best_iteration)


class HeuristicTwin(ZeroOneTwin):
    _unfinished = Status.HEURISTIC

    def _look(self, knapsack: ZeroOne) -> None:
        raise NotImplementedError

    def _work(self, knapsack: ZeroOne) -> None:
        knapsack.bound = knapsack.dantzig_bound(frozenset(), knapsack.items)
        self._look(knapsack)
