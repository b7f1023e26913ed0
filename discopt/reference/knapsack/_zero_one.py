"""The 0/1 knapsack with several resources, as its published algorithms see it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from fractions import Fraction
from typing import Any

from discopt._results import Status
from discopt.reference._exact import Exact, Staged
from discopt.reference._on_knapsacks import KnapsackSearch
from discopt.reference._simplex import argmax, dot
from discopt.reference._twin import Run

Items = frozenset[int]


class ZeroOne:
    """The useful items, and the best plan so far. A plan is the set of its items."""

    def __init__(self, staged: Staged, run: Run) -> None:
        self.sign = 1 if staged.maximize else -1
        self.gains = [self.sign * stage[-1] for stage in staged.values]
        self.items = [j for j, gain in enumerate(self.gains) if gain > 0]
        self.unit = Fraction(1)
        while any((gain / self.unit).denominator > 1 for gain in self.gains):
            self.unit /= 10
        self.values = {j: int(self.gains[j] / self.unit) for j in self.items}
        limited = [row for row in staged.rows if row.high < math.inf]
        self.rows = [{j: row.weights[j][1] for j in self.items} for row in limited]
        self.limits = [Fraction(row.high) for row in limited]
        self.run = run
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
        return float(self.gains[j])

    def real_column(self, j: int) -> list[tuple[float, float]]:
        """The item's weight and the capacity, as floats, in each resource with a limit."""
        pairs = zip((row[j] for row in self.rows), self.limits, strict=True)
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


class ZeroOneTwin(KnapsackSearch):
    _needs = "a 0/1 Knapsack"

    def _fits(self, staged: Staged) -> bool:
        weights = [stage for row in staged.rows for stage in row.weights]
        return (
            not staged.product
            and all(len(stage) <= 2 and stage[0] == 0 for stage in staged.values)
            and all(stage[0] == 0 <= stage[-1] for stage in weights)
            and all(row.low == -math.inf for row in staged.rows)
        )

    def _work(self, knapsack: ZeroOne) -> None:
        raise NotImplementedError

    def _search_form(self, staged: Staged, run: Run) -> None:
        knapsack = ZeroOne(staged, run)
        if not knapsack.fits(frozenset()):
            return
        try:
            self._work(knapsack)
        finally:
            x = tuple(int(j in knapsack.best) for j in range(len(staged.values)))
            run.best = x, staged.shown(staged.objective(x))
            if (bound := max(knapsack.bound, knapsack.incumbent)) < math.inf:
                run.bound = staged.shown(knapsack.sign * int(bound) * knapsack.unit)
            run.stats.update(iterations=knapsack.iterations, best_iteration=knapsack.best_iteration)


class HeuristicTwin(ZeroOneTwin):
    _unfinished = Status.HEURISTIC

    def _look(self, knapsack: ZeroOne) -> None:
        raise NotImplementedError

    def _work(self, knapsack: ZeroOne) -> None:
        knapsack.bound = knapsack.dantzig_bound(frozenset(), knapsack.items)
        self._look(knapsack)
