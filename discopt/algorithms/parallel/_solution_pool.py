"""The k best plans that the threads of a ranking have found between them."""

from __future__ import annotations

import threading

from discopt.problems.numbers._arrays import LIMIT
from discopt.sequences._queue import PriorityQueue


class SharedSolutionPool:
    """Keeps the `limit` best distinct plans, in order to know the score of the last of them.

    That score is `threshold`, below which every thread may prune. The plans themselves are kept
    only so that one that two threads find is not counted twice.
    """

    def __init__(self, limit: int) -> None:
        self.threshold = -LIMIT
        self._limit, self._lock = limit, threading.Lock()
        # No run counts this queue, because a run's accounts belong to a single thread.
        self._worst_first: PriorityQueue[bytes] = PriorityQueue()
        self._plans: set[bytes] = set()

    def add(self, plan: bytes, score: int) -> None:
        with self._lock:
            if plan in self._plans or score <= self.threshold:
                return
            self._plans.add(plan)
            self._worst_first.push(score, plan)
            if len(self._plans) > self._limit:
                self._plans.remove(self._worst_first.pop()[1])
            if len(self._plans) == self._limit:
                self.threshold = self._worst_first.peek()[0]
