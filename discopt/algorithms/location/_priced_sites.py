"""The tuned default for location problems."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from discopt._run import Run
from discopt._search import Search
from discopt._types import Number
from discopt.algorithms.engine._algorithm import Algorithm
from discopt.algorithms.location.bindings._location import LocationSolver
from discopt.algorithms.parallel._coordinator import ParallelSearch
from discopt.problems import Problem
from discopt.problems.location._location import Location
from discopt.sequences._k_best import IncrementalKBest
from discopt.sequences._source import PlanSource


@dataclass(frozen=True)
class PricedSites(Algorithm):
    """The plan sequence for location, with a price on each customer and source in its bound.

    Where many plans still lie under the bound, it parts a site's sizes and prices each part again.
    The default for every location problem. Its counters are ``nodes``, ``pricings``,
    ``transports`` and their ``pivots``.
    """

    _needs = "a location problem"

    def _accepts(self, problem: Problem) -> bool:
        return isinstance(problem, Location)

    def _search(self, problem: Any, search: Search) -> None:
        ParallelSearch(LocationSolver, problem._network, search.run).solve(search)

    def _by_score(self, problem: Any, run: Run, within: Number | None) -> PlanSource:
        rank = ParallelSearch(LocationSolver, problem._network, run).rank
        return IncrementalKBest(problem, run, within, self._search, rank, steady=False)
