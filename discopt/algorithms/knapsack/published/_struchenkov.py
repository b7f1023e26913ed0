"""Struchenkov's Pareto states with branch and bound."""

from __future__ import annotations

from dataclasses import dataclass

from discopt._arguments import real_argument
from discopt._search import Search
from discopt.algorithms.knapsack.bindings._stages import struchenkov
from discopt.problems._instance import Instance
from discopt.problems.knapsack._instances import AllocationInstance, Staged

from ._nemhauser_ullmann import ONE_INEQUALITY, has_one_inequality
from ._on_knapsacks import OR_MODEL, OnKnapsacks


@dataclass(frozen=True, kw_only=True)
class Struchenkov(OnKnapsacks[Staged]):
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

    _needs = ONE_INEQUALITY + OR_MODEL
    _ranks = False

    def __post_init__(self) -> None:
        real_argument(self.epsilon, "epsilon")

    def _fits(self, instance: Instance) -> bool:
        return has_one_inequality(instance)

    def _search(self, instance: Staged, search: Search) -> None:
        if self.epsilon and isinstance(instance, AllocationInstance) and instance.product:
            raise ValueError("epsilon applies to sums; for a product, pass gap to solve")
        struchenkov(instance, search, self.epsilon)
