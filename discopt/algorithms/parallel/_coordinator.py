"""One tree search on several threads, or on an executor's workers. See csrc/base/share.h."""

from __future__ import annotations

import math
import pickle
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from functools import partial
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
from ._ctrl_c import DeferredCtrlC
from ._solution_pool import SharedSolutionPool
from ._worker import Incumbent, SharedState, Subproblem, Task, TaskResult, Worker, run_task

S = TypeVar("S", bound=Solver)
T = TypeVar("T")


class ParallelSearch(Generic[S]):
    """The solver ``kind(data, run)``, run in parallel if the run has threads or an executor.

    Each worker builds a solver of its own from the same `kind` and `data`.
    """

    def __init__(
        self, kind: Callable[[Any, Run], S], data: Any, run: Run, *, serial: bool = False
    ) -> None:
        self.solver, self._recipe, self._run = kind(data, run), (kind, data), run
        self.serial = serial or (run.threads == 1 and run.executor is None)

    def solve(self, search: Search) -> None:
        if self.serial:
            self.solver.solve(search)
        else:
            Coordinator(self._recipe, self._run, search).conduct(partial(self.solver.solve, search))

    def rank(self, optimum: Array, score: int, limit: int, floor: int) -> SolutionPool:
        rank = partial(self.solver.rank, optimum, score, limit, floor)
        if self.serial:
            return rank()
        return Coordinator(self._recipe, self._run, None, Incumbent(score, optimum), limit).conduct(
            rank
        )


