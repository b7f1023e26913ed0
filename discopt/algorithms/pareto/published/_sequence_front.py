"""The book's fronts by plan sequences."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from discopt._archive import Archive
from discopt._run import Run
from discopt._search import Optimization
from discopt._types import Array
from discopt.algorithms._defaults import tuned_for
from discopt.algorithms.engine._algorithm import Algorithm
from discopt.algorithms.engine._views import LINEAR
from discopt.algorithms.pareto._front_algorithm import (
    FrontAlgorithm,
    FrontBuilder,
    as_words,
    single,
)
from discopt.problems import Problem


@dataclass(frozen=True, kw_only=True)
class SequenceFront(FrontAlgorithm):
    """Lists the plans in order of each objective, down to its value at one efficient plan.

    Emelichev and Komlik's V §6, for any number of criteria. That plan is the best in the first
    objective, then the second, and so on. The counter ``listed`` leaves out the search for it.

    Parameters
    ----------
    ordering : Algorithm, optional
        Ranks the plans by one objective. By default, the tuned one.
    """

    ordering: Algorithm | None = None

    _keeps_ties = True

    def __post_init__(self) -> None:
        if self.ordering is not None and not isinstance(self.ordering, Algorithm):
            raise TypeError(f"ordering must be an algorithm, not {self.ordering!r}")

    def _list(self, problem: Any, k: int, within: int, run: Run, front: Archive) -> int:
        """Offer the plans this close to the best in objective k. Returns how many."""
        part, name = single(problem, k), run.stats["algorithm"]
        ordering, listed = self.ordering or tuned_for(problem), 0
        try:
            ordering._check(part, run, True)
            plans = ordering._by_score(part, run, within)
            while len(rows := plans.take(plans.batch)[0]):
                front.offer(problem._points(rows), as_words(rows))
                listed += len(rows)
        finally:
            run.stats["algorithm"] = name
        return listed

    def _anchor(self, problem: Any, order: list[int], run: Run, front: Archive) -> Array | None:
        """The point that is best in these objectives, one after another."""
        self._list(problem, order[0], 0, run, front)
        points = front.contents()[0]
        return points[np.lexsort(points.T[order[::-1]])[-1]] if len(points) else None

    def _stage(self, problem: Any, k: int, anchor: Array, run: Run, front: Archive) -> None:
        search = Optimization(single(problem, k), run)
        search.conduct((self.ordering or tuned_for(problem))._search)
        if search.score is not None and run.reason is None:
            run.count({"listed": self._list(problem, k, search.score - anchor.item(k), run, front)})

    def _order(self, count: int) -> tuple[list[int], range]:
        """The objectives that choose the anchor, and those that get a sequence."""
        return list(range(count)), range(count)

    def _fill(self, problem: Problem, run: Run, findings: FrontBuilder) -> None:
        (order, stages), name = self._order(len(problem._scales)), run.stats["algorithm"]
        run.count({"listed": 0})
        anchor = self._anchor(problem, order, run, findings.archive)
        for k in stages:
            if anchor is not None and run.reason is None:
                self._stage(problem, k, anchor, run, findings.archive)
        run.stats["algorithm"] = name


@dataclass(frozen=True, kw_only=True)
class TwoCriteriaFront(SequenceFront):
    """Lists the plans in order of the first objective, down to its value at the second's best.

    The simpler form of `SequenceFront` for two objectives, which needs one sequence.
    """

    _needs = LINEAR + ", with two objectives"

    def _accepts(self, problem: Problem) -> bool:
        return super()._accepts(problem) and len(problem._scales) == 2

    def _order(self, count: int) -> tuple[list[int], range]:
        return [1, 0], range(1)
