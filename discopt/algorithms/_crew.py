"""One tree search on several threads, or on an executor's workers. See csrc/base/share.h."""

from __future__ import annotations

import pickle
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from types import SimpleNamespace
from typing import Any, ClassVar

import numpy as np

from .._machine import pool_of, workers_of
from .._run import Run
from .._types import Array
from ..problems._numbers import LIMIT
from ..sequences._ordering import Shortlist
from . import _share
from ._helper import Best, Helper, Order, Parcel, Report, work


def fields_of(problem: Any, names: str) -> Any:
    """What an engine reads of a problem, in a form that can be pickled."""
    return SimpleNamespace(**{name: getattr(problem, name) for name in names.split()})


class Shared:
    """An engine, ``kind(data, run)``, whose `solve` and `rank` get help if the run allows it."""

    def __init__(self, kind: Callable[[Any, Run], Any], data: Any, run: Run) -> None:
        self.engine, self._recipe, self._run = kind(data, run), (kind, data), run
        self._alone = run.threads == 1 and run.executor is None

    def solve(self) -> None:
        if self._alone:
            self.engine.solve()
        else:
            Crew(self._recipe, self._run, self._run.plan, None).lead(self.engine.solve)

    def rank(self, optimum: Array, limit: int, floor: int) -> Shortlist:
        def search() -> Shortlist:
            return self.engine.rank(optimum, limit, floor)  # type: ignore[no-any-return]

        return (
            search() if self._alone else Crew(self._recipe, self._run, optimum, limit).lead(search)
        )