class Coordinator:
    """Searches in the calling thread, and schedules the subproblems that any search donates.

    It has no thread of its own. The C search calls `poll`, `announce`, `donate` and `gather`
    through `Share`, and all scheduling happens within those calls.
    """

    def __init__(
        self,
        recipe: Any,
        run: Run,
        search: Search | None,
        optimum: Incumbent | None = None,
        limit: int | None = None,
    ) -> None:
        """Give a `search` for the best plan, or an `optimum` from which to rank `limit` plans."""
        self._recipe, self._run, self._search, self._limit = recipe, run, search, limit
        self._tuning, self._ctrl_c = run.tuning, DeferredCtrlC(run)
        self._uses_threads = run.executor is None
        self._executor: Any = None
        # An executor is asked for its size only once the search proves long enough to need it.
        self._worker_count = run.threads - 1 if self._uses_threads else None
        # A short search would be over before a worker could start, above all a remote one.
        delay = self._tuning.exchange_seconds * (1 if self._uses_threads else 25)
        self._parallel_from = self._last_result_at = time.monotonic() + delay
        self._queue: list[Subproblem] = []
        self._running: dict[Future[TaskResult], tuple[Task, TaskResult]] = {}
        self._batches: list[tuple[Array, Array]] = []
        self._shared = SharedState(SharedSolutionPool(limit or 1), optimum)
        self._solver_announces = False
        self._unresolved_bound = -LIMIT  # It covers what finished tasks have left unsearched.
        self._threshold = -LIMIT  # A subproblem whose bound is less is not worth a task.
        self._task_memory = self._task_peak = self._thread_memory = self._queued_bytes = 0

    def conduct(self, search: Callable[[], T]) -> T:
        """Call the solver, and return its outcome once no worker is left."""
        interval = self._tuning.exchange_seconds
        with _share.Share(self._run, self._search, self, interval) as self._share:
            try:
                outcome = search()
                self.gather()
            finally:
                self._shut_down()
        return outcome

    def _start_executor(self) -> None:
        run = self._run
        self._ctrl_c.install()
        if self._uses_threads:
            # Runs cannot share an account, so each thread gets a fixed part of the memory limit.
            self._executor = ThreadPoolExecutor(run.threads)
            self._task_memory = run.spare_bytes // (run.threads + 1)
            self._thread_memory = self._task_memory * run.threads
            _share.lower_memory_limit(run, self._thread_memory)
        else:
            self._executor = pool_of(run.executor)
            self._recipe, self._task_memory = pickle.dumps(self._recipe), run.spare_bytes

    def _shut_down(self) -> None:
        self._shared.finished = True
        try:
            for future in self._running:
                future.cancel()
            if self._uses_threads and self._executor is not None:
                self._executor.shutdown()
        finally:
            self._ctrl_c.remove()
            _share.lower_memory_limit(self._run, -self._thread_memory)
            self._run.release(self._queued_bytes)
            self._running.clear()

    def _receive(self, result: TaskResult) -> None:
        """Take the incumbent and the donations of a task, which may still be running."""
        incumbent = result.incumbent
        if incumbent is not None and self._search is not None:
            self._search.offer(incumbent.plan, incumbent.score)
        while result.donated:
            self._queue.append(result.donated.popleft())

    def _merge_result(self, result: TaskResult) -> None:
        """Take in all that a finished task has left."""
        run = self._run
        self._receive(result)
        self._unresolved_bound = max(self._unresolved_bound, result.bound)
        self._task_peak = max(self._task_peak, result.peak_bytes)
        if result.status and not self._shared.finished:
            _share.stop(run, result.status)
        if self._solver_announces and not self._uses_threads:
            # An executor's worker could announce its plans only to itself.
            for rows, scores in result.batches:
                for row, score in zip(rows, scores.tolist(), strict=True):
                    self._shared.solutions.add(row.astype(np.int64).tobytes(), score)
        if run.reserve(sum(rows.nbytes for rows, _ in result.batches)):
            self._batches += result.batches
            self._trim_batches()
        self._share.add_work(result.work)
        run.count(result.stats | {"subtrees": 1})
        _share.record_peak(run, self._task_peak * len(self._running) if self._uses_threads else 0)

    def _collect(self) -> None:
        """Take in what the tasks have found, and bound all that is searched elsewhere or queued."""
        bounds = []
        for future, (_, result) in list(self._running.items()):
            if future.done():
                self._merge_result(future.result())
                self._last_result_at = time.monotonic()
                del self._running[future]
            else:
                # Read the worker's bound before its messages. A worker lowers its bound only after
                # it has published the plans and subtrees that justify this. In the other order we
                # could miss one, and claim a bound that is not proved.
                bounds.append(result.bound)
                self._receive(result)
        bounds += [each.bound for each in self._queue]
        self._share.set_remote_bound(max([self._unresolved_bound, *bounds]))
        size = sum(len(each.content) for each in self._queue)
        self._run.release(self._queued_bytes)
        self._queued_bytes = size if self._run.reserve(size) else 0

    def _trim_batches(self) -> None:
        """Keep only the `limit` best of the workers' plans, the last of which later ones must beat.

        This sorts them all, so it waits until there are half as many again.
        """
        count = sum(len(scores) for _, scores in self._batches)
        if self._limit is None or count < 1.5 * self._limit:
            return
        rows, scores = map(np.concatenate, zip(*self._batches, strict=True))
        self._run.release(rows.nbytes)
        # A plan can arrive twice, because a search may find it in a subtree that it donates later.
        distinct = np.unique(rows.view(f"V{rows[0].nbytes}"), return_index=True)[1]
        kept = distinct[np.argsort(-scores[distinct], kind="stable")[: self._limit]]
        self._batches = [(rows[kept], scores[kept])]
        self._run.reserve(self._batches[0][0].nbytes)
        if len(kept) == self._limit:
            self._threshold = scores.item(kept[-1]) + 1

    def _make_task(self, count: int, time_slice: float = math.inf) -> Task:
        """Move this many subproblems from the end of the queue into a task."""
        least = max(self._threshold, self._shared.solutions.threshold)
        taken = [self._queue.pop() for _ in range(count)]
        if self._shared.incumbent is not None:
            score, plan = self._shared.incumbent
        elif self._search is not None:
            score, plan = None, self._search.plan.copy()
        return Task(
            recipe=self._recipe,
            subproblems=[each._replace(threshold=max(each.threshold, least)) for each in taken],
            plan=plan,
            score=score,
            limit=self._limit,
            gaps={} if self._search is None else _share.worker_gaps(self._search),
            time_limit=self._run.seconds_left,
            memory_limit=self._task_memory,
            tuning=self._tuning,
            time_slice=time_slice,
        )

    def _dispatch(self, workers: int) -> None:
        """Start tasks, best bound first, until this many run. Ask for donations if too few do."""
        search, shared = self._search, self._shared
        if search is not None and search.score is not None:
            if shared.incumbent is None or search.score > shared.incumbent.score:
                shared.incumbent = Incumbent(search.score, search.plan.copy())
            self._threshold = search.score + 1
        if len(self._running) < workers:
            self._queue = [each for each in self._queue if each.bound >= self._threshold]
            self._queue.sort(key=lambda each: each.bound)
        while self._queue and len(self._running) < workers and self._run.reason is None:
            self._start_task(workers)
        shared.has_idle_thread = len(self._running) < workers
        self._share.request_donation(shared.has_idle_thread)

    def _start_task(self, workers: int) -> None:
        if self._executor is None:
            self._start_executor()
        # Several subproblems share the cost of a task, but half of the queue is left for later
        # tasks, so that the load can still be balanced.
        count = min(math.ceil(len(self._queue) / (2 * workers)), 64)
        if self._uses_threads:
            task = self._make_task(count)
            worker = Worker(task, self._shared)
            self._running[self._executor.submit(worker)] = task, worker.result
        else:
            # While workers are idle, short tasks make more subproblems sooner.
            busy = len(self._queue) - count + len(self._running) + 1 >= workers
            task = self._make_task(count, self._tuning.task_seconds * (1 if busy else 0.2))
            # Until the task ends, all that we know of it is the bound with which it began.
            known = TaskResult(task.subproblems[0].bound)
            self._running[self._executor.submit(run_task, task)] = task, known

    def _run_task_here(self) -> bool:
        """Search briefly in place of workers that may never come, as when this call itself holds
        the executor's only one. Returns whether there was anything to search."""
        for future in reversed(self._running) if not self._queue else ():
            if future.cancel():
                self._queue += self._running.pop(future)[0].subproblems
                break
        if not self._queue:
            return False
        self._merge_result(run_task(self._make_task(1, 0.1 * self._tuning.task_seconds)))
        self._collect()
        return True

    def poll(self) -> None:
        if time.monotonic() >= self._parallel_from:
            if self._worker_count is None:
                self._worker_count = workers_of(executor_argument(self._run.executor))
            self._collect()
            self._dispatch(self._worker_count)
            self._share.set_threshold(self._shared.solutions.threshold)

    def announce(self, plan: bytes, score: int) -> None:
        self._solver_announces = True
        self._shared.solutions.add(plan, score)

    def donate(self, content: bytes, bound: int, threshold: int) -> None:
        self._queue.append(Subproblem(content, bound, threshold))
        self._dispatch(self._worker_count or 1)

    def gather(self) -> None:
        """Wait until every subproblem is searched or the run stops, and deliver the plans found."""
        run, tuning, began = self._run, self._tuning, time.monotonic()
        while (
            (self._running or self._queue)
            and run.check_limits()
            and not (self._search is not None and self._search.closed)
        ):
            self._collect()
            # The calling thread only waits now, so one more thread may search in its place.
            self._dispatch((self._worker_count or 1) + self._uses_threads)
            silence = time.monotonic() - max(began, self._last_result_at)
            if self._uses_threads or silence < 2 * tuning.task_seconds or not self._run_task_here():
                wait(self._running, tuning.exchange_seconds or 1e-4, FIRST_COMPLETED)
        if self._running and self._uses_threads and self._limit is None:
            # The search has ended early. Threads stop at once, and may yet have a better plan.
            self._shared.finished = True
            wait(self._running)
            for _, result in self._running.values():
                self._receive(result)
                run.count(result.stats)
                result.stats = {}  # A later call must not count them again.
        batches, self._batches, self._threshold = self._batches, [], -LIMIT
        for rows, scores in batches:
            # Arrays that came through an executor may be unaligned.
            self._share.deliver(
                np.require(rows, np.int64, ["C", "A"]), np.require(scores, np.int64, ["C", "A"])
            )
            run.release(rows.nbytes)
