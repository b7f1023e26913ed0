"""Emelichev and Komlik's local-stochastic algorithms (VI §2)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction

from discopt._types import Number
from discopt.models import Model
from discopt.problems import IntegerProgram, Problem
from discopt.problems.mip._reformulated import Reformulated
from discopt.reference._exact import Choice, Exact
from discopt.reference._on_knapsacks import knapsack_forms
from discopt.reference._program import program_of
from discopt.reference._random import Random
from discopt.reference._twin import Run
from discopt.reference.knapsack._zero_one import HeuristicTwin, Items, ZeroOne, added
from discopt.reference.models._models import as_shown, model_statement

from ._descent import Descent


@dataclass(frozen=True, kw_only=True)
class LocalStochastic(HeuristicTwin):
    """The twin of `discopt.algorithms.LocalStochastic`."""

    order: int = 2
    alpha: int = 3
    beta: int = 4
    iterations: int = 1000
    seed: int = 0

    def _weighting(self, value: float, shares: list[float]) -> float:
        if self.beta == 1 or not shares:
            return value
        divisor = {2: max(shares), 3: max(shares) - min(shares), 4: added(shares)}[self.beta]
        return value / divisor if divisor else math.inf

    def _look(self, knapsack: ZeroOne) -> None:
        def key(j: int) -> float:
            shares = [a / b for a, b in knapsack.real_column(j)]
            plain = self.beta == 1 or not shares
            return self._weighting(knapsack.values[j] if plain else knapsack.real_value(j), shares)

        random, queue = Random(self.seed), knapsack.descending(key)
        while knapsack.iterations < self.iterations and knapsack.incumbent < knapsack.bound:
            knapsack.iterations += 1
            plan = knapsack.filled(frozenset(), shuffled(queue, self.alpha, random))
            knapsack.offer(_improved(knapsack, plan) if self.order == 2 else plan)

    def _search(self, problem: Problem, run: Run) -> None:
        is_program = isinstance(problem, IntegerProgram) or (
            isinstance(problem, Reformulated) and not any(map(self._fits, knapsack_forms(problem)))
        )
        if not is_program:
            super()._search(problem, run)
            return
        program = program_of(problem).bounded_integers()
        incumbent: Exact | float = -math.inf
        descent, bound = Descent(program), min(program.row_bounds())
        if bound == -math.inf:
            return

        def key(j: int) -> float:
            rows = zip(program.rows, descent.norms, strict=True)
            shares = [float(abs(Fraction(a[j], norm))) for (a, _), norm in rows]
            return self._weighting(abs(int(program.gains[0][j] / program.unit)), shares)

        random, queue = Random(self.seed), sorted(range(len(program.bounds)), key=key, reverse=True)
        run.bound = program.shown(bound)
        while run.stats.get("iterations", 0) < self.iterations and incumbent < bound:
            run.check_limits()
            run.count("iterations")
            x = descent.local_optimum(shuffled(queue, self.alpha, random), self.order)
            if program.holds(x) and program.scores(x)[0] > incumbent:
                incumbent, run.best = program.scores(x)[0], _completed(problem, program.plan(x))
                run.stats["best_iteration"] = run.stats["iterations"]


def _completed(problem: Problem, plan: tuple[Choice, Number]) -> tuple[Choice, Number]:
    """A local optimum of a model's program may leave its further variables short of their best."""
    if not isinstance(problem, Model):
        return plan
    objectives = model_statement(problem).objectives(plan[0])
    assert objectives is not None
    return plan[0], as_shown(problem, objectives)[0]


def shuffled(queue: list[int], alpha: int, random: Random) -> list[int]:
    """The procedure G."""
    order = list(queue)
    for i in range(len(order), 1, -1):
        k = min(int((1 - random.unit() ** alpha) * i), i - 1)
        order[i - 1], order[k] = order[k], order[i - 1]
    return order


def _improved(knapsack: ZeroOne, plan: Items) -> Items:
    """The procedure P2."""
    by_value, before = knapsack.queue("value"), None
    while plan != before:
        before = plan
        for rank, j in enumerate(by_value):
            swaps = (plan ^ {j, i} for i in reversed(by_value[rank + 1 :]) if i in plan)
            plan = plan if j in plan else next(filter(knapsack.fits, swaps), plan)
    return knapsack.filled(plan, by_value)
