"""Yukhymenko's branch and bound."""

from __future__ import annotations

from dataclasses import dataclass

from discopt._arguments import choice_argument
from discopt._run import Run
from discopt.algorithms.knapsack.bindings._zero_one import Solver
from discopt.problems.knapsack._instances import KnapsackInstance

from ._queue_greedy import QueueGreedy
from ._zero_one import QUEUES, Heuristic, ZeroOneAlgorithm, queue_of


@dataclass(frozen=True, kw_only=True)
class Yukhymenko(ZeroOneAlgorithm):
    """Branch and bound that fixes the items of a 0/1 `Knapsack` in the order of a priority queue.

    The counters are ``iterations`` (nodes branched), ``best_iteration`` and ``peak_nodes``.

    Parameters
    ----------
    bound : {"dantzig", "lp"}
        The least of the resources' Dantzig bounds, or the full linear relaxation.
    queue : {"value", "slack"}
        As for `QueueGreedy`.
    search : {"best", "depth"}
        Branch the node of the best bound, or the deepest.
    heuristic : QueueGreedy, AntColony, Annealing, LocalStochastic or None
        Gives the first incumbent.
    """

    bound: str = "dantzig"
    queue: str = "value"
    search: str = "best"
    heuristic: Heuristic | None = QueueGreedy()  # noqa: RUF009 (it is immutable)

    _counters = ("iterations", "best_iteration", "peak_nodes")

    def __post_init__(self) -> None:
        choice_argument(self.bound, "bound", ("dantzig", "lp"))
        choice_argument(self.queue, "queue", QUEUES)
        choice_argument(self.search, "search", ("best", "depth"))
        if self.heuristic is not None and not isinstance(self.heuristic, Heuristic):
            raise TypeError(f"heuristic must be a heuristic or None, not {self.heuristic!r}")

    def _work(self, instance: KnapsackInstance, run: Run, solver: Solver) -> None:
        if self.heuristic is not None:
            self.heuristic._look(instance, run, Solver(solver.program, run, solver.x))
        queue = queue_of(instance, solver, self.queue)
        solver.queue_search(queue, self.bound == "lp", self.search == "depth")
