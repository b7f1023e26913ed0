"""The verbs as methods: everything that all algorithms do alike."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, ClassVar

import numpy as np

from discopt._arguments import choice_argument, count_argument, real_argument
from discopt._front import Front
from discopt._results import (
    Plan,
    Progress,
    Ranking,
    Result,
    Status,
    Unbounded,
    relative_gap,
    widened,
)
from discopt._run import Run
from discopt._search import Optimization, Search
from discopt._types import Array, Number
from discopt.problems import BlackBox, Problem
from discopt.sequences._rank_and_evaluate import RankAndEvaluate
from discopt.sequences._refined import BestKnown, by_objective
from discopt.sequences._source import NoPlans, PlanSource, joined
from discopt.sequences._within import worst_within

Reporter = bool | Callable[[Progress], object] | None
_OPTIMAL = Status.OPTIMAL
_EXPLAINING_SECONDS = 2


class Algorithm:
    """The base of all algorithms. Its methods take the keywords of the verbs of the same name.

    An algorithm that can rank a problem also solves and ranks any `BlackBox` over it.
    """

    # A subclass defines _accepts, and _search or _by_score or both.
    _needs: ClassVar[str]  #: the problems that it accepts, in words
    _ranks: ClassVar[bool] = True
    _unfinished: ClassVar[Status] = Status.GAP_REACHED  #: if it ends short of a proof

    def _accepts(self, problem: Problem) -> bool:
        raise NotImplementedError

    def _search(self, problem: Any, search: Search) -> None:
        """Improve the search's incumbent and bound."""
        source = self._by_score(problem, search.run, None)
        rows, _ = source.take(1)
        if len(rows):
            search.offer(rows[0], problem._score(rows[0]))
        if len(rows) or search.run.reason is None:
            search.prove()

    def _by_score(self, problem: Any, run: Run, within: Number | None) -> PlanSource:
        """The plans in order of their fixed-point score."""
        raise NotImplementedError

    def solve(
        self,
        problem: Problem,
        *,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        threads: int = 1,
        progress: Reporter = None,
        gap: float = 0,
        start: Any = None,
        executor: Any = None,
    ) -> Result:
        """Find the best plan. See `discopt.solve`."""
        run = Run(time_limit, memory_limit, threads, progress, executor)
        self._check(problem, run, False)
        if type(gap) is not int or gap:
            gap = min(real_argument(gap, "gap"), 1e18)
        if isinstance(start, (Result, Plan)):
            start = start.x
        if start is not None:
            start = problem._as_plan(start, "start")
            if not problem.is_feasible(start):
                raise ValueError("start is not a feasible plan")
        try:
            return self._solve(problem, run, gap, start)
        except Unbounded:
            if isinstance(problem, BlackBox):
                raise
        result = Result(Status.UNBOUNDED, None, None, PlanSource(problem, run).bound, run.stats)
        run.finish(result)
        return result

    def best(
        self,
        problem: Problem,
        k: int | None = None,
        *,
        within: float | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        threads: int = 1,
        progress: Reporter = None,
        executor: Any = None,
    ) -> Ranking:
        """Find the k best plans. See `discopt.best`."""
        run = Run(time_limit, memory_limit, threads, progress, executor)
        self._check(problem, run, True)
        if k is None and within is None:
            raise TypeError("best needs k, within or both; ranked lists all plans lazily")
        count = 2**62 if k is None else min(count_argument(k, "k"), 2**62)
        within = None if within is None else real_argument(within, "within")
        try:
            if problem._unbounded:
                raise Unbounded
            ranking = _collect(self._listed(problem, run, within), count)
        except Unbounded:
            if isinstance(problem, BlackBox):
                raise
            source = PlanSource(problem, run)
            ranking = Ranking(Status.UNBOUNDED, *source.nothing(), source.bound, 0, run.stats)
        _explain(ranking, problem, run)
        run.finish(ranking, (ranking.objective.item(0) if len(ranking) else None, ranking.bound))
        return ranking

    def ranked(
        self,
        problem: Problem,
        *,
        within: float | None = None,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        threads: int = 1,
        progress: Reporter = None,
    ) -> Iterator[Plan]:
        """Iterate over the plans, best first. See `discopt.ranked`."""
        run = Run(time_limit, memory_limit, threads, progress)
        self._check(problem, run, True)
        within = None if within is None else real_argument(within, "within")
        return iter(self._listed(problem, run, within))

    def pareto(
        self,
        problem: Problem,
        *,
        all_plans: bool = False,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        threads: int = 1,
        progress: Reporter = None,
    ) -> Front:
        """Find the front. See `discopt.pareto`."""
        run = Run(time_limit, memory_limit, threads, progress)
        _check_is_problem(problem)
        if len(problem._scales) < 2:
            raise ValueError(f"{problem!r} has one objective, so use solve or best")
        choice_argument(all_plans, "all_plans", (False, True))
        return self._pareto(problem, run, bool(all_plans))

    def _pareto(self, problem: Problem, run: Run, all_plans: bool) -> Front:
        raise TypeError(f"{type(self).__name__} takes one objective; it cannot find a front")

    def _check(self, problem: Problem, run: Run, ranking: bool) -> None:
        name = run.stats["algorithm"] = type(self).__name__
        _check_is_problem(problem)
        if len(problem._scales) > 1:
            raise ValueError(
                f"{problem!r} has several objectives, so it has no single best plan; use pareto"
            )
        while isinstance(problem, BlackBox):
            problem, ranking = problem.relaxation, True
        run.subject = problem
        if not self._accepts(problem):
            raise TypeError(f"{name} needs {self._needs}, not {problem!r}")
        if ranking and not self._ranks:
            raise TypeError(f"{name} finds one best plan; it cannot rank plans or solve a BlackBox")

    def _solve(self, problem: Problem, run: Run, gap: float, start: Array | None) -> Result:
        if self._is_judged(problem):
            result = self._solve_judged(problem, run, gap, start)
        elif problem._scales[0].rough:
            result = self._solve_rounded(problem, run, gap, start)
        else:
            search = Optimization(problem, run, gap, start)
            run.watch = search.bracket
            search.conduct(self._search)
            result = search.result(self._unfinished)
        if result.x is None:
            _explain(result, problem, run)
        run.finish(result, (result.objective, result.bound))
        return result

    def _solve_judged(self, problem: Problem, run: Run, gap: float, start: Array | None) -> Result:
        objective = None if start is None else problem.evaluate(start)
        source: PlanSource = NoPlans(problem, run)
        with run:
            source = scheme = self._scheme(problem, run, gap, False)
            scheme.report()
            if start is not None and objective is not None and abs(objective) < math.inf:
                scheme.hold(start, objective)
        result = _first_of(source, gap)
        if result.x is None and result.status is not Status.INFEASIBLE and start is not None:
            result.x, result.objective = start, objective
        return result

    def _solve_rounded(self, problem: Problem, run: Run, gap: float, start: Array | None) -> Result:
        """For values so far apart in size that rounding could hide a better plan: search again on
        a scale fitted to the best plan, and rank the plans that are still in doubt."""
        known, relaxation = BestKnown(problem), problem
        while True:
            search = Optimization(relaxation, run, gap, start)
            if search.x is not None:
                known.offer(search.x)
            run.watch = partial(known.bracket, search.bracket)
            search.conduct(self._search)
            if search.x is None:
                return search.result(self._unfinished)
            known.offer(search.x)
            known.tighten(search.bound)
            x, objective, start = known.x, known.objective, known.x
            assert start is not None and objective is not None
            if known.is_optimal():
                return Result(_OPTIMAL, x, objective, objective, run.stats)
            if relative_gap(objective, known.bound) <= gap:
                return Result(Status.GAP_REACHED, x, objective, known.bound, run.stats)
            coarser = relaxation
            with run:
                relaxation = relaxation if run.reason else relaxation._sharpened(start)
            if relaxation is coarser:
                break
        if run.reason is not None or not search.closed:
            return Result(run.reason or self._unfinished, x, objective, known.bound, run.stats)
        from discopt.algorithms._defaults import tuned_for  # which imports this module

        ranker = self if self._ranks else tuned_for(problem)
        with run:
            scheme = known.rank(ranker._by_score(relaxation, run, None), gap)
            scheme.report()
            scheme.hold(start, objective)
            return _first_of(scheme, gap)
        return Result(run.reason or Status.STOPPED, x, objective, known.bound, run.stats)

    def _listed(self, problem: Problem, run: Run, within: Number | None) -> PlanSource:
        """`_plans` for a verb. There are none if the run stops while they are being prepared."""
        source: PlanSource = NoPlans(problem, run)
        with run:
            source = self._plans(problem, run, within)
        source.report()
        return source

    def _plans(self, problem: Problem, run: Run, within: Number | None) -> PlanSource:
        """The plans in order of their true objective."""
        if not self._is_judged(problem):
            return by_objective(self._by_score, problem, run, within)
        scheme = self._scheme(problem, run, 0, True)
        if within is not None:
            scheme.restrict(partial(worst_within, within=within, maximize=problem.maximize))
        return scheme

    def _is_judged(self, problem: Problem) -> bool:
        """Whether its plans come from `_scheme`."""
        return isinstance(problem, BlackBox)

    def _scheme(self, problem: Any, run: Run, gap: float, ranking: bool) -> RankAndEvaluate:
        problem._check_rankable()
        relaxed = self._plans(problem.relaxation, run, None)
        judge = partial(run.outside, problem._judge)
        return RankAndEvaluate(problem, run, relaxed, judge, vectorized=problem.vectorized, gap=gap)


