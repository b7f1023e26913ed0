"""The suites for linear and quadratic assignment."""

from __future__ import annotations

import csv
from functools import partial
from heapq import heappop, heappush
from itertools import count
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment, quadratic_assignment

import discopt

from . import baseline
from .instances import data_folder
from .integer_programs import afresh
from .race import Lap, heading, report, timed


def murty(costs: Any, k: int) -> list[float]:
    """The k least costs, by Murty's partition on SciPy. Each part keeps only its open rows."""
    heap: list[tuple[float, int, float, Any, Any]] = []
    serial, found = count(), list[float]()

    def add(fixed: float, table: Any) -> None:
        try:
            rows, columns = linear_sum_assignment(table)
        except ValueError:  # the part is empty
            return
        heappush(heap, (fixed + table[rows, columns].sum(), next(serial), fixed, table, columns))

    add(0, costs.astype(float))
    while heap and len(found) < k:
        total, _, fixed, table, columns = heappop(heap)
        found.append(total)
        while len(table):
            part, column = table.copy(), columns[0]
            part[0, column] = np.inf
            add(fixed, part)
            fixed += table[0, column]
            table, columns = (
                np.delete(table[1:], column, axis=1),
                columns[1:] - (columns[1:] > column),
            )
        if len(heap) > 2 * (k - len(found)) + 1000:
            heap[:] = sorted(heap)[: k - len(found)]
    return found


def assignments(seeds: int) -> None:
    """The 10,000 best assignments of 100 × 100 uniform costs, against Murty's method on SciPy."""
    heading("Task")
    laps = []
    for seed in range(seeds):
        costs = np.random.default_rng(seed).random((100, 100))
        ours, top = timed(partial(afresh, discopt.LinearAssignment(costs), discopt.best, k=10_000))
        theirs, totals = timed(partial(murty, costs, 10_000))
        if not np.allclose(top.objective, totals, 1e-9, 0):
            raise AssertionError("the two rankings differ")
        laps.append(Lap(ours, theirs, "SciPy"))
    report("10,000 best", laps)


def ranked_assignments(seeds: int) -> None:
    """The 200 best assignments of uniform costs, against DISCOPT_BASELINE."""
    heading("Costs", "Baseline")
    setup = "problem = discopt.LinearAssignment(costs)"
    job = "discopt.best(problem, 200).objective.tolist()"
    for n in (100, 1000):
        reals = [np.random.default_rng(seed).random((n, n)) for seed in range(seeds)]
        integers = [(10**6 * costs).astype(np.int64) for costs in reals]
        for kind, tables in (("reals", reals), ("integers", integers)):
            laps = [baseline.race(setup, job, costs=costs) for costs in tables]
            report(f"{n:,} × {n:,} {kind}", laps)


def _qaplib(least: int, most: int) -> list[tuple[str, Any, int]]:
    with open(data_folder("qap") / "optima.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    cases = [
        (row["file"][:-4], discopt.read(data_folder("qap") / row["file"]), int(row["value"]))
        for row in rows
    ]
    return [case for case in cases if least <= case[1]._length <= most]


def qaplib_proofs(seeds: int) -> None:
    """QAPLIB up to n = 15 with no limit, and up to n = 20 for at most 3 s each."""
    print("| n | Proved | Slowest proof, s | Not proved |\n|---|--:|--:|---|")
    for least, most, limit in ((1, 15, None), (16, 20, 3)):
        times, missed = [], []
        for name, problem, value in _qaplib(least, most):
            result = discopt.solve(problem, time_limit=limit)
            if result.objective is None or not result.bound <= value <= result.objective:
                raise AssertionError(f"{name}: {result!r} does not bracket {value}")
            times += [result.stats["seconds"]] * (result.status == "optimal")
            missed += [name] * (result.status != "optimal")
        proved = f"{len(times)} of {len(times) + len(missed)}"
        print(f"| to {most} | {proved} | {max(times):.2g} | {' '.join(missed)} |")


def qaplib_plans(seeds: int) -> None:
    """QAPLIB from n = 16 to 30: percent above the best known, after 1 s and by SciPy."""
    rows = []
    for _, problem, value in _qaplib(16, 30):
        ours = problem.evaluate(discopt.solve(problem, time_limit=1).x)
        options = {"rng": np.random.default_rng(0)}
        theirs = min(
            quadratic_assignment(problem.A, problem.B, method, options).fun
            for method in ("faq", "2opt")
        )
        rows.append([100 * (each - value) / max(value, 1) for each in (ours, theirs)])
    ours_above, theirs_above = np.transpose(rows)
    print("| | Mean | Worst | Worse than the other on |\n|---|--:|--:|--:|")
    for name, own, other in (
        ("discopt", ours_above, theirs_above),
        ("SciPy", theirs_above, ours_above),
    ):
        worse = f"{(own > other).sum()} of {len(rows)}"
        print(f"| {name} | {own.mean():.2f} | {own.max():.2f} | {worse} |")
