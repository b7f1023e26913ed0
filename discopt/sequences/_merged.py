"""The plans of independent parts, joined in order of their total (II §4, III §4)."""

from __future__ import annotations

import numpy as np

from discopt._run import Run
from discopt._types import Array, Batch
from discopt.problems._instance import Instance

from ._queue import PriorityQueue
from ._source import PlanSource


class Merged(PlanSource):
    """For parts that minimise whole numbers. A part's plans are fetched only as they are needed."""

    def __init__(self, instance: Instance, run: Run, parts: list[PlanSource]) -> None:
        super().__init__(instance, run)
        self._parts = parts
        self._known: list[list[tuple[int, Array]]] = [[] for _ in parts]
        self._heap: PriorityQueue[tuple[int, tuple[int, ...]]] = PriorityQueue(run)
        self._pending = [(0, (0,) * len(parts))]

    def _has(self, part: int, rank: int) -> bool:
        known = self._known[part]
        if rank == len(known):
            rows, totals = self._parts[part].take(1)
            known.extend(zip(totals.tolist(), rows, strict=True))
        return rank < len(known)

    def take(self, count: int) -> Batch:
        plans: list[Array] = []
        totals = []
        while len(plans) < count and self.run.check_limits():
            for last, ranks in self._pending:
                if all(map(self._has, range(len(ranks)), ranks)) and self.run.reserve(300):
                    total = sum(known[r][0] for known, r in zip(self._known, ranks, strict=True))
                    self._heap.push(total, (last, ranks))
            self._pending = []
            if not self._heap or self.run.reason is not None:
                break
            self.bound, (last, ranks) = self._heap.pop()
            plans.append(np.concatenate([k[r][1] for k, r in zip(self._known, ranks, strict=True)]))
            totals.append(self.bound)
            self._pending = [
                (part, (*ranks[:part], ranks[part] + 1, *ranks[part + 1 :]))
                for part in range(last, len(ranks))
            ]
        return (np.stack(plans), np.array(totals, np.int64)) if plans else self.nothing()
