"""Yukhymenko's branch and bound."""

from __future__ import annotations

from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count

from ._heuristics import QueueGreedy
from ._zero_one import HeuristicTwin, Items, Load, ZeroOneTwin


@dataclass(frozen=True, kw_only=True)
class Yukhymenko(ZeroOneTwin):
    """The twin of `discopt.algorithms.Yukhymenko`."""

    bound: str = "dantzig"
    queue: str = "value"
    search: str = "best"
    heuristic: HeuristicTwin | None = QueueGreedy()  # noqa: RUF009 (it is immutable)

    def _work(self, load: Load) -> None:
        if self.heuristic is not None:
            self.heuristic._look(load)
            load.iterations = load.best_iteration = 0
        queue, serial = load.queue(self.queue), count()
        estimate = load.lp_bound if self.bound == "lp" else load.dantzig_bound
        nodes: list[tuple[int, int, int, int, Items]] = []

        def add(plan: Items, depth: int) -> None:
            if depth == len(queue):
                load.offer(plan)
            elif (bound := estimate(plan, queue[depth:])) > load.record:
                key = -depth if self.search == "depth" else -bound
                heappush(nodes, (key, next(serial), bound, depth, plan))

        add(frozenset(), 0)
        while nodes:
            load.work.count("peak_nodes", len(nodes))
            load.work.tick()
            _, _, bound, depth, plan = heappop(nodes)
            if self.search == "best" or depth == 0:
                load.bound = bound
            if load.bound <= load.record:
                break
            if bound > load.record:
                load.iterations += 1
                if load.fits(plan | {queue[depth]}):
                    add(plan | {queue[depth]}, depth + 1)
                add(plan, depth + 1)
        load.bound = load.record
