"""The suites for knapsacks and allocations with several resources."""

from __future__ import annotations

from functools import partial
from itertools import product
from typing import Any

import numpy as np

import discopt
from discopt.algorithms import LocalStochastic, QueueGreedy, Yukhymenko

from . import baseline
from .instances import known, multi_knapsack
from .model import allocation_model, knapsack_model
from .one_resource import solve_knapsack
from .race import ask, heading, race, report, timed
from .solvers import GENERAL

_FILES = {"5 × 100": 1, "5 × 250": 2, "10 × 100": 4, "30 × 250": 8, "30 × 500": 9}


def _chu_beasley(size: str, index: int) -> tuple[Any, float]:
    return known("mkp", f"mknapcb{_FILES[size]}.txt", index)


def _spread(count: int, total: int = 30) -> list[int]:
    """The middles of equal parts, which covers the three tightnesses evenly."""
    return sorted({(2 * i + 1) * total // (2 * count) for i in range(count)})


def _race(size: str, index: int, cap: float) -> Any:
    problem = _chu_beasley(size, index)[0]
    data = problem.values, problem.weights, problem.capacity
    return race(partial(solve_knapsack, *data), knapsack_model(*data), GENERAL, cap)


def proofs(seeds: int) -> None:
    """Chu and Beasley's 5 × 100, three instances per seed; and their 1,000 best plans."""
    heading("Resources × items")
    indices = _spread(3 * seeds)
    laps = [_race("5 × 100", index, 120) for index in indices]
    report("5 × 100", laps)
    rankings = [
        timed(partial(discopt.best, _chu_beasley("5 × 100", i)[0], 1000))[0] for i in indices
    ]
    laps = [lap._replace(ours=seconds) for lap, seconds in zip(laps, rankings, strict=True)]
    report("its 1,000 best, against their best one", laps)


def ranked_resources(seeds: int) -> None:
    """The 1,000 best of Chu and Beasley's 5 × 100, three per seed, against DISCOPT_BASELINE."""
    heading("Resources × items", "Baseline")
    laps = []
    for index in _spread(3 * seeds):
        problem = _chu_beasley("5 × 100", index)[0]
        data = problem.values, problem.weights, problem.capacity
        job = "discopt.best(discopt.Knapsack(*data), 1000).objective.tolist()"
        laps.append(baseline.race("", job, data=data))
    report("5 × 100", laps)


def long_proofs(seeds: int) -> None:
    """Chu and Beasley's 10 × 100 and 5 × 250, one of each per seed; peers capped at 120 s."""
    heading("Resources × items")
    for size in ("10 × 100", "5 × 250"):
        report(size, [_race(size, index, 120) for index in _spread(seeds)])


def all_proofs(seeds: int) -> None:
    """All 90 of those three sizes, without peers."""
    print(
        "| Resources × items | Proved | Median, s | Slowest, s | Peak, MB |\n|---|--:|--:|--:|--:|"
    )
    for size in ("5 × 100", "10 × 100", "5 × 250"):
        rows = []
        for index in range(30):
            problem, optimum = _chu_beasley(size, index)
            result = discopt.solve(problem)
            if (result.status, result.objective) != ("optimal", optimum):
                raise AssertionError(f"{size}, instance {index}: {result}")
            rows.append((result.stats["seconds"], result.stats["peak_bytes"] / 1e6))
        (median, _), (slowest, peak) = np.median(rows, axis=0), np.max(rows, axis=0)
        print(f"| {size} | {len(rows)} | {median:.2g} | {slowest:.2g} | {peak:.1f} |", flush=True)


def open_problems(seeds: int) -> None:
    """Percent below the best known value: discopt after 1 s, the peers after 10 s."""
    groups = {size: [_chu_beasley(size, i) for i in _spread(seeds)] for size in list(_FILES)[3:]}
    groups["Khan's I07–I13"] = [known("mmkp", f"I{7 + i:02}", 0) for i in _spread(seeds, 7)]
    print(
        f"| Instances | discopt | {' | '.join(GENERAL)} | Best peer on each |\n|---|" + "--:|" * 5
    )
    for name, problems in groups.items():
        rows = []
        for problem, record in problems:
            data = np.array(problem.values), np.array(problem.weights), problem.capacity
            staged = isinstance(problem, discopt.Allocation)
            model = allocation_model(*data, maximize=True) if staged else knapsack_model(*data)
            theirs = [ask(peer, model, 10).objective or 0 for peer in GENERAL]
            ours = discopt.solve(problem, time_limit=1).objective or 0
            rows.append(100 * (1 - np.array([ours, *theirs, max(theirs)]) / record))
        print(
            f"| {name} | " + " | ".join(f"{gap:.3f}" for gap in np.mean(rows, axis=0)) + " |",
            flush=True,
        )


def claims(seeds: int) -> None:
    """The sources' claims: what a first incumbent saves, and which A(order, α, β) is best."""
    problems = [discopt.Knapsack(*multi_knapsack(5, 25, 0.5, seed)) for seed in range(4 * seeds)]
    print(
        "| Bound, search | Time saved by `QueueGreedy` | By `LocalStochastic` | Its nodes saved |"
    )
    print("|---|--:|--:|--:|")
    for bound, search in product(("dantzig", "lp"), ("best", "depth")):
        costs = []
        for heuristic in (None, QueueGreedy(), LocalStochastic(iterations=20)):
            algorithm = Yukhymenko(bound=bound, search=search, heuristic=heuristic)
            runs = [timed(partial(algorithm.solve, problem)) for problem in problems]
            pairs = [(seconds, result.stats["iterations"]) for seconds, result in runs]
            costs.append(np.exp(np.log(pairs).mean(axis=0)))
        greedy, (time, nodes) = costs[0][0] / costs[1][0], costs[0] / costs[2]
        print(f"| {bound}, {search} | {greedy:.2f} | {time:.2f} | {nodes:.2f} |", flush=True)

    cases = [_chu_beasley("5 × 100", index) for index in _spread(3 * seeds)]
    print("\n| % below the optimum after 20 ms | β = 1 | 2 | 3 | 4 |\n|---|--:|--:|--:|--:|")
    for order, alpha in product((1, 2), (1, 2, 3, 5, 8)):
        gaps = []
        for beta in (1, 2, 3, 4):
            search_ = LocalStochastic(order=order, alpha=alpha, beta=beta, iterations=10**12)
            shares = [
                (search_.solve(p, time_limit=0.02).objective or 0) / best for p, best in cases
            ]
            gaps.append(f"{100 * (1 - np.mean(shares)):.2f}")
        print(f"| A({order}, {alpha}, β) | {' | '.join(gaps)} |", flush=True)
