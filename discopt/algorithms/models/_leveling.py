"""The algorithms for the models of schedules."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from discopt._arguments import choice_argument, count_argument, seed_argument
from discopt._results import Status
from discopt._run import Run
from discopt._search import Search
from discopt._types import Array, Number
from discopt.algorithms.engine._algorithm import Algorithm
from discopt.algorithms.mip._automatic import Automatic
from discopt.algorithms.mip.bindings._mip import MipSolver
from discopt.algorithms.models.bindings._local_search import LocalSearch
from discopt.problems import Problem
from discopt.problems.models._choices import Choices, Loads, Repairs, Shift
from discopt.problems.numbers._matrix import SparseMatrix
from discopt.sequences._source import PlanSource


def _restricted(loads: Loads, kept: Array) -> Loads:
    usage = loads.usage
    entries = kept[usage.indices]
    starts = np.append(0, np.cumsum(entries))[usage.indptr]
    index = (np.cumsum(kept) - 1)[usage.indices[entries]]
    matrix = SparseMatrix(usage.data[entries], index, starts, (usage.shape[0], int(kept.sum())))
    return loads._replace(usage=matrix, gives=loads.gives[entries], costs=loads.costs[kept])


class _Searcher:
    """A local search whose plans go to a search, once the problem itself has checked them."""

    def __init__(self, problem: Choices, search: Search) -> None:
        self._problem, self._search = problem, search
        kept = problem._inside
        self._options = np.arange(len(problem._stages)) if kept is None else np.flatnonzero(kept)
        firsts = np.searchsorted(problem._stages[self._options], np.arange(problem._length + 1))
        loads = problem._loads if kept is None else _restricted(problem._loads, kept)
        self.is_empty = not np.diff(firsts).all()
        self.local = LocalSearch(search.run, loads, firsts, self._found)
        self.last: Array | None = None
        if problem._is_minimax:
            search.tighten(problem._program._score(problem._program._fallback()[0]))

    def _found(self, chosen: Array) -> None:
        problem, program = self._problem, self._problem._program
        self.last = problem._options[self._options[chosen]]
        inner = problem._encode(self.last)
        if program.is_feasible(inner):
            self._search.offer(self.last, program._score(inner))

    def incumbent(self) -> Array | None:
        if self._search.score is None:
            return None
        return np.searchsorted(self._options, self._problem._chosen(self._search.plan))


@dataclass(frozen=True)
class Leveling(Automatic):
    """Minimises a greatest deviation: constraint weighting and branch and cut take turns.

    Each round is longer than the last, and starts from the best plan so far. The default for
    `OreQuality`, `ProductionCalendar`, and the least violation of a `RepairSchedule`. It adds the
    local search's ``steps`` to the counters of `BranchAndCut`.
    """

    _needs = "a model whose objective is a greatest deviation"

    def _accepts(self, problem: Problem) -> bool:
        return isinstance(problem, Choices) and problem._is_minimax

    def _search(self, problem: Any, search: Search) -> None:
        searcher, run = _Searcher(problem, search), search.run
        if searcher.is_empty:
            return search.close()
        work = max(run.tuning.leveling_patience * (200 + len(problem._loads.gives)), 1)
        for turn in count():
            with search:
                searcher.local.breakout(searcher.incumbent(), 3 * work, turn)
            if search.closed or not run.check_limits() or not self._cut(problem, search, work):
                break
            work = min(3 * work, 2**60)

    def _cut(self, problem: Choices, search: Search, work: int) -> bool:
        """Returns whether it ran out of work."""
        if search.score is None:
            program, inner = problem._program, problem._program._fallback()[0]
        else:
            program = problem._program_below(problem.evaluate(search.plan))
            inner = problem._encode(search.plan)
        mip = MipSolver((program._rows, program._variables, program._values[0]), search.run, work)
        with search.through(inner, problem._decode):
            mip.solve(search)
        return mip.tired and not search.closed and search.run.reason is None

    def _by_score(self, problem: Any, run: Run, within: Number | None) -> PlanSource:
        return self._by_boxes(problem, run, within)


@dataclass(frozen=True, kw_only=True)
class OreStochastic(Algorithm):
    """A heuristic for `OreQuality`: fill each interval from a shuffled queue of faces, often.

    Emelichev and Komlik's VI §3. The faces that are furthest behind their targets tend to come
    first, and each works if the capacities allow. It counts ``iterations`` and ``best_iteration``.

    Parameters
    ----------
    alpha : int
        1 shuffles completely; the greater, the less.
    iterations : int
    seed : int
    """

    alpha: int = 3
    iterations: int = 1000
    seed: int = 0

    _needs = "an OreQuality"
    _ranks = False
    _unfinished = Status.HEURISTIC

    def __post_init__(self) -> None:
        count_argument(self.alpha, "alpha", 1, 2**62)
        count_argument(self.iterations, "iterations", 1, 2**62)
        seed_argument(self.seed)

    def _accepts(self, problem: Problem) -> bool:
        return isinstance(problem, Shift)

    def _search(self, problem: Any, search: Search) -> None:
        local = _Searcher(problem, search).local
        with search:
            local.shift(problem._faces, self.alpha, self.iterations, self.seed)


@dataclass(frozen=True, kw_only=True)
class RepairStochastic(Algorithm):
    """A heuristic for a `RepairSchedule`: local optima from random schedules.

    Emelichev and Komlik's VI §4. If no schedule that it finds meets the limits, `x` is None and
    ``stats["least_violating"]`` is the best of them, for the model's `describe`. It counts
    ``iterations`` and ``best_iteration``.

    Parameters
    ----------
    order : {1, 2}
        The most units that move at once. The first feasible schedule gets 1.
    iterations : int
    seed : int
    """

    order: int = 2
    iterations: int = 100
    seed: int = 0

    _needs = "a RepairSchedule"
    _ranks = False
    _unfinished = Status.HEURISTIC

    def __post_init__(self) -> None:
        choice_argument(self.order, "order", (1, 2))
        count_argument(self.iterations, "iterations", 1, 2**62)
        seed_argument(self.seed)

    def _accepts(self, problem: Problem) -> bool:
        return isinstance(problem, Repairs)

    def _search(self, problem: Any, search: Search) -> None:
        searcher = _Searcher(problem, search)
        with search:
            searcher.local.repair(self.order, self.iterations, self.seed)
        if search.score is None and searcher.last is not None:
            search.run.stats["least_violating"] = searcher.last.tolist()
