"""The search of some parcels of a tree, in another thread or on another machine."""

from __future__ import annotations

import math
import pickle
import time
from collections import deque
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from .._run import Run
from .._types import Array
from ..problems._numbers import LIMIT
from ..problems._scale import WHOLE
from . import _share
from ._board import Board

#: A plan's score, and the plan.
Best = tuple[int, Array]


@dataclass
class News:
    """What the leader keeps up to date for the helpers in its own process."""

    board: Board
    best: Best | None = None
    idle: bool = False  #: some thread is
    over: bool = False


class Parcel(NamedTuple):
    content: bytes
    bound: int
    threshold: int


class Order(NamedTuple):
    """What a helper is to do."""

    engine: Any  #: its class, and its data; pickled, if they go to an executor
    parcels: list[Parcel]
    plan: Array  #: the incumbent if there is a `score`; for a ranking, the optimum
    score: int | None
    limit: int | None  #: of a ranking
    gaps: tuple[float, int, float]
    seconds: float
    memory: int
    interval: float
    #: After this many seconds, it sends back the parts that it has not reached.
    turn: float = math.inf


@dataclass
class Report:
    """A helper's results. The leader of a thread reads them while they grow."""

    bound: int  #: on what it holds
    given: deque[Parcel] = field(default_factory=deque)
    best: Best | None = None
    lists: list[tuple[Array, Array]] = field(default_factory=list)
    stats: dict[str, Any] = field(default_factory=dict)
    status: int = 0
    peak: int = 0
    work: int = 0


class Helper:
    def __init__(self, order: Order, news: News) -> None:
        self._order, self._news, self._waiting = order, news, deque(order.parcels)
        self._best = None if order.score is None else (order.score, order.plan)
        self._unsettled, self._until = -LIMIT, math.inf
        self.report = Report(max(parcel.bound for parcel in order.parcels))

    def __call__(self) -> Report:
        order, report = self._order, self.report
        kind, data = pickle.loads(order.engine) if type(order.engine) is bytes else order.engine
        self._run = Run(None if order.seconds == math.inf else order.seconds, order.memory)
        if order.interval == 0:
            self._run.sabotage(stride=1)
        self._until = time.monotonic() + order.turn
        while self._waiting and self._run.reason is None and not self._news.over:
            self._search(kind(data, self._run), self._waiting.popleft())
            if time.monotonic() > self._until:
                break
        if self._run.error is not None:
            raise self._run.error
        report.given.extend(self._waiting)
        report.stats, report.bound = self._run.stats, self._unsettled
        report.status, report.peak = _share.status_of(self._run), _share.peak_of(self._run)
        return report

    def _search(self, engine: Any, parcel: Parcel) -> None:
        run, order = self._run, self._order
        score, plan = self._best or (None, order.plan)
        run.begin(WHOLE[1], plan.copy())
        _share.prepare(run, order.gaps, parcel.bound, parcel.threshold)
        if score is not None:
            run.offer(plan, score)
        with _share.Share(run, self, order.interval, parcel.content) as self._share:
            if order.limit is None:
                engine.solve()
                self._publish()
                self.report.work += self._share.credit(0)
                self._unsettled = max(self._unsettled, _share.unsettled(run))
                return
            plans = engine.rank(run.plan, order.limit, parcel.threshold)
        if len(plans) > 1 and run.charge(8 * len(plans) * (len(plan) + 1)):
            rows = np.empty((len(plans) - 1, len(plan)), np.int64)  # less the optimum
            self.report.lists.append((rows, plans.write(1, rows)))

    def _publish(self) -> None:
        score = self._run.score
        if score is not None and (self._best is None or score > self._best[0]):
            self.report.best = self._best = score, self._run.plan.copy()

    def _ask(self) -> None:
        late = time.monotonic() > self._until
        self._share.want(late or (self._news.idle and not self.report.given), late)

    def poll(self) -> None:
        run, best = self._run, self._news.best
        if self._news.over:
            _share.stop(run)
        if self._order.limit is None:
            self._publish()
            if best:
                run.offer(best[1], best[0])
            waiting = (parcel.bound for parcel in self._waiting)
            self.report.bound = max(_share.own_bound(run), self._unsettled, *waiting)
        self._share.expect(self._news.board.threshold)
        self._ask()

    def announce(self, plan: bytes, score: int) -> None:
        self._news.board.post(plan, score)

    def give(self, content: bytes, bound: int, threshold: int) -> None:
        self.report.given.append(Parcel(content, bound, threshold))
        self._ask()


def work(order: Order) -> Report:
    return Helper(order, News(Board(order.limit or 1)))()
