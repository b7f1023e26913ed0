"""The 0/1 knapsack with several resources, as its published algorithms see it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from discopt._results import Status
from discopt.problems import Knapsack, Problem
from discopt.reference._exact import Exact, model_of
from discopt.reference._simplex import argmax, dot
from discopt.reference._twin import Twin, Work

Items = frozenset[int]


class Load:
    """The useful items, and the best plan so far. A plan is the set of its items."""

    def __init__(self, problem: Knapsack, work: Work) -> None:
        self.model = model = model_of(problem)
        if any(len(stage) > 2 for stage in model.values):
            raise TypeError("this algorithm needs a 0/1 Knapsack")
        self.items = [j for j, stage in enumerate(model.values) if stage[-1] > 0]
        self.unit = Fraction(1)
        while any((stage[-1] / self.unit).denominator > 1 for stage in model.values):
            self.unit /= 10
        self.values = {j: int(model.values[j][1] / self.unit) for j in self.items}
        limited = [row for row in model.rows if row.high < math.inf]
        self.rows = [{j: row.weights[j][1] for j in self.items} for row in limited]
        self.limits = [Fraction(row.high) for row in limited]
        self.problem, self.work = problem, work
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
    def record(self) -> int:
        return self.value(self.best)

    def offer(self, plan: Items) -> None:
        if self.value(plan) > self.record:
            self.best, self.best_iteration = plan, self.iterations
        self.work.tick()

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
    def _work(self, load: Load) -> None:
        raise NotImplementedError

    def _search(self, problem: Problem, work: Work) -> None:
        if not isinstance(problem, Knapsack):
            raise TypeError(f"{type(self).__name__} needs a 0/1 Knapsack, not {problem!r}")
        load = Load(problem, work)
        if not load.fits(frozenset()):
            return
        try:
            self._work(load)
        finally:
            x = tuple(int(j in load.best) for j in range(len(load.model.values)))
            work.best = x, load.model.shown(load.record * load.unit)
            bound = max(load.bound, load.record)
            work.bound = bound if bound == math.inf else load.model.shown(int(bound) * load.unit)
            work.stats.update(iterations=load.iterations, best_iteration=load.best_iteration)


class HeuristicTwin(ZeroOneTwin):
    _unfinished = Status.HEURISTIC

    def _look(self, load: Load) -> None:
        raise NotImplementedError

    def _work(self, load: Load) -> None:
        load.bound = load.dantzig_bound(frozenset(), load.items)
        self._look(load)
