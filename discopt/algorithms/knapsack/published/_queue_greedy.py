"""Yukhymenko's greedy heuristics."""

from __future__ import annotations

from dataclasses import dataclass

from discopt._arguments import choice_argument
from discopt._run import Run
from discopt.algorithms.knapsack.bindings._zero_one import Solver
from discopt.problems.knapsack._instances import KnapsackInstance

from ._zero_one import QUEUES, Heuristic, queue_of


@dataclass(frozen=True, kw_only=True)
class QueueGreedy(Heuristic):
    """A heuristic for a 0/1 `Knapsack`: take each item of a priority queue that still fits.

    Parameters
    ----------
    queue : {"value", "slack"}
        By falling value, or by value times the total capacity that the item would leave.
    """

    queue: str = "value"

    _counters = ()

    def __post_init__(self) -> None:
        choice_argument(self.queue, "queue", QUEUES)

    def _look(self, instance: KnapsackInstance, run: Run, solver: Solver) -> None:
        solver.queue_greedy(queue_of(instance, solver, self.queue))
