"""Many problems at once."""

from __future__ import annotations

import threading
from collections.abc import Iterable
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any

from ._arguments import count_argument, executor_argument
from ._machine import default_memory_limit, pool_of, workers_of
from ._results import Interrupted, Result
from ._verbs import solve
from .problems import Problem


def _solve_each(problems: list[Problem], keywords: dict[str, Any]) -> list[Result]:
    return [solve(problem, **keywords) for problem in problems]


def solve_many(
    problems: Iterable[Problem],
    *,
    executor: Any = None,
    threads: int = 1,
    algorithm: Any = None,
    time_limit: float | None = None,
    memory_limit: float | None = None,
    gap: float = 0,
) -> list[Result]:
    """Solve each problem on one thread, and return the results in order.

    Parameters
    ----------
    problems : iterable of Problem
    executor : distributed.Client or concurrent.futures.Executor, optional
    threads : int
        Without an executor: how many problems are solved at once.
    algorithm, time_limit, memory_limit, gap
        As for `solve`, for each problem. Threads share the default memory limit.

    Raises
    ------
    Interrupted
        On Ctrl-C. Its `result` is the list, with None for each problem that was not done.
    """
    listed, threads = list(problems), count_argument(threads, "threads", 1)
    for i, problem in enumerate(listed):
        if not isinstance(problem, Problem):
            raise TypeError(f"problems[{i}] must be a discopt problem, not {problem!r}")
    keywords = {
        "algorithm": algorithm,
        "time_limit": time_limit,
        "memory_limit": memory_limit,
        "gap": gap,
    }
    stop = threading.Event()
    if executor is None:
        pool, workers = ThreadPoolExecutor(threads), threads
        if memory_limit is None:
            keywords["memory_limit"] = default_memory_limit() // threads
    else:
        workers = workers_of(executor_argument(executor))
        pool = pool_of(executor)
    if isinstance(pool, ThreadPoolExecutor):
        keywords["progress"] = lambda _: stop.is_set()
    # Small problems take less time than a task does, so they go in groups.
    step = max(1, min(len(listed) // (16 * workers), 256))
    futures, results = [], list[Any]([None] * len(listed))
    try:
        for first in range(0, len(listed), step):
            futures.append(pool.submit(_solve_each, listed[first : first + step], keywords))
        for future in as_completed(futures):
            future.result()  # so that an error does not wait for slower problems
        return [result for future in futures for result in future.result()]
    except KeyboardInterrupt:
        for k, future in enumerate(futures):
            if future.done() and not future.cancelled() and future.exception() is None:
                results[k * step : (k + 1) * step] = future.result()
        raise Interrupted(results) from None
    finally:
        stop.set()
        for future in futures:
            future.cancel()
        if executor is None:
            pool.shutdown()
