"""The tuned default for quadratic assignment."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

from .._run import Run
from .._types import Number
from ..problems import Problem, QuadraticAssignment
from ..sequences._source import PlanSource
from ..sequences._widening import Widening
from ._algorithm import Algorithm
from ._permutations import Quadratic


@dataclass(frozen=True)
class GilmoreLawler(Algorithm):
    """Branch and bound with the Gilmore–Lawler bound, taking turns with a tabu search.

    The tabu search gets most of the time where a proof seems out of reach. The default for a
    `QuadraticAssignment`. Its counters are ``nodes`` and ``swaps``.
    """

    _needs = "a QuadraticAssignment"

    def _accepts(self, problem: Problem) -> bool:
        return isinstance(problem, QuadraticAssignment)

    def _search(self, problem: Any, run: Run) -> None:
        Quadratic(problem, run).solve()

    def _by_score(self, problem: Any, run: Run, within: Number | None) -> PlanSource:
        solve = partial(self._optimize, problem, run)
        return Widening(problem, run, within, solve, Quadratic(problem, run).rank, steady=False)
