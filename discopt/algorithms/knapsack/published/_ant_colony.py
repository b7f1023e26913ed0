"""Yukhymenko's ant colony."""

from __future__ import annotations

from dataclasses import asdict, dataclass

from discopt._arguments import UNLIMITED, count_argument, real_argument, seed_argument
from discopt._run import Run
from discopt.algorithms.knapsack.bindings._zero_one import Solver
from discopt.problems.knapsack._instances import KnapsackInstance

from ._zero_one import Heuristic, real_values


@dataclass(frozen=True, kw_only=True)
class AntColony(Heuristic):
    """A heuristic for a 0/1 `Knapsack`: ants fill it at random, and popular items grow likelier.

    An item is drawn with a chance proportional to ``pheromone**alpha * attraction**beta``. Its
    attraction is its value above the least value, plus 1% of the greatest value. The counters are
    ``iterations`` and ``best_iteration``.

    Parameters
    ----------
    ants, iterations : int
    alpha, beta : float
    evaporation : float
        The share of the pheromone lost in an iteration.
    pheromone : float
        Each item's at the start.
    seed : int
    """

    ants: int = 6
    iterations: int = 20
    alpha: float = 1
    beta: float = 0.1
    evaporation: float = 0.1
    pheromone: float = 0.1
    seed: int = 0

    def __post_init__(self) -> None:
        count_argument(self.ants, "ants", 1, UNLIMITED)
        count_argument(self.iterations, "iterations", 1, UNLIMITED)
        for name, most in (("alpha", 20), ("beta", 20), ("evaporation", 1), ("pheromone", 1e6)):
            real_argument(getattr(self, name), name, most)
        seed_argument(self.seed)

    def _look(self, instance: KnapsackInstance, run: Run, solver: Solver) -> None:
        values = real_values(instance, solver)
        if len(values):
            solver.ant_colony((values - values.min()) / values.max() + 0.01, asdict(self))
