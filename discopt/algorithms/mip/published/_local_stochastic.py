"""The book's local-stochastic algorithms."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from discopt._arguments import UNLIMITED, choice_argument, count_argument, seed_argument
from discopt._run import Run
from discopt._search import Search
from discopt._types import Array
from discopt.algorithms.knapsack.bindings._zero_one import Solver
from discopt.algorithms.knapsack.published._zero_one import (
    Heuristic,
    descending,
    queue_of,
    real_rows,
    real_values,
)
from discopt.algorithms.mip.bindings._published import stochastic_descent
from discopt.problems._instance import Instance, Reformulation
from discopt.problems.knapsack._instances import KnapsackInstance
from discopt.problems.mip._instance import ProgramInstance
from discopt.problems.mip._reformulated import ReformulatedInstance

from ._inequalities import inequalities_of, row_bounds


@dataclass(frozen=True, kw_only=True)
class LocalStochastic(Heuristic):
    """A heuristic: shuffle a sorted queue a little, and fill a plan from it, often.

    Emelichev and Komlik's A(order, alpha, beta) (VI §2), for a 0/1 `Knapsack`. For an
    `IntegerProgram` of bounded integers it starts nearest to 0 and moves one variable at a time,
    in the queue's order: first towards meeting the rows, then to a better objective. The counters
    are ``iterations`` and ``best_iteration``.

    Parameters
    ----------
    order : {1, 2}
        2 also improves each plan by changing two variables at once (the procedure P2).
    alpha : int
        1 shuffles completely; the greater, the less.
    beta : {1, 2, 3, 4}
        The queue is by value divided by: nothing; the item's greatest share of a capacity; its
        greatest less its least share; the sum of its shares.
    iterations : int
    seed : int
    """

    order: int = 2
    alpha: int = 3
    beta: int = 4
    iterations: int = 1000
    seed: int = 0

    _needs = "a 0/1 Knapsack, an IntegerProgram or an applied model"

    def __post_init__(self) -> None:
        choice_argument(self.order, "order", (1, 2))
        count_argument(self.alpha, "alpha", 1, UNLIMITED)
        choice_argument(self.beta, "beta", (1, 2, 3, 4))
        count_argument(self.iterations, "iterations", 1, UNLIMITED)
        seed_argument(self.seed)

    def _accepts(self, instance: Instance) -> bool:
        return isinstance(instance, (ProgramInstance, ReformulatedInstance)) or self._fits(instance)

    def _reformulate(self, instance: Instance) -> Reformulation[Any] | None:
        if not isinstance(instance, ReformulatedInstance):
            return None
        return self._form_of(instance) or instance.as_program()

    def _queue(self, values: Array, shares: Array) -> Array:
        if self.beta == 1 or len(shares) == 0:
            return descending(values)
        most = shares.max(axis=0)
        divisor = {2: most, 3: most - shares.min(axis=0), 4: sum(shares)}[self.beta]
        with np.errstate(over="ignore"):
            keys = np.divide(values, divisor, out=np.full(len(values), np.inf), where=divisor > 0)
        return descending(keys)

    def _look(self, instance: KnapsackInstance, run: Run, solver: Solver) -> None:
        queue = by_value = queue_of(instance, solver, "value")
        weights, capacities = real_rows(instance, solver)
        if self.beta > 1 and len(capacities):
            queue = self._queue(real_values(instance, solver), weights / capacities[:, None])
        swaps = by_value if self.order == 2 else None
        solver.local_stochastic(queue, swaps, self.alpha, self.iterations, self.seed)

    def _search(self, instance: KnapsackInstance | ProgramInstance, search: Search) -> None:
        if not isinstance(instance, ProgramInstance):
            super()._search(instance, search)
            return
        form, run = inequalities_of(instance), search.run
        search.tighten(min(row_bounds(form, run)))
        sizes = abs(form.matrix.T)
        norms = 1.0 * np.maximum(abs(form.sides), sizes.max(axis=1, initial=1))
        queue = self._queue(abs(form.gains[:, 0]), sizes / norms[:, None])
        x, start = np.zeros_like(queue), np.clip(-form.origin, 0, form.upper)
        with search.through(x, form.decode), search:
            stochastic_descent(form, run, x, queue, start, norms, self)
