"""Struchenkov's Pareto states with branch and bound."""

from __future__ import annotations

from dataclasses import dataclass

from discopt._arguments import real_argument
from discopt._search import Search
from discopt.algorithms.engine._algorithm import Algorithm
from discopt.algorithms.knapsack.bindings._stages import struchenkov
from discopt.problems import Problem

from ._nemhauser_ullmann import ONE_INEQUALITY, has_one_inequality


@dataclass(frozen=True, kw_only=True)
class Struchenkov(Algorithm):
    """Keeps the undominated (weight, value) pairs that can still beat the best plan.

    The convex hulls of the remaining stages give each pair a bound and a feasible completion.
    Its counters are ``stages``, ``states`` summed over them, and ``peak_states``.

    Parameters
    ----------
    epsilon : float
        Stop, with status ``"gap_reached"``, once ``|bound - objective| < epsilon * |bound|``.
        For sums only; a product can use the keyword `gap`.
    """

    epsilon: float = 0

    _needs = ONE_INEQUALITY
    _ranks = False

    def __post_init__(self) -> None:
        real_argument(self.epsilon, "epsilon")

    def _accepts(self, problem: Problem) -> bool:
        return has_one_inequality(problem)

    def _search(self, problem: Problem, search: Search) -> None:
        if self.epsilon and getattr(problem, "combine", "sum") != "sum":
            raise ValueError("epsilon applies to sums; for a product, pass gap to solve")
        struchenkov(problem, search, self.epsilon)
