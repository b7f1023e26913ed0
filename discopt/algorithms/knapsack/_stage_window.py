"""The tuned default for an allocation with one resource."""

from __future__ import annotations

from dataclasses import dataclass

from discopt._run import Run
from discopt._search import Search
from discopt._types import Number
from discopt.algorithms.engine._algorithm import Algorithm
from discopt.algorithms.knapsack.bindings._stages import StageSolver
from discopt.problems import Problem
from discopt.sequences._k_best import IncrementalKBest
from discopt.sequences._source import PlanSource
from discopt.sequences._stages import is_staged

ONE_RESOURCE = "a Knapsack or Allocation with one resource"


@dataclass(frozen=True)
class StageWindow(Algorithm):
    """Dynamic programming over the few stages that a near-optimal plan can change.

    The linear relaxation puts a price on weight, and so a loss on every change to its plan. Only
    changes whose loss lies within a window are tabulated, and the window widens until it holds
    the plans asked for. The default for an `Allocation` with one resource.

    Its counters are ``windows``, ``states`` and ``peak_stages``.
    """

    _needs = ONE_RESOURCE

    def _accepts(self, problem: Problem) -> bool:
        return is_staged(problem)

    def _search(self, problem: Problem, search: Search) -> None:
        StageSolver(problem, search.run, search.run.tuning.stage_patience).solve(search)

    def _by_score(self, problem: Problem, run: Run, within: Number | None) -> PlanSource:
        rank = StageSolver(problem, run, run.tuning.stage_patience).rank
        return IncrementalKBest(problem, run, within, self._search, rank)
