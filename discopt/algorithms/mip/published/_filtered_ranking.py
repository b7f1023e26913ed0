"""What the book's two plan sequences for integer programs share."""

from __future__ import annotations

from functools import partial

import numpy as np

from discopt._margins import Margin
from discopt._run import Run
from discopt._search import Search
from discopt.algorithms.mip._on_programs import OnPrograms
from discopt.algorithms.mip.bindings._published import FeasibilityFilter
from discopt.problems.mip._instance import ProgramInstance
from discopt.sequences._ordered import Ordered
from discopt.sequences._source import PlanSource


class FilteredRanking(OnPrograms):
    """Lists a relaxation's plans in order, and passes on those that meet every row."""

    def _sieve(self, program: ProgramInstance, run: Run) -> FeasibilityFilter:
        raise NotImplementedError

    def _search(self, program: ProgramInstance, search: Search) -> None:
        run, rows = search.run, np.empty((1, program.length), np.int64)
        sieve = self._sieve(program, run)
        search.tighten(sieve.ceiling)
        with search:
            scores = sieve.take(rows, search.target)
        for score in scores.tolist():
            search.offer(rows[0], score)
        run.count(sieve.counters)
        if run.reason is None:
            search.close()

    def _by_score(self, program: ProgramInstance, run: Run, within: Margin | None) -> PlanSource:
        return Ordered(program, run, within, partial(self._sieve, program, run))
