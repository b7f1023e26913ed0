"""The suites for facility location."""

from __future__ import annotations

import csv
import re
from functools import partial
from typing import Any

import discopt

from . import location_instances as make
from .instances import data_folder
from .integer_programs import afresh
from .race import Lap, ask, heading, race, report, timed

_PEERS = ("HiGHS", "SCIP")


def _race(problem: Any, cap: float = 30) -> Lap:
    return race(partial(afresh, problem), make.location_model(problem), _PEERS, cap)


def sizes(seeds: int) -> None:
    """30 sites, 60 customers and 8 sizes; and the 100 best layouts."""
    heading("Task")
    problems = [make.one_product(30, 60, 8, seed) for seed in range(seeds)]
    laps = list(map(_race, problems))
    report("the best layout", laps)
    rankings = [timed(partial(afresh, problem, discopt.best, k=100))[0] for problem in problems]
    laps = [lap._replace(ours=seconds) for lap, seconds in zip(laps, rankings, strict=True)]
    report("its 100 best, against their best one", laps)


def large_sizes(seeds: int) -> None:
    """100 sites, 500 customers and 5 sizes, for at most 30 s."""
    print("| Seed | Status | Seconds | Gap, % | Peak, MB | HiGHS's plan, % above | SCIP's |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for seed in range(seeds):
        problem = make.one_product(100, 500, 5, seed)
        result, model = discopt.solve(problem, time_limit=30), make.location_model(problem)
        theirs = [ask(name, model, 30).objective for name in _PEERS]
        cells = [
            f"{100 * (each / (result.objective or 1) - 1):.2f}" if each else "none"
            for each in theirs
        ]
        seconds, megabytes = result.stats["seconds"], result.stats["peak_bytes"] / 1e6
        figures = f"{seconds:.2g} | {100 * result.gap:.3f} | {megabytes:.0f}"
        print(f"| {seed} | {result.status} | {figures} | {' | '.join(cells)} |")


def _warehouses(large: bool) -> list[tuple[str, Any, float]]:
    cases = []
    with open(data_folder("cflp") / "optima.csv", newline="") as file:
        for row in csv.DictReader(file):
            given = re.search(r"capacity=(\d+)", row["source"])
            if bool(given) == large:
                missing: Any = {"capacity": int(given[1])} if given else {}
                problem = discopt.read(data_folder("cflp") / row["file"], **missing)
                cases.append(
                    (
                        f"{row['file'][:-4]} {given[1] if given else ''}",
                        problem,
                        float(row["value"]),
                    )
                )
    return cases


def warehouses(seeds: int) -> None:
    """OR-Library's cap41 to cap134."""
    heading("Files")
    report("all 37", [_race(problem) for _, problem, _ in _warehouses(False)])


def large_warehouses(seeds: int) -> None:
    """OR-Library's capa, capb and capc without peers, for at most 30 s each."""
    print("| File, capacity | Status | Seconds | % above the optimum |\n|---|---|--:|--:|")
    for name, problem, value in _warehouses(True):
        result = discopt.solve(problem, time_limit=30)
        if result.objective is None or result.bound > value + 0.01:
            raise AssertionError(f"{name}: {result!r} does not bracket {value}")
        excess = abs(100 * (result.objective / value - 1))
        print(f"| {name} | {result.status} | {result.stats['seconds']:.2g} | {excess:.3f} |")


def products(seeds: int) -> None:
    """Two stages, and three products; peers capped at 30 s."""
    heading("Problem")
    for build in (make.two_stage, make.variants, make.processing, make.industries):
        problems = [build(seed) for seed in range(seeds)]
        report(type(problems[0]).__name__, list(map(_race, problems)))
