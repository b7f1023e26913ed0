"""The suites for multiple knapsacks, on Pisinger's (1999) classes."""

from __future__ import annotations

from functools import partial
from itertools import product
from typing import Any

import numpy as np

import discopt

from .model import Model, Row
from .race import heading, race, report, timed
from .solvers import GENERAL

KINDS = ("uncorrelated", "weakly correlated", "strongly correlated", "subset sum")
CAPACITIES = ("similar", "dissimilar")
RANGES = (100, 1000, 10_000)


def pisinger(knapsacks: int, items: int, kind: str, capacities: str, top: int, seed: int) -> Any:
    """Values, weights and capacities. The knapsacks hold half of the weight between them, each can
    take an item, and each item fits one."""
    random = np.random.default_rng([seed, knapsacks, items, top, KINDS.index(kind)])
    while True:
        weights = random.integers(10, top + 1, items)
        half = int(weights.sum()) // 2
        limits: list[int] = []
        for _ in range(knapsacks - 1):
            low, high = np.array([0.8, 1.2]) * half / knapsacks
            ends = (low, high) if capacities == "similar" else (0, half - sum(limits))
            limits.append(int(random.uniform(*ends)))
        limits.append(half - sum(limits))
        if min(limits) >= weights.min() and max(limits) >= weights.max():
            break
    values = (
        random.integers(10, top + 1, items),
        np.maximum(weights + random.integers(-top // 10, top // 10 + 1, items), 1),
        weights + 10,
        weights,
    )
    return values[KINDS.index(kind)], weights, np.array(limits)


def _model(values: Any, weights: Any, capacities: Any) -> Model:
    """A binary for each item and each knapsack that it fits."""
    items, knapsacks = np.nonzero(weights[:, None] <= capacities)
    rows = []
    for knapsack, capacity in enumerate(capacities.tolist()):
        columns = np.flatnonzero(knapsacks == knapsack)
        rows.append(Row(columns, weights[items[columns]], -np.inf, capacity))
    for columns in np.split(np.arange(len(items)), np.flatnonzero(np.diff(items)) + 1):
        rows.append(Row(columns, np.ones(len(columns), np.int64), -np.inf, 1))
    return Model(values[items], rows, True)


def _solve(*data: Any, time_limit: float | None = None) -> Any:
    return discopt.solve(discopt.MultipleKnapsack(*data), time_limit=time_limit)


def multiple_knapsacks(seeds: int) -> None:
    """Ten knapsacks; each seed takes the four kinds of values, with the ranges in turn. Peers are
    capped at 1,000 times our time, but at no less than 1 s and no more than 5 s."""
    heading("Items, capacities")
    everything = []
    for items, capacities in product((60, 200, 1000, 10_000), CAPACITIES):
        laps = []
        for seed, (k, kind) in product(range(seeds), enumerate(KINDS)):
            data = pisinger(10, items, kind, capacities, RANGES[(seed + k) % 3], seed)
            solve = partial(_solve, *data)
            cap = min(max(1000 * timed(solve)[0], 1), 5)
            laps.append(race(solve, _model(*data), GENERAL, cap))
        report(f"{items:,}, {capacities}", laps)
        everything += laps
    report("**all**", everything)


def small_knapsacks(seeds: int) -> None:
    """Few items to a knapsack, similar capacities; 12 instances a seed, 10 s each, no peers."""
    print("| Knapsacks × items | Proved | Median, ms | Slowest proof, ms |\n|---|--:|--:|--:|")
    for size in ((10, 30), (10, 60), (30, 60), (20, 60), (15, 75)):
        results = [
            _solve(*pisinger(*size, kind, "similar", top, seed), time_limit=10)
            for kind, top, seed in product(KINDS, RANGES, range(seeds))
        ]
        median = 1e3 * np.median([result.stats["seconds"] for result in results])
        proofs = [1e3 * r.stats["seconds"] for r in results if r.status == "optimal"]
        figures = f"{len(proofs)} of {len(results)} | {median:.3g} | {max(proofs, default=0):,.0f}"
        print(f"| {size[0]} × {size[1]} | {figures} |", flush=True)


def ranked_knapsacks(seeds: int) -> None:
    """The best plan and the 1,000 best, of ten knapsacks; geometric means, weights to 1,000."""
    print("| Items | The best, ms | The 1,000 best, ms |\n|---|--:|--:|")
    for items in (30, 60, 200, 1000, 10_000):
        times = []
        for kind, seed in product(KINDS, range(seeds)):
            problem = discopt.MultipleKnapsack(*pisinger(10, items, kind, "similar", 1000, seed))
            times.append([timed(partial(discopt.best, problem, k))[0] for k in (1, 1000)])
        best, thousand = 1e3 * np.exp(np.log(times).mean(axis=0))
        print(f"| {items:,} | {best:.3g} | {thousand:.3g} |", flush=True)
