"""The tuned default for the front of a problem with one resource."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from discopt._run import Run
from discopt._types import Array
from discopt.algorithms.mip._recognition import recognise
from discopt.algorithms.pareto.bindings._fronts import stages_front
from discopt.problems import Allocation, IntegerProgram, Knapsack, Problem
from discopt.problems.numbers._arrays import LIMIT
from discopt.sequences._stages import is_staged

from ._front_algorithm import FrontAlgorithm, FrontBuilder


def _knapsack_stages(problem: Knapsack) -> tuple[Array, Array, Array, Any]:
    """Copies come in bundles of 1, 2, 4 and so on, each of which is taken or left."""
    left, items, sizes = problem._most.copy(), [np.zeros(0, np.int64)], [np.zeros(0, np.int64)]
    while left.any():
        items.append(np.flatnonzero(left))
        sizes.append(np.minimum(left[items[-1]], 1 << len(sizes) - 1))
        left[items[-1]] -= sizes[-1]
    item, size = np.concatenate(items), np.concatenate(sizes)
    options = np.zeros((2 * len(item), len(problem._values) + 1), np.int64)
    options[1::2] = (np.stack([*problem._weights, *problem._values])[:, item] * size).T

    def decode(rows: Array) -> Array:
        plans, first = np.zeros((len(rows), problem._length), np.int64), 0
        for bundle, counts in zip(items, sizes, strict=True):
            plans[:, bundle] += rows[:, first : first + len(bundle)] * counts
            first += len(bundle)
        return plans

    return 2 * np.arange(len(item) + 1), options[:, 1:].copy(), options[:, 0].copy(), decode


def _allocation_stages(problem: Allocation, sign: int) -> tuple[Array, Array, Array, Any]:
    starts, weights = problem._starts, sign * problem._weights[0]
    order = np.lexsort((weights, np.repeat(np.arange(problem._length), np.diff(starts))))
    values = np.stack(problem._values, axis=1)[order]
    return starts, values, weights[order], lambda rows: order[rows + starts[:-1]] - starts[:-1]


@dataclass(frozen=True)
class BoundSets(FrontAlgorithm):
    """Dynamic programming over states that no other dominates, pruned by bound sets.

    A state is bounded by the linear relaxation in a few dozen directions, and dropped if the points
    found so far dominate all that lies under those bounds. The default for the front of a problem
    with one resource. Its counters are ``states`` and ``peak_states``.
    """

    _needs = "a Knapsack or Allocation with one resource"

    def _accepts(self, problem: Problem) -> bool:
        view = recognise(problem) if isinstance(problem, IntegerProgram) else None
        return is_staged(problem if view is None else view.inner)

    def _fill(self, problem: Any, run: Run, findings: FrontBuilder) -> None:
        view = recognise(problem) if isinstance(problem, IntegerProgram) else None
        inner = problem if view is None else view.inner
        if isinstance(inner, Knapsack):
            low, high = -LIMIT, inner._capacities[0]
            starts, values, weights, decode = _knapsack_stages(inner)
        else:
            low, high = inner._lows[0], inner._highs[0]
            sign = -1 if high == LIMIT else 1
            low, high = (low, high) if sign > 0 else (-high, -low)
            starts, values, weights, decode = _allocation_stages(inner, sign)
        front = findings.start(
            len(starts) - 1, decode if view is None else lambda rows: view.decode(decode(rows))
        )
        stages_front(starts, values, weights, low, high, front)
