"""What a ranking's threads know together."""

from __future__ import annotations

import threading
from heapq import heappush, heappushpop

from discopt.problems.numbers._arrays import LIMIT


class SharedSolutionPool:
    """The best distinct plans that anyone has listed. None below `threshold` is still wanted."""

    def __init__(self, limit: int) -> None:
        self.threshold = -LIMIT
        self._limit, self._lock = limit, threading.Lock()
        self._heap: list[tuple[int, bytes]] = []
        self._plans: set[bytes] = set()

    def post(self, plan: bytes, score: int) -> None:
        with self._lock:
            if plan in self._plans or score <= self.threshold:
                return
            self._plans.add(plan)
            if len(self._heap) < self._limit:
                heappush(self._heap, (score, plan))
            else:
                self._plans.remove(heappushpop(self._heap, (score, plan))[1])
            if len(self._heap) == self._limit:
                self.threshold = self._heap[0][0]
