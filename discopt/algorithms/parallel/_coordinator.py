"""One tree search on several threads, or on an executor's workers. See csrc/base/share.h."""

from __future__ import annotations

import os
import pickle
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial
from types import SimpleNamespace
from typing import Any, Generic, TypeVar

import numpy as np

from discopt._arguments import executor_argument
from discopt._machine import pool_of, workers_of
from discopt._run import Run
from discopt._search import Search
from discopt._types import Array
from discopt.algorithms.engine._solver import Solver
from discopt.problems.numbers._arrays import LIMIT
from discopt.sequences._ordering import SolutionPool

from . import _share
from ._solution_pool import SharedSolutionPool
from ._worker import Best, SharedState, Subproblem, Task, TaskResult, Worker, work

S = TypeVar("S", bound=Solver)
T = TypeVar("T")


def fields_of(problem: Any, names: str) -> Any:
    """What an engine reads of a problem, in a form that can be pickled."""
    return SimpleNamespace(**{name: getattr(problem, name) for name in names.split()})


class ParallelSearch(Generic[S]):
    """A solver, ``kind(data, run)``, whose `solve` and `rank` get help if the run allows it."""

    def __init__(self, kind: Callable[[Any, Run], S], data: Any, run: Run) -> None:
        self.solver, self._recipe, self._run = kind(data, run), (kind, data), run
        self._alone = run.threads == 1 and run.executor is None

    def solve(self, search: Search) -> None:
        if self._alone:
            self.solver.solve(search)
        else:
            Coordinator(self._recipe, self._run, search).lead(partial(self.solver.solve, search))

    def rank(self, optimum: Array, score: int, limit: int, floor: int) -> SolutionPool:
        rank = partial(self.solver.rank, optimum, score, limit, floor)
        if self._alone:
            return rank()
        return Coordinator(self._recipe, self._run, None, (score, optimum), limit).lead(rank)


