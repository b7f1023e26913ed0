"""The tuned default for generalised assignment."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from discopt._run import Run
from discopt._search import Search
from discopt._types import Number
from discopt.algorithms.assignment.bindings._generalized import GeneralizedSolver
from discopt.algorithms.engine._algorithm import Algorithm
from discopt.algorithms.parallel._coordinator import ParallelSearch, fields_of
from discopt.problems import GeneralizedAssignment, Problem
from discopt.sequences._k_best import IncrementalKBest
from discopt.sequences._source import PlanSource


def _shared(problem: GeneralizedAssignment, run: Run) -> ParallelSearch[GeneralizedSolver]:
    return ParallelSearch(
        GeneralizedSolver, fields_of(problem, "_allowed _values _weights _capacities"), run
    )


@dataclass(frozen=True)
class PricedKnapsacks(Algorithm):
    """Branch and bound with a price on each job, and so one knapsack per agent.

    The knapsacks' tables rule out every assignment that would cost the bound too much, and the
    search asks for plans just below the bound first; after Posta, Ferland and Michelon. The default
    for a `GeneralizedAssignment`; one with several resources, or negative weights, goes to
    `BranchAndCut`. Its counters are ``nodes`` and ``pricings``.
    """

    _needs = "a GeneralizedAssignment with one resource and no negative weight"

    def _accepts(self, problem: Problem) -> bool:
        return (
            isinstance(problem, GeneralizedAssignment)
            and len(problem._weights) == 1
            and problem._weights.min(initial=0) >= 0
        )

    def _search(self, problem: Any, search: Search) -> None:
        if problem._capacities.min() < 0 or not problem._allowed.any(axis=0).all():
            search.prove()
        else:
            _shared(problem, search.run).solve(search)

    def _by_score(self, problem: Any, run: Run, within: Number | None) -> PlanSource:
        rank = _shared(problem, run).rank
        return IncrementalKBest(problem, run, within, self._search, rank, steady=False)
