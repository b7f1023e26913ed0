"""How time and memory grow with the size of a job."""

from __future__ import annotations

import multiprocessing
import re
import tempfile
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

import discopt
import discopt.testing

from . import baseline, instances
from .race import heading, report

Job = Callable[[], Any]


def _items(n: int) -> tuple[Any, Any, int]:
    return instances.knapsack("uncorrelated", n, 1000, 0)


def _program(n: int) -> Job:
    random = np.random.default_rng(0)
    places = np.arange(5 * n) // 10, random.integers(0, n, 5 * n)
    rows = sparse.csr_array((random.integers(1, 99, 5 * n), places), (n // 2, n))
    return partial(discopt.IntegerProgram, random.integers(1, 99, n), rows, np.full(n // 2, 200))


def _reading(suffix: str, n: int, folder: Path) -> Job:
    path, (values, weights, capacity) = folder / f"items{suffix}", _items(n)
    if suffix in (".txt", ".csv"):
        header, delimiter = (f"{n} {capacity}", " ") if suffix == ".txt" else ("value,weight", ",")
        np.savetxt(path, np.c_[values, weights], "%d", delimiter, header=header, comments="")
        return partial(discopt.read, path, capacity=capacity)
    discopt.write(_program(n)() if suffix == ".mps" else discopt.Knapsack(*_items(n)), path)
    return partial(discopt.read, path)


def _knapsack(n: int, folder: Path) -> Job:
    values, weights, capacity = _items(n)
    return partial(discopt.Knapsack, (values / 7).tolist(), (weights / 10).tolist(), capacity / 10)


def _allocation(n: int, folder: Path) -> Job:
    return partial(discopt.Allocation, *instances.allocation(n, 10, 0), maximize=False)


def _ranking(k: int, folder: Path) -> Job:
    return partial(discopt.best, discopt.Knapsack(*_items(100)), k)


def _ranking_a_program(n: int, folder: Path) -> Job:
    costs = np.random.default_rng(0).integers(1, 99, n)
    return partial(discopt.best, discopt.IntegerProgram(costs, bounds=(0, 5)), 10)


def _iterating(k: int, folder: Path) -> Job:
    plans = discopt.ranked(discopt.Knapsack(*_items(100)))
    return lambda: sum(1 for _ in zip(range(k), plans, strict=False))


_JOBS: dict[str, tuple[int, Callable[[int, Path], Job]]] = {
    "Reading items, as pairs": (10**5, partial(_reading, ".txt")),
    "The same, as CSV": (10**5, partial(_reading, ".csv")),
    "The same, as JSON": (10**5, partial(_reading, ".json")),
    "Reading variables, as MPS": (10**4, partial(_reading, ".mps")),
    "Building a knapsack from lists": (10**6, _knapsack),
    "Building an allocation, 10 options a stage": (10**5, _allocation),
    "Building a sparse program": (10**5, lambda n, folder: _program(n)),
    "`best`, of 100 items": (10**6, _ranking),
    "`best(10)`, of a program without rows": (10**4, _ranking_a_program),
    "`ranked`, of 100 items": (10**6, _iterating),
}


def _resident(field: str) -> float:
    return 1024 * float(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def _measure(name: str, size: int) -> tuple[float, float]:
    with tempfile.TemporaryDirectory() as folder:
        job = _JOBS[name][1](size, Path(folder))
        Path("/proc/self/clear_refs").write_text("5")  # forgets the peak so far
        before, start = _resident("VmRSS"), time.perf_counter()
        job()
        return time.perf_counter() - start, (_resident("VmHWM") - before) / 1e6


def tenfold(seeds: int) -> None:
    """Each job at a large size and at ten times that, in a fresh process. Needs Linux."""
    print("| Job | Size | Seconds | Tenfold | Peak, MB | Tenfold |\n|---|--:|--:|--:|--:|--:|")
    with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
        for name, (size, _) in _JOBS.items():
            (seconds, peak), (longer, higher) = (
                min(pool.apply(_measure, (name, size * factor)) for _ in range(seeds))
                for factor in (1, 10)
            )
            figures = f"{seconds:.2f} | {longer:.1f} | {peak:,.0f} | {higher:,.0f}"
            print(f"| {name} | {size:,} | {figures} |", flush=True)


def growth(seeds: int) -> None:
    """Resident memory over this many times 100,000 solves, abandoned iterators and errors."""
    families = discopt.testing.FAMILIES
    problems = [p for family in families for p in discopt.testing.instances(family, 2)]
    print("| Calls | Resident, MB |\n|--:|--:|")
    for call in range(100_000 * seeds + 1):
        problem = problems[call // 3 % len(problems)]
        if call % 3 == 0:
            discopt.solve(problem)
        elif call % 3 == 1:
            list(islice(discopt.ranked(problem), 2))
        else:
            with suppress(ZeroDivisionError):
                discopt.solve(discopt.BlackBox(problem, accept=lambda x: bool(1 // 0)))
        if call % 20_000 == 0:
            print(f"| {call:,} | {_resident('VmRSS') / 1e6:.1f} |", flush=True)


def iterating(seeds: int) -> None:
    """A million plans of `ranked`, of 100 items, and ten million, against DISCOPT_BASELINE."""
    heading("Plans", "Baseline")
    setup = "from itertools import islice; problem = discopt.Knapsack(*items)"
    job = "sum(plan.objective for plan in islice(discopt.ranked(problem), k))"
    knapsacks = [instances.knapsack("uncorrelated", 100, 1000, seed) for seed in range(seeds)]
    for k in (10**6, 10**7):
        report(f"{k:,}", [baseline.race(setup, job, items=items, k=k) for items in knapsacks])
