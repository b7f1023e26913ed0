"""Emelichev and Komlik's local-stochastic algorithms for ore and for repairs (VI §3 and §4)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import chain
from typing import Any

from discopt._results import Status
from discopt.models import OreQuality, RepairSchedule
from discopt.problems import Problem
from discopt.reference._random import Random
from discopt.reference._twin import Run, Twin
from discopt.reference.mip._local_stochastic import shuffled

from ._models import as_shown, excesses, model_statement, repair_cost, shipped


@dataclass(frozen=True, kw_only=True)
class OreStochastic(Twin):
    """The twin of `discopt.algorithms.OreStochastic`."""

    alpha: int = 3
    iterations: int = 1000
    seed: int = 0

    _unfinished = Status.HEURISTIC

    def _search(self, problem: Problem, run: Run) -> None:
        if not isinstance(problem, OreQuality):
            raise TypeError(f"{type(self).__name__} cannot take {problem!r}")
        d, random, statement = problem._data, Random(self.seed), model_statement(problem)
        faces, record, failed = range(len(d.targets)), math.inf, False
        priorities, shortfalls = [0.0] * len(faces), [0.0] * len(faces)
        run.bound = 0.0

        def queue(keys: list[float], alpha: int) -> list[int]:
            return shuffled(sorted(faces, key=lambda i: -keys[i]), alpha, random)

        while run.stats.get("iterations", 0) < self.iterations and record > 0:
            run.check_limits()
            run.count("iterations")
            x, order = [0] * problem._length, queue(priorities, self.alpha if failed else 1)
            for t in range(d.horizon):
                for i in queue(shortfalls, self.alpha) if t else order:
                    x[i * d.horizon + t] = int(d.output[i][t] > 0)
                    if any(shipped(d, x, own, t) > most[t] for own, most in d.capacities):
                        x[i * d.horizon + t] = 0
                for i, target in enumerate(d.targets):
                    done = sum(shipped(d, x, [i], s) for s in range(t + 1))
                    shortfalls[i] = float(Fraction(target - done) / target) if target else 0
            objectives = statement.objectives(tuple(x))
            failed = objectives is None
            priorities = [(a + b) * failed for a, b in zip(priorities, shortfalls, strict=True)]
            if objectives is not None and objectives[0] < record:
                record, run.best = objectives[0], (tuple(x), float(objectives[0]))
                run.stats["best_iteration"] = run.stats["iterations"]


def _moves(starts: list[Any], x: list[int], units: Any) -> Iterator[list[int]]:
    return ([*x[:i], start, *x[i + 1 :]] for i in units for start in starts[i] if start != x[i])


def _relieved(d: Any, x: list[int]) -> list[int]:
    def strain(plan: list[int]) -> int:
        return sum(math.ceil(float(excess) * 2**20) for excess in excesses(d, plan))

    before = None
    while x != before:
        before = x
        for i in range(len(x)):
            x = min([x, *_moves(d.starts, x, [i])], key=strain)
    return x


def _cheapened(d: Any, x: list[int], radius: int) -> list[int]:
    before = None
    while x != before:
        before = x
        for i in range(len(x)):
            ones, cost = list(_moves(d.starts, x, [i])), repair_cost(d, x)
            twos = (two for one in ones for two in _moves(d.starts, one, range(i + 1, len(x))))
            nearby = chain(ones, twos) if radius > 1 else ones
            x = next((y for y in nearby if repair_cost(d, y) < cost and not any(excesses(d, y))), x)
    return x


@dataclass(frozen=True, kw_only=True)
class RepairStochastic(Twin):
    """The twin of `discopt.algorithms.RepairStochastic`."""

    order: int = 2
    iterations: int = 100
    seed: int = 0

    _unfinished = Status.HEURISTIC

    def _search(self, problem: Problem, run: Run) -> None:
        if not isinstance(problem, RepairSchedule):
            raise TypeError(f"{type(self).__name__} cannot take {problem!r}")
        d, random, radius = problem._data, Random(self.seed), 1
        record: tuple[Any, Any] = math.inf, 0
        run.bound = 0.0 if d.goal == "violation" else -math.inf
        while run.stats.get("iterations", 0) < self.iterations:
            run.check_limits()
            run.count("iterations")
            x = _relieved(d, [own[random.below(len(own))] for own in d.starts])
            violation = max(excesses(d, x), default=0)
            if not violation:
                x, radius = _cheapened(d, x, radius), min(radius + 1, self.order)
            if (merit := (violation, 0 if violation else repair_cost(d, x))) < record:
                record, run.stats["best_iteration"] = merit, run.stats["iterations"]
                run.stats["least_violating"] = x
                if (objectives := model_statement(problem).objectives(tuple(x))) is not None:
                    run.best = tuple(x), as_shown(problem, objectives)[0]
                    del run.stats["least_violating"]
            if d.goal == "violation" and not violation:
                break