def _check_is_problem(problem: object) -> None:
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be a discopt problem, not {type(problem).__name__}")


def _explain(outcome: Result | Ranking, problem: Problem, run: Run) -> None:
    if outcome.status is not Status.INFEASIBLE:
        return
    deadline = time.monotonic() + min(run.seconds_left, _EXPLAINING_SECONDS)

    def is_solvable(other: Problem) -> bool | None:
        from discopt.algorithms._defaults import tuned_for  # which imports this module

        seconds = max(deadline - time.monotonic(), 0)
        result = tuned_for(other).solve(other, gap=1e18, time_limit=seconds)
        return False if result.status == "infeasible" else result.x is not None or None

    outcome.reason = problem._why_infeasible(is_solvable)


def _no_plans(source: PlanSource) -> tuple[Status, Number]:
    if source.run.reason is not None:
        return source.run.reason, source.bracket()[1]
    return Status.INFEASIBLE, -math.inf if source.problem.maximize else math.inf


def _first_of(source: PlanSource, gap: float) -> Result:
    rows, objectives = source.top(1)
    if len(rows):
        objective = objectives.item(0)
        bound = source.bound if gap else objective
        status = _OPTIMAL if bound == objective else Status.GAP_REACHED
        return Result(status, widened(rows[0]), objective, bound, source.run.stats)
    result = source.outcome()
    if result.x is None:
        result.status, result.bound = _no_plans(source)
    return result


def _collect(source: PlanSource, count: int) -> Ranking:
    run, maximize = source.run, source.problem.maximize
    if count == 0:
        return Ranking(_OPTIMAL, *source.nothing(), source.bound, 0, run.stats)
    rows, objectives = source.nothing()
    with run:
        rows, objectives = source.top(count)
    proved = len(rows)
    status = _OPTIMAL if proved == count else run.reason or _OPTIMAL
    if status is not _OPTIMAL:
        extra, extra_objectives = source.unproved()
        if len(extra):
            more = extra[: count - proved], extra_objectives[: count - proved]
            rows, objectives = joined([(rows, objectives), more])
    if objectives.dtype.kind == "f":
        # Objectives recomputed from the user's numbers may differ from the scores in the last bit.
        keys = -objectives if maximize else objectives
        if (keys[1:] < keys[:-1]).any():
            order = np.argsort(keys, kind="stable")
            moved = np.flatnonzero(order != np.arange(len(order)))
            rows[moved], objectives = rows[order[moved]], objectives[order]
    bound = objectives.item(0) if proved else source.bracket()[1]
    if len(rows) == 0:
        status, bound = _no_plans(source)
    return Ranking(status, rows, objectives, bound, proved, run.stats)
