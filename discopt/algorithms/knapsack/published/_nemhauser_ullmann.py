"""Dynamic programming over undominated states."""

from __future__ import annotations

from dataclasses import dataclass

from discopt._search import Search
from discopt.algorithms.knapsack.bindings._stages import nemhauser_ullmann
from discopt.problems._instance import Instance
from discopt.problems.knapsack._instances import KnapsackInstance, Staged, has_one_resource
from discopt.problems.numbers._arrays import LIMIT

from ._on_knapsacks import OR_MODEL, OnKnapsacks

ONE_INEQUALITY = "a Knapsack or Allocation with one resource under an inequality"


def has_one_inequality(instance: Instance) -> bool:
    if not has_one_resource(instance):
        return False
    return isinstance(instance, KnapsackInstance) or LIMIT in (-instance.lows[0], instance.highs[0])


@dataclass(frozen=True)
class NemhauserUllmann(OnKnapsacks[Staged]):
    """Keeps, stage by stage, every (weight, value) pair that no other pair dominates.

    This is `Struchenkov` without bounds. Its counters are ``stages``, ``states`` summed over them,
    and ``peak_states``.
    """

    _needs = ONE_INEQUALITY + OR_MODEL
    _ranks = False

    def _fits(self, instance: Instance) -> bool:
        return has_one_inequality(instance)

    def _search(self, instance: Staged, search: Search) -> None:
        nemhauser_ullmann(instance, search)
