"""Dynamic programming over undominated states."""

from __future__ import annotations

from dataclasses import dataclass

from discopt._search import Search
from discopt.algorithms.engine._algorithm import Algorithm
from discopt.algorithms.knapsack.bindings._stages import nemhauser_ullmann
from discopt.problems import Problem
from discopt.sequences._stages import is_staged

ONE_INEQUALITY = "a Knapsack or Allocation with one resource under an inequality"


def has_one_inequality(problem: Problem) -> bool:
    return is_staged(problem) and getattr(problem, "relation", "<=") not in ("==", ("==",))


@dataclass(frozen=True)
class NemhauserUllmann(Algorithm):
    """Keeps, stage by stage, every (weight, value) pair that no other pair dominates.

    This is `Struchenkov` without bounds. Its counters are ``stages``, ``states`` summed over them,
    and ``peak_states``.
    """

    _needs = ONE_INEQUALITY
    _ranks = False

    def _accepts(self, problem: Problem) -> bool:
        return has_one_inequality(problem)

    def _search(self, problem: Problem, search: Search) -> None:
        nemhauser_ullmann(problem, search)
