"""The tuned default for location problems."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

from .._run import Run
from .._types import Number
from ..problems import Problem, _accountant
from ..problems._location import Location
from ..sequences._source import PlanSource
from ..sequences._widening import Widening
from ._algorithm import Algorithm
from ._sites import rank_location, solve_location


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

    def _search(self, problem: Any, run: Run) -> None:
        solve_location(_accountant.Location(problem._network), run)

    def _by_score(self, problem: Any, run: Run, within: Number | None) -> PlanSource:
        rank = partial(rank_location, _accountant.Location(problem._network), run)
        return Widening(
            problem, run, within, partial(self._optimize, problem, run), rank, steady=False
        )
