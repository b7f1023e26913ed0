"""The suites for knapsacks and allocations with one resource."""

from __future__ import annotations

import csv
import time
from collections import defaultdict
from functools import partial
from typing import Any

import numpy as np

import discopt

from . import baseline, instances
from .instances import data_folder
from .model import allocation_model, knapsack_model
from .race import Lap, ask, check, heading, race, report, timed
from .solvers import GENERAL, SOLVERS


def solve_knapsack(*data: Any) -> discopt.Result:
    return discopt.solve(discopt.Knapsack(*data))


def knapsack(seeds: int) -> None:
    """Pisinger's 13 classes: 1,000 items, weights up to 1,000 and 10,000, half the weight fits."""
    heading("Class")
    everything = []
    for kind in instances.KNAPSACK_CLASSES:
        laps = []
        for top in (1000, 10_000):
            for seed in range(seeds):
                data = instances.knapsack(kind, 1000, top, seed)
                laps.append(
                    race(partial(solve_knapsack, *data), knapsack_model(*data), SOLVERS, 1.5)
                )
        report(kind, laps)
        everything += laps
    report("**all**", everything)


def published(seeds: int) -> None:
    """Every public knapsack file with a known optimum, for at most 60 s each."""
    folder = data_folder("kp")
    times, unproved = defaultdict(list), defaultdict(list)
    with open(folder / "optima.csv", newline="") as file:
        for row in csv.DictReader(file):
            problem = discopt.read(folder / row["file"], index=int(row["index"]))
            result, family = discopt.solve(problem, time_limit=60), row["file"].split("/")[0]
            optimum = float(row["value"])
            assert result.objective is not None
            if not result.objective - 1e-4 <= optimum <= result.bound + 1e-4:
                raise AssertionError(f"{row}: {result}")
            times[family].append(result.stats["seconds"])
            if result.status != "optimal":
                unproved[family].append(f"{row['file']} ({result.status}, gap {result.gap:.1e})")
    print("| Files | Proved | Median, ms | Slowest, s |\n|---|--:|--:|--:|")
    for family, seconds in times.items():
        proved = f"{len(seconds) - len(unproved[family])} of {len(seconds)}"
        print(f"| {family} | {proved} | {1e3 * np.median(seconds):.3g} | {max(seconds):.2g} |")
    for names in unproved.values():
        for name in names:
            print("not proved:", name)


