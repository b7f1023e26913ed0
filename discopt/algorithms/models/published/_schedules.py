"""The book's heuristics for schedules (VI §3 and §4)."""

from __future__ import annotations

from dataclasses import dataclass

from discopt._arguments import UNLIMITED, choice_argument, count_argument, seed_argument
from discopt._results import Status
from discopt._search import Search
from discopt.algorithms.engine._algorithm import Algorithm
from discopt.algorithms.models._schedule_search import ScheduleSearch
from discopt.problems.models._instance import RepairsInstance, ShiftInstance


@dataclass(frozen=True, kw_only=True)
class OreStochastic(Algorithm[ShiftInstance]):
    """A heuristic for `OreQuality`: fill each interval from a shuffled queue of faces, often.

    Emelichev and Komlik's VI §3. The faces that are furthest behind their targets tend to come
    first, and each works if the capacities allow. It counts ``iterations`` and ``best_iteration``.

    Parameters
    ----------
    alpha : int
        1 shuffles completely; the greater, the less.
    iterations : int
    seed : int
    """

    alpha: int = 3
    iterations: int = 1000
    seed: int = 0

    _needs = "an OreQuality"
    _takes = ShiftInstance
    _ranks = False
    _unfinished = Status.HEURISTIC

    def __post_init__(self) -> None:
        count_argument(self.alpha, "alpha", 1, UNLIMITED)
        count_argument(self.iterations, "iterations", 1, UNLIMITED)
        seed_argument(self.seed)

    def _search(self, instance: ShiftInstance, search: Search) -> None:
        local = ScheduleSearch(instance, search).local
        with search:
            local.shift(instance.faces, self.alpha, self.iterations, self.seed)


@dataclass(frozen=True, kw_only=True)
class RepairStochastic(Algorithm[RepairsInstance]):
    """A heuristic for a `RepairSchedule`: local optima from random schedules.

    Emelichev and Komlik's VI §4. If no schedule that it finds meets the limits, `x` is None and
    ``stats["least_violating"]`` is the best of them, for the model's `describe`. It counts
    ``iterations`` and ``best_iteration``.

    Parameters
    ----------
    order : {1, 2}
        The most units that move at once. The first feasible schedule gets 1.
    iterations : int
    seed : int
    """

    order: int = 2
    iterations: int = 100
    seed: int = 0

    _needs = "a RepairSchedule"
    _takes = RepairsInstance
    _ranks = False
    _unfinished = Status.HEURISTIC

    def __post_init__(self) -> None:
        choice_argument(self.order, "order", (1, 2))
        count_argument(self.iterations, "iterations", 1, UNLIMITED)
        seed_argument(self.seed)

    def _search(self, instance: RepairsInstance, search: Search) -> None:
        searcher = ScheduleSearch(instance, search)
        with search:
            searcher.local.repair(self.order, self.iterations, self.seed)
        if search.score is None and searcher.last is not None:
            search.run.stats["least_violating"] = searcher.last.tolist()
