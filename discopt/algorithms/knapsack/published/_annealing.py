"""Yukhymenko's simulated annealing."""

from __future__ import annotations

from dataclasses import dataclass

from discopt._arguments import UNLIMITED, count_argument, real_argument, seed_argument
from discopt._run import Run
from discopt.algorithms.knapsack.bindings._zero_one import Solver
from discopt.problems.knapsack._instances import KnapsackInstance

from ._zero_one import Heuristic, queue_of


@dataclass(frozen=True, kw_only=True)
class Annealing(Heuristic):
    """A heuristic for a 0/1 `Knapsack`: flip one random item at a time, ever more reluctantly.

    It starts from `QueueGreedy`'s plan, or from `start` if that is better. A gain that fits is
    always taken, and a loss with the probability ``exp(-loss / t)``, where t falls evenly to 0. The
    counters are ``iterations`` and ``best_iteration``.

    Parameters
    ----------
    iterations : int
    temperature : float
        The first t, as a share of the greatest value of an item.
    seed : int
    """

    iterations: int = 100_000
    temperature: float = 0.3
    seed: int = 0

    def __post_init__(self) -> None:
        count_argument(self.iterations, "iterations", 1, UNLIMITED)
        if real_argument(self.temperature, "temperature", 1e6) == 0:
            raise ValueError("temperature must be positive, not 0")
        seed_argument(self.seed)

    def _look(self, instance: KnapsackInstance, run: Run, solver: Solver) -> None:
        solver.queue_greedy(queue_of(instance, solver, "value"))
        temperature = self.temperature * int(solver.program.cost.max(initial=1))
        solver.annealing(solver.x.copy(), temperature, self.iterations, self.seed)
