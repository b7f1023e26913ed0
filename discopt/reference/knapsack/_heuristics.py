"""Yukhymenko's heuristics."""

from __future__ import annotations

import math
from dataclasses import dataclass

from discopt.reference._random import Random

from ._zero_one import HeuristicTwin, Items, Load, added


@dataclass(frozen=True, kw_only=True)
class QueueGreedy(HeuristicTwin):
    """The twin of `discopt.algorithms.QueueGreedy`."""

    queue: str = "value"

    def _look(self, load: Load) -> None:
        load.offer(load.filled(frozenset(), load.queue(self.queue)))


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

    def _look(self, load: Load) -> None:
        random, values = Random(self.seed), {j: load.real_value(j) for j in load.items}
        least, greatest = min(values.values(), default=0), max(values.values(), default=0)
        attraction = {j: (value - least) / greatest + 0.01 for j, value in values.items()}
        pheromone = dict.fromkeys(load.items, float(self.pheromone))
        while values and load.iterations < self.iterations and load.record < load.bound:
            load.iterations += 1
            chances = {j: pheromone[j] ** self.alpha * attraction[j] ** self.beta for j in values}
            plans = [_walk(load, chances, random) for _ in range(self.ants)]
            for j in load.items:
                visits = sum(j in plan for plan in plans)
                pheromone[j] = (1 - self.evaporation) * pheromone[j] + visits / len(values)


def _walk(load: Load, chances: dict[int, float], random: Random) -> Items:
    plan: Items = frozenset()
    while candidates := [j for j in load.items if j not in plan and load.fits(plan | {j})]:
        point = random.unit() * added(chances[j] for j in candidates)
        for j in candidates:
            point -= chances[j]
            if point < 0:
                break
        plan |= {j}
    load.offer(plan)
    return plan


@dataclass(frozen=True, kw_only=True)
class Annealing(HeuristicTwin):
    """The twin of `discopt.algorithms.Annealing`."""

    iterations: int = 100_000
    temperature: float = 0.3
    seed: int = 0

    def _look(self, load: Load) -> None:
        QueueGreedy()._look(load)
        random, plan = Random(self.seed), load.best
        first = self.temperature * max(load.values.values(), default=1)
        while load.items and load.iterations < self.iterations and load.record < load.bound:
            t = first * (self.iterations - load.iterations) / self.iterations
            load.iterations += 1
            j = load.items[random.below(len(load.items))]
            if (
                random.unit() < math.exp(-load.values[j] / t)
                if j in plan
                else load.fits(plan | {j})
            ):
                plan ^= {j}
            load.offer(plan)
