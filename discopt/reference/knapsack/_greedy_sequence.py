"""Emelichev and Komlik's ψ1 and ψ2 (IV §3–4)."""

from __future__ import annotations

from dataclasses import dataclass
from heapq import heappop, heappush
from itertools import count

from ._zero_one import Items, ZeroOne, ZeroOneTwin


@dataclass(frozen=True, kw_only=True)
class GreedySequence(ZeroOneTwin):
    """The twin of `discopt.algorithms.GreedySequence`."""

    variant: int = 1
    delta: float = 0

    def _work(self, knapsack: ZeroOne) -> None:
        pairs: list[tuple[int, int, Items, list[int]]] = []  # the items fixed in, and the free ones
        serial = count()

        def add(taken: Items, free: list[int]) -> None:
            if (
                knapsack.fits(taken)
                and (bound := knapsack.dantzig_bound(taken, free)) > knapsack.incumbent
            ):
                heappush(pairs, (-bound, next(serial), taken, free))

        add(frozenset(), knapsack.items)
        while True:
            knapsack.run.count("peak_nodes", len(pairs))
            knapsack.bound = max(-pairs[0][0] if pairs else 0, knapsack.incumbent)
            if knapsack.bound - knapsack.incumbent <= self.delta / 100 * knapsack.bound:
                return
            _, _, taken, free = heappop(pairs)
            knapsack.iterations += 1
            plan = knapsack.filled(taken, free)
            knapsack.offer(plan)
            for j in free:
                if self.variant == 1 and j in plan:
                    add(taken | {i for i in plan if i < j}, [i for i in free if i > j])
                elif self.variant == 2 and j not in plan:
                    add(taken | {j}, [i for i in free if i > j or i in plan])