class Coordinator:
    """The leader searches in the calling thread, and hands parcels on whenever it is polled."""

    def __init__(
        self,
        recipe: Any,
        run: Run,
        search: Search | None,
        optimum: Best | None = None,
        limit: int | None = None,
    ) -> None:
        """Either a search for the best plan, or a ranking of `limit` plans from an optimum."""
        self._recipe, self._run, self._search, self._limit = recipe, run, search, limit
        self._local = run.executor is None
        self._pool: Any = None
        self._slots = run.threads - 1 if self._local else None
        # A short search is over before help could arrive.
        self._from = time.monotonic() + self._run.tuning.exchange_seconds * (
            1 if self._local else 25
        )
        self._heard_at = self._from
        self._queue: list[Subproblem] = []
        self._running: dict[Future[TaskResult], tuple[Task, TaskResult]] = {}
        self._lists: list[tuple[Array, Array]] = []
        self._news = SharedState(SharedSolutionPool(limit or 1), optimum)
        self._announcing = False
        self._unsettled = self._threshold = -LIMIT
        self._memory = self._reserved = self._peak = self._queued_bytes = 0

    def lead(self, search: Callable[[], T]) -> T:
        with _share.Share(
            self._run, self._search, self, self._run.tuning.exchange_seconds
        ) as self._share:
            try:
                outcome = search()
                self.gather()
            finally:
                self._dismiss()
        return outcome

    def _on_ctrl_c(self, number: int, frame: Any) -> None:
        """An exception within a pool's own code could lose a task or break a lock, so the first
        Ctrl-C only stops the run."""
        if self._run.error is not None:
            raise KeyboardInterrupt
        self._run.interrupt(KeyboardInterrupt())

    def _start_pool(self) -> None:
        run = self._run
        if _is_ctrl_c(signal.default_int_handler):
            signal.signal(signal.SIGINT, self._on_ctrl_c)
        if self._local:
            self._pool = ThreadPoolExecutor(run.threads)
            self._memory = run.spare_bytes // (run.threads + 1)
            self._reserved = self._memory * run.threads
            _share.set_aside(run, self._reserved)
        else:
            self._pool = pool_of(run.executor)
            self._recipe, self._memory = pickle.dumps(self._recipe), run.spare_bytes

    def _dismiss(self) -> None:
        self._news.over = True
        try:
            for future in self._running:
                future.cancel()
            if self._local and self._pool is not None:
                self._pool.shutdown()
        finally:
            if _is_ctrl_c(self._on_ctrl_c):
                signal.signal(signal.SIGINT, signal.default_int_handler)
            _share.set_aside(self._run, -self._reserved)
            self._run.release(self._queued_bytes)
            self._running.clear()

    def _hear(self, report: TaskResult) -> None:
        if report.best is not None and self._search is not None:
            self._search.offer(report.best[1], report.best[0])
        while report.given:
            self._queue.append(report.given.popleft())

    def _file(self, report: TaskResult) -> None:
        """Take in all that a task has left."""
        run = self._run
        self._hear(report)
        self._unsettled = max(self._unsettled, report.bound)
        self._peak = max(self._peak, report.peak)
        if report.status and not self._news.over:
            _share.stop(run, report.status)
        for rows, scores in report.lists if self._announcing and not self._local else ():
            for row, score in zip(rows, scores.tolist(), strict=True):
                self._news.board.post(row.tobytes(), score)
        if run.reserve(sum(rows.nbytes for rows, _ in report.lists)):
            self._lists += report.lists
            self._trim()
        self._share.credit(report.work)
        run.count(report.stats | {"subtrees": 1})
        _share.note_peak(run, self._peak * len(self._running) * self._local)

    def _collect(self) -> None:
        bounds = []
        for future, (_, report) in list(self._running.items()):
            if future.done():
                self._file(future.result())
                self._heard_at = time.monotonic()
                del self._running[future]
            else:
                # Its bound first: it lowers that only after telling of its plans and parcels.
                bounds.append(report.bound)
                self._hear(report)
        self._share.lend(max([self._unsettled, *bounds, *(parcel.bound for parcel in self._queue)]))
        size = sum(len(parcel.content) for parcel in self._queue)
        self._run.release(self._queued_bytes)
        self._queued_bytes = size if self._run.reserve(size) else 0

    def _trim(self) -> None:
        """Once the helpers have listed enough plans, later ones must beat the last of those."""
        if self._limit is None or sum(len(scores) for _, scores in self._lists) < 1.5 * self._limit:
            return
        rows, scores = map(np.concatenate, zip(*self._lists, strict=True))
        self._run.release(rows.nbytes)
        # A search may list a plan that lies in a part which it gives away later.
        distinct = np.unique(rows.view(f"V{rows[0].nbytes}"), return_index=True)[1]
        kept = distinct[np.argsort(-scores[distinct], kind="stable")[: self._limit]]
        self._lists = [(rows[kept], scores[kept])]
        self._run.reserve(self._lists[0][0].nbytes)
        if len(kept) == self._limit:
            self._threshold = scores.item(kept[-1]) + 1

    def _order(self, parcels: list[Subproblem]) -> Task:
        run, least = self._run, max(self._threshold, self._news.board.threshold)
        parcels = [each._replace(threshold=max(each.threshold, least)) for each in parcels]
        if self._news.best is not None:
            score, plan = self._news.best
        elif self._search is not None:
            score, plan = None, self._search.plan.copy()
        gaps = {} if self._search is None else _share.gaps_of(self._search)
        limits = gaps, run.seconds_left, self._memory, run.tuning
        return Task(self._recipe, parcels, plan, score, self._limit, *limits)

    def _dispatch(self, slots: int) -> None:
        run, search, news = self._run, self._search, self._news
        if search is not None and search.score is not None:
            if news.best is None or search.score > news.best[0]:
                news.best = search.score, search.plan.copy()
            self._threshold = search.score + 1
        if len(self._running) < slots:
            self._queue = [parcel for parcel in self._queue if parcel.bound >= self._threshold]
            self._queue.sort(key=lambda parcel: parcel.bound)
        while self._queue and len(self._running) < slots and run.reason is None:
            if self._pool is None:
                self._start_pool()
            count = min(-(-len(self._queue) // (2 * slots)), 64)
            order = self._order([self._queue.pop() for _ in range(count)])
            if self._local:
                helper = Worker(order, news)
                self._running[self._pool.submit(helper)] = order, helper.report
            else:
                # While workers are idle, short turns make more parcels sooner.
                busy = len(self._queue) + len(self._running) + 1 >= slots
                order = order._replace(turn=self._run.tuning.task_seconds * (1 if busy else 0.2))
                bound = order.parcels[0].bound
                self._running[self._pool.submit(work, order)] = order, TaskResult(bound)
        news.idle = len(self._running) < slots
        self._share.want(news.idle)

    def _lend_a_hand(self) -> bool:
        """Search for a short turn in place of workers that may never come, as when this call holds
        the executor's only one. Returns whether there was anything to search."""
        for future in reversed(self._running) if not self._queue else ():
            if future.cancel():
                self._queue += self._running.pop(future)[0].parcels
                break
        if not self._queue:
            return False
        self._file(
            work(
                self._order([self._queue.pop()])._replace(turn=0.1 * self._run.tuning.task_seconds)
            )
        )
        self._collect()
        return True

    def poll(self) -> None:
        if time.monotonic() >= self._from:
            if self._slots is None:
                self._slots = workers_of(executor_argument(self._run.executor))
            self._collect()
            self._dispatch(self._slots)
            self._share.expect(self._news.board.threshold)

    def announce(self, plan: bytes, score: int) -> None:
        self._announcing = True
        self._news.board.post(plan, score)

    def give(self, content: bytes, bound: int, threshold: int) -> None:
        self._queue.append(Subproblem(content, bound, threshold))
        self._dispatch(self._slots or 1)

    def gather(self) -> None:
        run, began = self._run, time.monotonic()
        while (
            (self._running or self._queue)
            and run.check_limits()
            and not (self._search is not None and self._search.closed)
        ):
            self._collect()
            self._dispatch((self._slots or 1) + self._local)
            silence = time.monotonic() - max(began, self._heard_at)
            if (
                self._local
                or silence < 2 * self._run.tuning.task_seconds
                or not self._lend_a_hand()
            ):
                wait(self._running, self._run.tuning.exchange_seconds or 1e-4, FIRST_COMPLETED)
        if self._running and self._local and self._limit is None:
            self._news.over = True
            wait(self._running)
            for _, report in self._running.values():
                self._hear(report)
                run.count(report.stats)
                report.stats = {}
        lists, self._lists, self._threshold = self._lists, [], -LIMIT
        for rows, scores in lists:
            self._share.deliver(
                np.require(rows, np.int64, ["C", "A"]), np.require(scores, np.int64, ["C", "A"])
            )
            run.release(rows.nbytes)


def _is_ctrl_c(handler: Any) -> bool:
    """Whether this thread could replace that handler."""
    main = threading.current_thread() is threading.main_thread()
    return main and signal.getsignal(signal.SIGINT) == handler


def _restore_ctrl_c() -> None:
    """A pool may fork its workers during our call, and they must not inherit our handler."""
    if isinstance(getattr(signal.getsignal(signal.SIGINT), "__self__", None), Coordinator):
        signal.signal(signal.SIGINT, signal.default_int_handler)


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_restore_ctrl_c)
