"""Distances to given plans, as further resources of an allocation."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from discopt._types import Array, Positions
from discopt.problems._instance import Instance
from discopt.problems.numbers._arrays import LIMIT

from ._instances import AllocationInstance, KnapsackInstance

#: With more resources than this, a sparse program is the quicker form.
_MOST_RESOURCES = 24


def allocation_apart(
    instance: Instance, on: Positions, others: Array, distance: int, zeros: Array
) -> AllocationInstance | None:
    """`kept_apart` with the same plans, for an allocation or a 0-1 knapsack and few `others`."""
    if isinstance(instance, KnapsackInstance) and instance.upper.max(initial=0) == 1:
        instance = _as_allocation(instance)
    if not isinstance(instance, AllocationInstance):
        return None
    if len(instance.weights) + len(others) > _MOST_RESOURCES:
        return None
    stages = np.repeat(np.arange(instance.length), np.diff(instance.starts))
    options = np.arange(len(stages)) - instance.starts[stages]
    positions = np.array(on, np.int64)
    plans = np.zeros((len(others), instance.length), np.int64)
    plans[:, positions] = others
    rows = [*(np.isin(stages, positions) & (options != plans[:, stages]))]
    lows, highs = [distance] * len(rows), [LIMIT] * len(rows)
    if zeros.any():
        rows.append(np.isin(stages, positions[zeros]) & (options != 0))
        lows, highs = [*lows, -LIMIT], [*highs, 0]
    return replace(
        instance,
        weights=(*instance.weights, *(row.astype(np.int64) for row in rows)),
        lows=(*instance.lows, *lows),
        highs=(*instance.highs, *highs),
    )


def _as_allocation(knapsack: KnapsackInstance) -> AllocationInstance:
    starts = np.append(0, np.cumsum(knapsack.upper + 1))
    items = np.repeat(np.arange(knapsack.length), knapsack.upper + 1)
    copies = np.arange(len(items)) - starts[items]
    return AllocationInstance(
        knapsack.length,
        knapsack.scales,
        tuple(row[items] * copies for row in knapsack.values),
        None,
        starts,
        tuple(row[items] * copies for row in knapsack.weights),
        (-LIMIT,) * len(knapsack.weights),
        knapsack.capacities,
    )