def jooken(seeds: int) -> None:
    """Jooken's files, for at most 60 s each, against DISCOPT_BASELINE."""
    with open(data_folder("kp") / "optima.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["file"].startswith("jooken")]
    job = "(found := discopt.solve(problem, time_limit=60)).objective, found.bound"
    proofs: dict[str, list[float]] = {"discopt": [], "baseline": []}
    for row in rows:
        path = str((data_folder("kp") / row["file"]).resolve())
        outcomes = baseline.in_both("problem = discopt.read(path)", job, path=path)
        for times, (seconds, (objective, bound)) in zip(proofs.values(), outcomes, strict=True):
            if not objective <= int(row["value"]) <= bound:
                raise AssertionError(f"{row}: between {objective} and {bound}")
            times += [seconds] * (objective == bound)
    print("| Version | Proved | Slowest proof, s |\n|---|--:|--:|")
    for name, times in proofs.items():
        print(f"| {name} | {len(times)} of {len(rows)} | {max(times):.2g} |")


def almost_strongly(seeds: int) -> None:
    """Almost strongly correlated items, weights up to 10⁶, against DISCOPT_BASELINE."""
    heading("Items", "Baseline")
    job = "discopt.solve(discopt.Knapsack(*data)).objective"
    everything = []
    for n in (1000, 3000, 10_000):
        drawn = (
            instances.knapsack("almost strongly correlated", n, 10**6, s) for s in range(seeds)
        )
        laps = [baseline.race("", job, data=data) for data in drawn]
        report(f"{n:,}", laps)
        everything += laps
    report("**all**", everything)


def _solve_allocation(*data: Any) -> discopt.Result:
    return discopt.solve(discopt.Allocation(*data, maximize=False))


def allocation(seeds: int) -> None:
    """Real-valued allocation at Struchenkov's sizes."""
    heading("Stages × options")
    everything: list[Lap] = []
    for stages, options in ((400, 13), (400, 45), (600, 70)):
        laps = []
        for seed in range(seeds):
            data = instances.allocation(stages, options, seed)
            model = allocation_model(*data, maximize=False)
            laps.append(race(partial(_solve_allocation, *data), model, GENERAL, 30))
        report(f"{stages} × {options}", laps)
        everything += laps
    report("**all**", everything)


def _best(data: tuple[Any, ...], k: int) -> discopt.Ranking:
    return discopt.best(discopt.Knapsack(*data), k)


def _first(data: tuple[Any, ...]) -> discopt.Plan:
    return next(discopt.ranked(discopt.Knapsack(*data)))


def ranking(seeds: int) -> None:
    """The million best of 100 items, and the thousand best of 10,000."""
    print("| 100 items | 10⁶ best, s | HiGHS, 10 best, s | Share | × filling | Bytes a plan |")
    print("|---|--:|--:|--:|--:|--:|")
    for kind in instances.KNAPSACK_CLASSES[:3]:
        rows = []
        for seed in range(seeds):
            data = instances.knapsack(kind, 100, 1000, seed)
            ours, top = timed(partial(_best, data, 10**6))
            answer = ask("HiGHS", knapsack_model(*data, plans=10), 60)
            check("HiGHS", answer, top.objective[9], True)
            filling, _ = timed(partial(np.ones, top.x.shape, top.x.dtype))
            extra = (top.stats["peak_bytes"] - top.x.nbytes - top.objective.nbytes) / len(top)
            rows.append((ours, answer.seconds, ours / answer.seconds, ours / filling, extra))
        means = np.exp(np.log(rows).mean(axis=0))
        print(f"| {kind} | " + " | ".join(f"{mean:.2g}" for mean in means) + " |", flush=True)

    print("\n| 10,000 items, weights to 10⁷ | 1,000 best, s | Peak, MB | First ÷ `solve` |")
    print("|---|--:|--:|--:|")
    for kind in instances.KNAPSACK_CLASSES[:6]:
        runs = []
        for seed in range(seeds):
            data = instances.knapsack(kind, 10_000, 10**7, seed)
            seconds, top = timed(partial(_best, data, 1000))
            if top.status != "optimal":
                raise AssertionError(f"discopt ended with {top!r}")
            first = timed(partial(_first, data))[0] / timed(partial(solve_knapsack, *data))[0]
            runs.append((seconds, top.stats["peak_bytes"] / 1e6, first))
        seconds, peak, first = np.exp(np.log(runs).mean(axis=0))
        print(f"| {kind} | {seconds:.2g} | {peak:.0f} | {first:.1f} |", flush=True)


def small(seeds: int) -> None:
    """Building and solving 10 items from lists. Here OR-Tools' building counts too."""
    from ortools.algorithms.python import knapsack_solver

    def theirs(values: list[int], weights: list[int], capacity: int) -> int:
        method = knapsack_solver.SolverType.KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER
        solver = knapsack_solver.KnapsackSolver(method, "")
        solver.init(values, [weights], [capacity])
        return int(solver.solve())

    def ours(values: list[int], weights: list[int], capacity: int) -> Any:
        return discopt.solve(discopt.Knapsack(values, weights, capacity)).objective

    drawn = [instances.knapsack("uncorrelated", 10, 1000, seed) for seed in range(1000)]
    problems = [
        (values.tolist(), weights.tolist(), capacity) for values, weights, capacity in drawn
    ]
    times, answers = defaultdict(list), {}
    for _ in range(5 * seeds):
        for solve in (ours, theirs):
            start = time.perf_counter()
            answers[solve] = [solve(*problem) for problem in problems]
            times[solve].append((time.perf_counter() - start) / len(problems) * 1e6)
    if answers[ours] != answers[theirs]:
        raise AssertionError("discopt and OR-Tools disagree")
    mine, other = np.median(times[ours]), np.median(times[theirs])
    print(f"discopt {mine:.1f} µs, OR-Tools {other:.1f} µs: {mine / other:.1f} times as long")
