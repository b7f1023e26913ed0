"""Yukhymenko's branch and bound."""

from __future__ import annotations

from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count

from ._heuristics import QueueGreedy
from ._zero_one import HeuristicTwin, Items, ZeroOne, ZeroOneTwin


@dataclass(frozen=True, kw_only=True)
class Yukhymenko(ZeroOneTwin):
    """The twin of `discopt.algorithms.Yukhymenko`."""

    bound: str = "dantzig"
    queue: str = "value"
    search: str = "best"
    heuristic: HeuristicTwin | None = QueueGreedy()  # noqa: RUF009 (it is immutable)

    def _work(self, knapsack: ZeroOne) -> None:
        if self.heuristic is not None:
            self.heuristic._look(knapsack)
            knapsack.iterations = knapsack.best_iteration = 0
        queue, serial = knapsack.queue(self.queue), count()
        estimate = knapsack.lp_bound if self.bound == "lp" else knapsack.dantzig_bound
        nodes: list[tuple[int, int, int, int, Items]] = []

        def add(plan: Items, depth: int) -> None:
            if depth == len(queue):
                knapsack.offer(plan)
            elif (bound := estimate(plan, queue[depth:])) > knapsack.incumbent:
                key = -depth if self.search == "depth" else -bound
                heappush(nodes, (key, next(serial), bound, depth, plan))

        add(frozenset(), 0)
        while nodes:
            knapsack.run.count("peak_nodes", len(nodes))
            knapsack.run.check_limits()
            _, _, bound, depth, plan = heappop(nodes)
            if self.search == "best" or depth == 0:
                knapsack.bound = bound
            if knapsack.bound <= knapsack.incumbent:
                break
            if bound > knapsack.incumbent:
                knapsack.iterations += 1
                if knapsack.fits(plan | {queue[depth]}):
                    add(plan | {queue[depth]}, depth + 1)
                add(plan, depth + 1)
        knapsack.bound = knapsack.incumbent
