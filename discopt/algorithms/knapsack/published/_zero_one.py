"""What the published algorithms for the 0/1 knapsack with several resources share."""

from __future__ import annotations

from typing import ClassVar

import numpy as np

from discopt._results import Status
from discopt._run import Run
from discopt._search import Search
from discopt._types import Array
from discopt.algorithms.knapsack._dense_program import knapsack_program
from discopt.algorithms.knapsack.bindings._zero_one import Solver
from discopt.problems._instance import Instance
from discopt.problems.knapsack._instances import KnapsackInstance

from ._on_knapsacks import OR_MODEL, OnKnapsacks

QUEUES = ("value", "slack")


class ZeroOneAlgorithm(OnKnapsacks[KnapsackInstance]):
    """Items that have no value, or do not fit by themselves, are left out beforehand."""

    _needs = "a 0/1 Knapsack" + OR_MODEL
    _ranks = False
    _counters: ClassVar[tuple[str, ...]] = ("iterations", "best_iteration")

    def _fits(self, instance: Instance) -> bool:
        return isinstance(instance, KnapsackInstance) and instance.upper.max(initial=0) <= 1

    def _work(self, instance: KnapsackInstance, run: Run, solver: Solver) -> None:
        raise NotImplementedError

    def _search(self, instance: KnapsackInstance, search: Search) -> None:
        if min(instance.capacities) < 0:
            search.prove()
            return
        program = knapsack_program(instance, every_plan=False, tuned=False)
        run, members = search.run, program.members
        solver = Solver(program, run, search.plan[members])

        def decode(rows: Array) -> Array:
            plans = np.zeros((len(rows), instance.length), np.int64)
            plans[:, members] = rows
            return plans

        try:
            with search.through(solver.x, decode), search:
                self._work(instance, run, solver)
        finally:
            run.count({name: solver.counters[name] for name in self._counters})


class Heuristic(ZeroOneAlgorithm):
    """Bounded by the least of the Dantzig bounds, and "optimal" only if it meets that."""

    _unfinished = Status.HEURISTIC

    def _look(self, instance: KnapsackInstance, run: Run, solver: Solver) -> None:
        raise NotImplementedError

    def _work(self, instance: KnapsackInstance, run: Run, solver: Solver) -> None:
        solver.bound_by_rows()
        self._look(instance, run, solver)


def descending(keys: Array) -> Array:
    return np.argsort(-keys, kind="stable")


def real_rows(instance: KnapsackInstance, solver: Solver) -> tuple[Array, Array]:
    """The weights of the solver's items and the capacities, as the user's own floats. Resources
    with no limit, or no capacity, are left out."""
    weights = np.stack(instance.numbers.weights)[:, solver.program.members].astype(np.float64)
    capacities = np.array([float(min(limit, 1e300)) for limit in instance.numbers.capacities])
    limited = (capacities > 0) & (capacities < 1e300)
    return weights[limited], capacities[limited]


def real_values(instance: KnapsackInstance, solver: Solver) -> Array:
    return instance.numbers.values[solver.program.members].astype(np.float64)


def queue_of(instance: KnapsackInstance, solver: Solver, name: str) -> Array:
    """Yukhymenko's priority queues: by value, or by value times the slack that the item leaves."""
    if name == "value":
        return descending(solver.program.cost)
    weights, capacities = real_rows(instance, solver)
    slack = sum(capacity - row for row, capacity in zip(weights, capacities, strict=True))
    with np.errstate(over="ignore"):
        return descending(real_values(instance, solver) * slack)
