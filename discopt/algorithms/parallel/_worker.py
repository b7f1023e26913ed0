"""The search of some parcels of a tree, in another thread or on another machine."""

from __future__ import annotations

import math
import pickle
import time
from collections import deque
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from discopt._run import Run
from discopt._search import Search
from discopt._tuning import Tuning
from discopt._types import Array
from discopt.algorithms.engine._solver import Solver
from discopt.problems.numbers._arrays import LIMIT

from . import _share
from ._solution_pool import SharedSolutionPool

#: A plan's score, and the plan.
Best = tuple[int, Array]


@dataclass
class SharedState:
    """What the leader keeps up to date for the helpers in its own process."""

    board: SharedSolutionPool
    best: Best | None = None
    idle: bool = False  #: some thread is
    over: bool = False


class Subproblem(NamedTuple):
    content: bytes
    bound: int
    threshold: int


class Task(NamedTuple):
    """What a helper is to do."""

    engine: Any  #: its class, and its data; pickled, if they go to an executor
    parcels: list[Subproblem]
    plan: Array  #: the incumbent if there is a `score`; for a ranking, the optimum
    score: int | None
    limit: int | None  #: of a ranking
    gaps: dict[str, float]  #: empty for a ranking
    seconds: float
    memory: int
    tuning: Tuning
    #: After this many seconds, it sends back the parts that it has not reached.
    turn: float = math.inf


@dataclass
class TaskResult:
    """A helper's results. The leader of a thread reads them while they grow."""

    bound: int  #: on what it holds
    given: deque[Subproblem] = field(default_factory=deque)
    best: Best | None = None
    lists: list[tuple[Array, Array]] = field(default_factory=list)
    stats: dict[str, Any] = field(default_factory=dict)
    status: int = 0
    peak: int = 0
    work: int = 0


class Worker:
    def __init__(self, order: Task, news: SharedState) -> None:
        self._order, self._news, self._waiting = order, news, deque(order.parcels)
        self._best = None if order.score is None else (order.score, order.plan)
        self._search: Search | None = None
        self._unsettled, self._until = -LIMIT, math.inf
        self.report = TaskResult(max(parcel.bound for parcel in order.parcels))

    def __call__(self) -> TaskResult:
        order, report = self._order, self.report
        kind, data = pickle.loads(order.engine) if type(order.engine) is bytes else order.engine
        self._run = Run(
            None if order.seconds == math.inf else order.seconds, order.memory, tuning=order.tuning
        )
        self._until = time.monotonic() + order.turn
        while self._waiting and self._run.reason is None and not self._news.over:
            task = self._solve if order.limit is None else self._rank
            task(kind(data, self._run), self._waiting.popleft())
            if time.monotonic() > self._until:
                break
        if self._run.error is not None:
            raise self._run.error
        report.given.extend(self._waiting)
        report.stats, report.bound = self._run.stats, self._unsettled
        report.status, report.peak = _share.status_of(self._run), _share.peak_of(self._run)
        return report

    def _solve(self, solver: Solver, parcel: Subproblem) -> None:
        run, order = self._run, self._order
        score, plan = self._best or (None, order.plan)
        search = self._search = Search(run, plan.copy())
        _share.prepare(search, order.gaps, parcel.bound, parcel.threshold)
        if score is not None:
            search.offer(plan, score)
        with _share.Share(
            run, search, self, order.tuning.exchange_seconds, parcel.content
        ) as self._share:
            solver.solve(search)
            self._publish(search)
            self.report.work += self._share.credit(0)
            self._unsettled = max(self._unsettled, _share.unsettled(search))

    def _rank(self, solver: Solver, parcel: Subproblem) -> None:
        run, order = self._run, self._order
        assert order.score is not None and order.limit is not None
        with _share.Share(
            run, None, self, order.tuning.exchange_seconds, parcel.content
        ) as self._share:
            plans = solver.rank(order.plan, order.score, order.limit, parcel.threshold)
        if len(plans) > 1 and run.reserve(8 * len(plans) * (len(order.plan) + 1)):
            rows = np.empty((len(plans) - 1, len(order.plan)), np.int64)  # less the optimum
            self.report.lists.append((rows, plans.write(1, rows)))

    def _publish(self, search: Search) -> None:
        score = search.score
        if score is not None and (self._best is None or score > self._best[0]):
            self.report.best = self._best = score, search.plan.copy()

    def _ask(self) -> None:
        late = time.monotonic() > self._until
        self._share.want(late or (self._news.idle and not self.report.given), late)

    def poll(self) -> None:
        search, best = self._search, self._news.best
        if self._news.over:
            _share.stop(self._run)
        if search is not None:
            self._publish(search)
            if best:
                search.offer(best[1], best[0])
            waiting = (parcel.bound for parcel in self._waiting)
            self.report.bound = max(_share.own_bound(search), self._unsettled, *waiting)
        self._share.expect(self._news.board.threshold)
        self._ask()

    def announce(self, plan: bytes, score: int) -> None:
        self._news.board.post(plan, score)

    def give(self, content: bytes, bound: int, threshold: int) -> None:
        self.report.given.append(Subproblem(content, bound, threshold))
        self._ask()


def work(order: Task) -> TaskResult:
    return Worker(order, SharedState(SharedSolutionPool(order.limit or 1)))()