class Crew:
    """The leader searches in the calling thread, and hands parcels on whenever it is polled."""

    #: Seconds between polls. Tests set it to 0, and then every node is worth giving away.
    interval: ClassVar[float] = 0.002
    #: Seconds for which a task on an executor searches before it is split again.
    turn: ClassVar[float] = 0.5

    def __init__(self, recipe: Any, run: Run, plan: Array, limit: int | None) -> None:
        self._recipe, self._run, self._plan, self._limit = recipe, run, plan, limit
        self._local = run.executor is None
        self._pool: Any = None
        self._slots = run.threads - 1 if self._local else None
        # A short search is over before help could arrive.
        self._from = time.monotonic() + self.interval * (1 if self._local else 25)
        self._queue: list[Parcel] = []
        self._running: dict[Future[Report], Report] = {}
        self._lists: list[tuple[Array, Array]] = []
        self._news: tuple[Best | None, bool] = None, False
        self._unsettled = self._threshold = -LIMIT
        self._memory = self._reserved = self._peak = 0

    def lead(self, search: Callable[[], Any]) -> Any:
        if self.interval == 0:
            self._run.sabotage(stride=1)
        with _share.Share(self._run, self, self.interval) as self._share:
            try:
                outcome = search()
                self.gather()
            finally:
                self._dismiss()
        return outcome

    def _start_pool(self) -> None:
        run = self._run
        if self._local:
            self._pool, self._memory = (
                ThreadPoolExecutor(run.threads),
                run.spare_bytes // (run.threads + 1),
            )
            self._reserved = self._memory * run.threads
            _share.set_aside(run, self._reserved)
        else:
            self._pool = pool_of(run.executor)
            self._recipe, self._memory = pickle.dumps(self._recipe), run.spare_bytes

    def _dismiss(self) -> None:
        for future, report in self._running.items():
            report.stop = True
            future.cancel()
        if self._local and self._pool is not None:
            self._pool.shutdown()
            _share.set_aside(self._run, -self._reserved)
        self._running.clear()

    def _hear(self, report: Report) -> None:
        if report.best is not None:
            self._run.offer(report.best[1], report.best[0])
        while report.given:
            self._queue.append(report.given.popleft())

    def _collect(self) -> None:
        run, bounds = self._run, []
        for future, report in list(self._running.items()):
            if not future.done():
                # Its bound first: it lowers that only after telling of its plans and parcels.
                bounds.append(report.bound)
                self._hear(report)
                continue
            report = future.result()
            self._hear(report)
            self._unsettled, self._peak = (
                max(self._unsettled, report.bound),
                max(self._peak, report.peak),
            )
            if report.status and not report.stop:
                _share.stop(run, report.status)
            if run.charge(sum(rows.nbytes for rows, _ in report.lists)):
                self._lists += report.lists
                self._trim()
            self._share.credit(report.work)
            run.count(report.stats | {"subtrees": 1})
            _share.note_peak(run, self._peak * len(self._running) * self._local)
            del self._running[future]
        self._share.lend(max([self._unsettled, *bounds, *(parcel.bound for parcel in self._queue)]))

    def _trim(self) -> None:
        """Once the helpers have listed enough plans, later ones must beat the last of those."""
        if self._limit is None or sum(len(scores) for _, scores in self._lists) < 1.5 * self._limit:
            return
        rows, scores = map(np.concatenate, zip(*self._lists, strict=True))
        self._run.refund(rows.nbytes)
        # A search may list a plan that lies in a part which it gives away later.
        distinct = np.unique(rows.view(f"V{rows[0].nbytes}"), return_index=True)[1]
        kept = distinct[np.argsort(-scores[distinct], kind="stable")[: self._limit]]
        self._lists = [(rows[kept], scores[kept])]
        self._run.charge(self._lists[0][0].nbytes)
        if len(kept) == self._limit:
            self._threshold = scores.item(kept[-1]) + 1

    def _dispatch(self, slots: int) -> None:
        run = self._run
        if self._limit is None and run.score is not None:
            if self._news[0] is None or run.score > self._news[0][0]:
                self._news = (run.score, self._plan.copy()), False
            self._threshold = run.score + 1
        score, plan = self._news[0] or (None, self._plan.copy())
        if len(self._running) < slots:
            self._queue = [parcel for parcel in self._queue if parcel.bound >= self._threshold]
            self._queue.sort(key=lambda parcel: parcel.bound)
        while self._queue and len(self._running) < slots and run.reason is None:
            if self._pool is None:
                self._start_pool()
            count = min(-(-len(self._queue) // (2 * slots)), 64)
            parcels = [self._queue.pop() for _ in range(count)]
            parcels = [p._replace(threshold=max(p.threshold, self._threshold)) for p in parcels]
            limits = _share.settings_of(run), run.seconds_left, self._memory, self.interval
            order = Order(self._recipe, parcels, plan, score, self._limit, *limits)
            if self._local:
                helper = Helper(order, lambda: self._news)
                self._running[self._pool.submit(helper)] = helper.report
            else:
                # While workers are idle, short turns make more parcels sooner.
                busy = len(self._queue) + len(self._running) + 1 >= slots
                order = order._replace(turn=self.turn * (1 if busy else 0.2))
                self._running[self._pool.submit(work, order)] = Report(parcels[0].bound)
        self._news = self._news[0], len(self._running) < slots
        self._share.want(self._news[1])

    def poll(self) -> None:
        if time.monotonic() >= self._from:
            if self._slots is None:
                self._slots = workers_of(self._run.executor)
            self._collect()
            self._dispatch(self._slots)

    def give(self, content: bytes, bound: int, threshold: int) -> None:
        self._queue.append(Parcel(content, bound, threshold))
        self._dispatch(self._slots or 1)

    def gather(self) -> None:
        run = self._run
        while (
            (self._running or self._queue)
            and run.look()
            and not (self._limit is None and run.closed)
        ):
            self._collect()
            self._dispatch((self._slots or 1) + self._local)
            wait(self._running, self.interval or 1e-4, FIRST_COMPLETED)
        if self._running and self._local and self._limit is None:
            for report in self._running.values():
                report.stop = True
            wait(self._running)
            for report in self._running.values():
                self._hear(report)
                run.count(report.stats)
                report.stats = {}
        lists, self._lists = self._lists, []
        for rows, scores in lists:
            self._share.deliver(
                np.require(rows, np.int64, ["C", "A"]), np.require(scores, np.int64, ["C", "A"])
            )
            run.refund(rows.nbytes)
