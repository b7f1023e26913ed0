"""The suites for several threads, and for simulated clusters."""

from __future__ import annotations

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from heapq import heappop, heappush
from typing import Any, NamedTuple

import discopt

from . import location_instances
from .instances import data_folder, known

#: Seconds from the end of a task until the tasks that it leaves can start.
_LATENCY = 0.01


def _problems() -> dict[str, Any]:
    return {
        "Knapsack, 5 × 500": discopt.read(data_folder("mkp") / "mknapcb3.txt", index=0),
        "Integer program, stein45": known("ilp", "stein45.mps")[0],
        "Generalised assignment, d10100": known("gap", "d10100")[0],
        "Location, 100 × 500 × 5": location_instances.one_product(100, 500, 5, 0),
        "Quadratic assignment, nug16a": discopt.read(data_folder("qap") / "nug16a.dat"),
    }


def threads(seeds: int) -> None:
    """Searches of some seconds, on one thread and on two; the best of this many runs."""
    print("| Problem | One thread, s | Two, s | Speed-up |\n|---|--:|--:|--:|")
    for name, problem in _problems().items():
        # In turns, so that a slow spell of the machine falls on both.
        turns = [discopt.solve(problem, threads=count, time_limit=40) for count in (1, 2) * seeds]
        one, two = turns[::2], turns[1::2]
        if {(each.status, round(each.objective or 0, 3)) for each in one + two} != {
            ("optimal", round(one[0].objective or 0, 3))
        }:
            raise AssertionError(f"{name}: {one + two}")
        first, second = (min(each.stats["seconds"] for each in runs) for runs in (one, two))
        print(f"| {name} | {first:.1f} | {second:.1f} | {first / second:.2f} |", flush=True)


class _Task(NamedTuple):
    seconds: float  #: of the processor
    sources: list[int]  #: the tasks that donated its subproblems; -1 is the coordinator
    donated_at: float  #: the coordinator's time until then


class _Recorder(ThreadPoolExecutor):
    """Runs one task at a time while it claims to have many workers, and times each."""

    def __init__(self, workers: int) -> None:
        super().__init__(1)
        self.tasks: list[_Task] = []
        self._workers, self._donors, self._began = workers, dict[bytes, int](), time.thread_time()

    def nthreads(self) -> dict[str, int]:
        return {"all": self._workers}

    def _timed(self, work: Callable[[Any], Any], donated_at: float, task: Any) -> Any:
        start = time.thread_time()
        result = work(task)
        sources = [self._donors.get(each.content, -1) for each in task.subproblems]
        self._donors |= {each.content: len(self.tasks) for each in result.donated}
        self.tasks.append(_Task(time.thread_time() - start, sources, donated_at))
        return result

    def submit(self, work: Any, /, *arguments: Any, **keywords: Any) -> Any:
        donated_at = min(time.thread_time() - self._began, 0.2)
        return super().submit(partial(self._timed, work, donated_at), *arguments)


def _makespan(tasks: list[_Task], workers: int) -> float:
    """Each task starts on the first free worker, once all its subproblems exist."""
    waiting = [set(task.sources) - {-1} for task in tasks]
    heirs: list[list[int]] = [[] for _ in tasks]
    for k, sources in enumerate(waiting):
        for source in sources:
            heirs[source].append(k)
    ready = sorted((task.donated_at, k) for k, task in enumerate(tasks) if not waiting[k])
    free, ends = [0.0] * workers, [0.0] * len(tasks)
    while ready:
        at, k = heappop(ready)
        ends[k] = max(at + _LATENCY, heappop(free)) + tasks[k].seconds
        heappush(free, ends[k])
        for heir in heirs[k]:
            waiting[heir].discard(k)
            if not waiting[heir]:
                heappush(ready, (max(ends[s] for s in tasks[heir].sources if s >= 0), heir))
    return max(ends, default=0)


def simulated_workers(seeds: int) -> None:
    """Simulated: the measured tasks of one run, replayed on 16, 64 and 256 workers."""
    print("| Problem | One thread, s | Tasks | Their total, s | 16 | 64 | 256 |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name in ("nug17",):
        problem = discopt.read(data_folder("qap") / f"{name}.dat")
        alone = discopt.solve(problem)
        with _Recorder(256) as recorder:
            shared = discopt.solve(problem, executor=recorder)
        if (shared.status, shared.objective) != ("optimal", alone.objective):
            raise AssertionError(f"{name}: {shared!r}, but {alone!r} alone")
        seconds, tasks = alone.stats["seconds"], recorder.tasks
        gains = " | ".join(f"{seconds / _makespan(tasks, count):.0f}×" for count in (16, 64, 256))
        total = sum(task.seconds for task in tasks)
        print(f"| {name} | {seconds:.0f} | {len(tasks):,} | {total:.0f} | {gains} |", flush=True)
