"""Yukhymenko's heuristics."""

from __future__ import annotations

import math
from dataclasses import dataclass

from discopt.reference._random import Random

from ._zero_one import HeuristicTwin, Items, ZeroOne, added


@dataclass(frozen=True, kw_only=True)
class QueueGreedy(HeuristicTwin):
    """The twin of `discopt.algorithms.QueueGreedy`."""

    queue: str = "value"

    def _look(self, knapsack: ZeroOne) -> None:
        knapsack.offer(knapsack.filled(frozenset(), knapsack.queue(self.queue)))


@dataclass(frozen=True, kw_only=True)
class AntColony(HeuristicTwin):
    """The twin of `discopt.algorithms.AntColony`."""

    ants: int = 6
    iterations: int = 20
    alpha: float = 1
    beta: float = 0.1
    evaporation: float = 0.1
    pheromone: float = 0.1
    seed: int = 0

    def _look(self, knapsack: ZeroOne) -> None:
        random, values = Random(self.seed), {j: knapsack.real_value(j) for j in knapsack.items}
        least, greatest = min(values.values(), default=0), max(values.values(), default=0)
        attraction = {j: (value - least) / greatest + 0.01 for j, value in values.items()}
        pheromone = dict.fromkeys(knapsack.items, float(self.pheromone))
        while (
            values and knapsack.iterations < self.iterations and knapsack.incumbent < knapsack.bound
        ):
            knapsack.iterations += 1
            chances = {j: pheromone[j] ** self.alpha * attraction[j] ** self.beta for j in values}
            plans = [_walk(knapsack, chances, random) for _ in range(self.ants)]
            for j in knapsack.items:
                visits = sum(j in plan for plan in plans)
                pheromone[j] = (1 - self.evaporation) * pheromone[j] + visits / len(values)


def _walk(knapsack: ZeroOne, chances: dict[int, float], random: Random) -> Items:
    plan: Items = frozenset()
    while candidates := [j for j in knapsack.items if j not in plan and knapsack.fits(plan | {j})]:
        point = random.unit() * added(chances[j] for j in candidates)
        for j in candidates:
            point -= chances[j]
            if point < 0:
                break
        plan |= {j}
    knapsack.offer(plan)
    return plan


@dataclass(frozen=True, kw_only=True)
class Annealing(HeuristicTwin):
    """The twin of `discopt.algorithms.Annealing`."""

    iterations: int = 100_000
    temperature: float = 0.3
    seed: int = 0

    def _look(self, knapsack: ZeroOne) -> None:
        QueueGreedy()._look(knapsack)
        random, plan = Random(self.seed), knapsack.best
        first = self.temperature * max(knapsack.values.values(), default=1)
        while (
            knapsack.items
            and knapsack.iterations < self.iterations
            and knapsack.incumbent < knapsack.bound
        ):
            t = first * (self.iterations - knapsack.iterations) / self.iterations
            knapsack.iterations += 1
            j = knapsack.items[random.below(len(knapsack.items))]
            if (
                random.unit() < math.exp(-knapsack.values[j] / t)
                if j in plan
                else knapsack.fits(plan | {j})
            ):
                plan ^= {j}
            knapsack.offer(plan)
