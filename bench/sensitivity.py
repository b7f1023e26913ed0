"""`sensitivity` beside one `solve` for each position."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import discopt

from .instances import multi_knapsack
from .race import Lap, heading, report

#: From a position and its optimal value, the problem without that choice and a constant to add.
Forbid = Callable[[int, int], tuple[discopt.Problem, int]]


def _knapsack(seed: int) -> tuple[discopt.Problem, Forbid]:
    values, weights, capacities = multi_knapsack(5, 100, (0.25, 0.5, 0.75)[seed % 3], seed)

    def forbid(j: int, value: int) -> tuple[discopt.Problem, int]:
        others, room = np.arange(len(values)) != j, capacities - (1 - value) * weights[:, j]
        return discopt.Knapsack(values[others], weights[:, others], room), (1 - value) * values[j]

    return discopt.Knapsack(values, weights, capacities), forbid


def _assignment(seed: int) -> tuple[discopt.Problem, Forbid]:
    """Five agents and 100 jobs, of Martello and Toth's type C."""
    rng = np.random.default_rng(seed)
    costs, weights = rng.integers(10, 51, (5, 100)), rng.integers(5, 26, (5, 100))
    capacities = 8 * weights.sum(axis=1) // 50

    def forbid(job: int, agent: int) -> tuple[discopt.Problem, int]:
        heavier = weights.copy()
        heavier[agent, job] = capacities[agent] + 1
        return discopt.GeneralizedAssignment(costs, heavier, capacities), 0

    return discopt.GeneralizedAssignment(costs, weights, capacities), forbid


def _lap(problem: discopt.Problem, forbid: Forbid) -> Lap:
    start = time.process_time()
    found: Any = discopt.sensitivity(problem)
    middle = time.process_time()
    optimum, losses = discopt.solve(problem).objective, []
    for j, value in enumerate(found.best.x.tolist()):
        other, constant = forbid(j, value)
        objective: Any = discopt.solve(other).objective
        losses.append(math.inf if objective is None else abs(objective + constant - optimum))
    end = time.process_time()
    if losses != found.loss.tolist():
        raise AssertionError(f"the solves found {losses}, but sensitivity {found.loss}")
    return Lap(middle - start, end - middle, "solve")


def sensitivity(seeds: int) -> None:
    """The loss at every position, in CPU time, beside one solve for each."""
    heading("Problem")
    for name, make in (("Knapsack, 5 x 100", _knapsack), ("Assignment, 5 x 100", _assignment)):
        report(name, [_lap(*make(seed)) for seed in range(seeds)])
