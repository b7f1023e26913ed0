"""The suites for bin packing. The instances follow the recipes of the classic sets."""

from __future__ import annotations

import statistics
from collections.abc import Callable
from functools import partial

import numpy as np

import discopt
from discopt import BinPacking

from .integer_programs import afresh
from .model import Model, Row
from .race import heading, race, report, timed
from .solvers import GENERAL


def uniform(n: int, seed: int, capacity: int = 150, low: int = 20, high: int = 100) -> BinPacking:
    """By default, Falkenauer's."""
    return BinPacking(np.random.default_rng(seed).integers(low, high + 1, n), capacity)


def triplets(n: int, seed: int, capacity: int = 1000) -> BinPacking:
    """Falkenauer's: three items fill each bin of an optimum to the brim."""
    rng = np.random.default_rng(seed)
    first = rng.integers(capacity * 38 // 100, capacity * 49 // 100 + 1, n // 3)
    second = rng.integers(capacity // 4, (capacity - first) // 2 + 1)
    weights = np.concatenate([first, second, capacity - first - second])
    return BinPacking(rng.permutation(weights), capacity)


def repeated(kinds: int, copies: int, low: int, high: int, seed: int) -> BinPacking:
    """As in cutting stock: some weights, with up to so many copies each, in bins of 10,000."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(low, high + 1, kinds)
    return BinPacking(np.repeat(weights, rng.integers(1, copies + 1, kinds)), 10_000)


def arc_flow(problem: BinPacking) -> Model:
    """Valério de Carvalho's model. A bin is a path of items in order of falling weight, with a node
    for each load. The paths may end anywhere, so there is no need for arcs of waste."""
    weights, demands = np.unique(problem.weights, return_counts=True)
    loads, arcs = {0}, set()
    for weight, demand in zip(weights[::-1].tolist(), demands[::-1].tolist(), strict=True):
        tails = loads
        for _ in range(demand):
            tails = {tail for tail in tails if tail + weight <= problem.capacity}
            arcs |= {(tail, weight, demand) for tail in tails}
            tails = {tail + weight for tail in tails}
            loads = loads | tails
    starts, lengths, most = np.array(sorted(arcs)).T
    rows = []
    for node in np.unique(starts)[1:]:
        signs = 1 * (starts == node) - (starts + lengths == node)
        rows.append(Row(np.flatnonzero(signs), signs[signs != 0], -np.inf, 0))
    for weight, demand in zip(weights, demands.tolist(), strict=True):
        columns = np.flatnonzero(lengths == weight)
        rows.append(Row(columns, -np.ones_like(columns), -np.inf, -demand))
    return Model(1 * (starts == 0), rows, False, upper=most)


def bin_packing(seeds: int) -> None:
    """Falkenauer's uniform and triplet problems, against the arc flow model. The cap is 15 s."""
    heading("Problem")
    everything = []
    for make, sizes in ((uniform, (120, 250, 500, 1000)), (triplets, (60, 120, 249))):
        for n in sizes:
            problems = [make(n, seed) for seed in range(seeds)]
            laps = [race(partial(afresh, each), arc_flow(each), GENERAL, 15) for each in problems]
            report(f"{make.__name__}, {n:,} items", laps)
            everything += laps
    report("**all**", everything)


_KINDS: dict[str, Callable[[int], BinPacking]] = {
    "Triplets, 501 items": partial(triplets, 501),
    "Triplets, 249 items, bins of 10^9": partial(triplets, 249, capacity=10**9),
    "Scholl 1, 500 items": partial(uniform, 500, capacity=120),
    "Scholl 2, 500 items, 3 a bin": partial(uniform, 500, capacity=1000, low=266, high=400),
    "Scholl 2, 500 items, 9 a bin": partial(uniform, 500, capacity=1000, low=89, high=133),
    "Scholl 3, 200 items": partial(uniform, 200, capacity=10**5, low=20_000, high=35_000),
    "Schwerin, 120 items": partial(uniform, 120, capacity=1000, low=150, high=200),
    "Wäscher, 50 weights": partial(repeated, 50, 6, 1, 5000),
    "100 weights, 50,000 items": partial(repeated, 100, 1000, 1000, 6000),
    "Uniform, 500 items, bins of 10^9": partial(
        uniform, 500, capacity=10**9, low=133 * 10**6, high=667 * 10**6
    ),
}


def bin_packing_kinds(seeds: int) -> None:
    """Other kinds of bin packing, for at most 15 s each: the best plan, and the 1,000 best."""
    print("| Problem | Proved | Median, ms | Slowest, ms | 1,000 best, ms |\n|---|--:|--:|--:|--:|")
    for name, make in _KINDS.items():
        problems = [make(seed) for seed in range(seeds)]
        runs = [timed(partial(afresh, each, time_limit=15)) for each in problems]
        proved = sum(result.status == "optimal" for _, result in runs)
        times = [1e3 * seconds for seconds, _ in runs]
        tops = [timed(partial(afresh, p, discopt.best, k=1000, time_limit=15)) for p in problems]
        ranking = f"{1e3 * statistics.median(seconds for seconds, _ in tops):,.1f}"
        if unproved := sum(top.status != "optimal" for _, top in tops):
            ranking += f" ({unproved} not proved)"
        figures = f"{statistics.median(times):,.1f} | {max(times):,.1f} | {ranking}"
        print(f"| {name} | {proved} of {seeds} | {figures} |", flush=True)
