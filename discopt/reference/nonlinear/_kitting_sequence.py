"""The plan sequences for reliability and kitting (Emelichev and Komlik, V §3 and §4)."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

from discopt._types import Number
from discopt.problems import Kitting, Problem
from discopt.reference._exact import Choice, Row, Staged, exact
from discopt.reference._on_knapsacks import OnKnapsacks
from discopt.reference._program import Inequality
from discopt.reference._scheme import RelaxationRanking, by_judge
from discopt.reference._simplex import Unbounded, argmax, dot
from discopt.reference._twin import Plans, Run
from discopt.reference.knapsack._separable import SeparableOrdering


@dataclass(frozen=True, kw_only=True)
class ReliabilitySequence(OnKnapsacks, RelaxationRanking):
    """The twin of `discopt.algorithms.ReliabilitySequence`."""

    resource: int = 0

    _needs = "an Allocation"

    def _fits(self, staged: Staged) -> bool:
        return True

    def _own_plans(self, problem: Problem, run: Run) -> Plans:
        staged = self._form_of(problem)
        listed = SeparableOrdering()._list(replace(staged, rows=[staged.rows[self.resource]]), run)

        def judge(x: Choice, objective: Number) -> Number | None:
            return objective if all(row.holds(x) for row in staged.rows) else None

        plans = by_judge(judge, problem.maximize, listed, run)
        return ((staged.decode(x), objective) for x, objective in plans)


class Kits:
    """A kitting problem in exact numbers."""

    def __init__(self, problem: Kitting) -> None:
        self.needs, self.yields, usage = (
            [list(map(exact, row)) for row in matrix.tolist()]
            for matrix in (problem.needs, problem.yields, problem.usage)
        )
        self.integer = problem.integer_runs
        self.whole = all(table.dtype.kind == "i" for table in problem.values)
        self.rows: list[Inequality] = list(
            zip(usage, map(exact, problem.stock.tolist()), strict=True)
        )
        self.bounds: list[tuple[Any, Any]] = [
            (0, most if most == math.inf else exact(most)) for most in problem.max_runs.tolist()
        ]
        self.values = []
        for j, (table, most) in enumerate(zip(problem.values, problem.max_products, strict=True)):
            blocks = zip(self.needs, self.yields, strict=True)
            limits = [self._most(made) / need[j] for need, made in blocks if need[j]]
            most = int(min([most, *limits, *[table.size - 1] * table.ndim]) + 1e-9)
            each = range(most + 1)
            self.values.append(
                [exact(table[k].item()) if table.ndim else k * exact(table.item()) for k in each]
            )
        for run, (_, most) in enumerate(self.bounds):
            if (most := self._most([k == run for k in range(len(self.bounds))])) == math.inf:
                wanted = self.wanted([len(own) - 1 for own in self.values])
                pairs = zip(wanted, self.yields, strict=True)
                most = max((-(-w // made[run]) for w, made in pairs if made[run]), default=0)
            self.bounds[run] = 0, math.floor(most) if self.integer else most

    def _most(self, gains: Sequence[Any]) -> Any:
        try:
            return dot(gains, argmax(gains, self.rows, self.bounds) or [0] * len(gains))
        except Unbounded:
            return math.inf

    def wanted(self, x: Sequence[int]) -> list[Any]:
        return [dot(need, x) for need in self.needs]

    def is_run(self, y: Choice) -> bool:
        return all(dot(a, y) <= b for a, b in self.rows)

    def supply(self, x: Choice, runs: list[Choice]) -> Choice | None:
        """Whole runs come from those given."""
        covers = [([-e for e in a], -w) for a, w in zip(self.yields, self.wanted(x), strict=True)]
        if self.integer:
            return next((x + y for y in runs if all(dot(a, y) <= b for a, b in covers)), None)
        y = argmax([0] * len(self.bounds), self.rows + covers, self.bounds)
        return None if y is None else tuple(map(float, (*x, *y)))

    def value(self, x: Choice) -> Number:
        total = sum(own[int(k)] for own, k in zip(self.values, x, strict=False))
        return int(total) if self.whole else float(total)

    def plans(self) -> Iterator[tuple[Choice, Number | None]]:
        counts = product(*(range(most + 1) for _, most in self.bounds)) if self.integer else ()
        runs = list(filter(self.is_run, counts))
        for x in product(*(range(len(own)) for own in self.values)):
            plan = self.supply(x, runs)
            yield plan or x, None if plan is None else self.value(x)


def _multiples(numbers: Sequence[Any], counts: Sequence[int]) -> list[list[Any]]:
    return [[k * number for k in range(n)] for number, n in zip(numbers, counts, strict=True)]


def _sums(rows: Sequence[Sequence[Any]], width: int) -> list[Any]:
    return [sum(row[j] for row in rows) for j in range(width)]


@dataclass(frozen=True)
class KittingSequence(RelaxationRanking):
    """The twin of `discopt.algorithms.KittingSequence`. It lists all whole runs at once."""

    def _own_plans(self, problem: Problem, run: Run) -> Plans:
        if not isinstance(problem, Kitting):
            raise TypeError(f"{type(self).__name__} cannot take {problem!r}")
        kits, runs = Kits(problem), list[Choice]()
        gains = _sums(kits.yields, len(kits.bounds))  # (4.9)
        if kits.integer:
            counts = [most + 1 for _, most in kits.bounds]
            usage = _multiples(_sums([a for a, _ in kits.rows], len(gains)), counts)
            row = Row(usage, -math.inf, sum(b for _, b in kits.rows))  # (4.10)
            staged = Staged(_multiples(gains, counts), [row], True, False, False)
            runs = [y for y, _ in SeparableOrdering()._list(staged, run) if kits.is_run(y)]
        total = dot(gains, runs[0]) if kits.integer else kits._most(gains)
        needs = _multiples(_sums(kits.needs, len(kits.values)), list(map(len, kits.values)))
        staged = Staged(kits.values, [Row(needs, -math.inf, total)], True, False, kits.whole)
        for x, value in SeparableOrdering()._list(staged, run):  # (4.11)
            run.check_limits()
            run.count("evaluated")
            if (plan := kits.supply(x, runs)) is not None:
                run.count("accepted")
                yield plan, value
