"""Algorithms that are the general scheme, with a relaxation and a judge of their own."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar

from discopt._run import Run
from discopt._types import Array, Number
from discopt.problems import BlackBox, Problem
from discopt.sequences._rank_and_evaluate import RankAndEvaluate
from discopt.sequences._source import PlanSource
from discopt.sequences._within import worst_within

from ._algorithm import Algorithm

Judge = Callable[[Array, list[Number]], list[Number | None]]


def safe_bound(problem: Problem, size: float, bound: Number) -> Number:
    """A bound in floats, whose terms have this size, less its rounding; whole if objectives are."""
    if abs(bound) == math.inf or not problem._scales[0].whole:
        return bound
    margin = 1e-12 * (size + abs(bound))
    return math.floor(bound + margin) if problem.maximize else math.ceil(bound - margin)


class RelaxationRanking(Algorithm):
    """Lists a relaxation's plans by a bound, judges each, and stops by the rule."""

    _takes: ClassVar[tuple[type[Problem], ...]]

    def _relaxed(self, problem: Any, run: Run) -> PlanSource:
        """Plans with their bounds in place of objectives."""
        raise NotImplementedError

    def _judge(self, problem: Any, run: Run) -> Judge:
        def judge(rows: Array, _: list[Number]) -> list[Number | None]:
            return [problem.evaluate(x) if problem.is_feasible(x) else None for x in rows]

        return judge

    def _accepts(self, problem: Problem) -> bool:
        return isinstance(problem, self._takes)

    def _is_judged(self, problem: Problem) -> bool:
        return True

    def _scheme(self, problem: Any, run: Run, gap: float, ranking: bool) -> RankAndEvaluate:
        if isinstance(problem, BlackBox):
            return super()._scheme(problem, run, gap, ranking)
        return RankAndEvaluate(
            problem, run, self._relaxed(problem, run), self._judge(problem, run), gap=gap
        )

    def _by_score(self, problem: Any, run: Run, within: Number | None) -> PlanSource:
        scheme = self._scheme(problem, run, 0, True)
        if within is not None:
            scheme.restrict(partial(worst_within, within=within, maximize=problem.maximize))
        return scheme
