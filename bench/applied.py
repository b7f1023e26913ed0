"""The suite for the applied models."""

from __future__ import annotations

import time
from functools import partial
from typing import Any

import discopt

from . import model_instances as make
from .model import program_model
from .race import ask, check

_SECONDS = 3
_MAKERS: dict[str, Any] = {
    "Portfolio, 10 materials × 180 orders": partial(make.portfolio, materials=10, orders=180),
    "The same, for range": partial(make.portfolio, materials=10, orders=180, goal="range"),
    "Portfolio, 90 × 50": partial(make.portfolio, materials=90, orders=50),
    "Repairs, 67 units × 12 months": make.repairs,
    "The same, least violation": partial(make.repairs, room=0.95),
    "Ore, 40 faces × 16 intervals": make.ore,
    "Investment, 50 sites × 5 years: assets": partial(make.investment, goal="assets"),
    "The same: finished": partial(make.investment, goal="finished"),
    "The same: unfinished": partial(make.investment, goal="unfinished"),
    "Calendar, 60 products × 6 machines": make.calendar,
    "Towns, 20 enterprises × 6 towns": make.towns,
}


def applied(seeds: int) -> None:
    """The applied models against HiGHS on the same program, for at most 3 s each."""
    print("| Model | Our plans | HiGHS's plans | Our seconds | HiGHS's seconds |")
    print("|---|--:|--:|--:|--:|")
    for name, build in _MAKERS.items():
        rows = []
        for seed in range(seeds):
            start = time.perf_counter()
            problem = build(seed)
            result = discopt.solve(problem, time_limit=_SECONDS - (time.perf_counter() - start))
            seconds, proved = time.perf_counter() - start, result.status == "optimal"
            answer = ask("HiGHS", program_model(problem._program), _SECONDS)
            if proved:
                check("HiGHS", answer, result.objective or 0, problem.maximize)
            plans = [
                "none" if f is None else f"{f:,.6g}" for f in (result.objective, answer.objective)
            ]
            times = [(seconds, proved), (answer.seconds, answer.proved)]
            rows.append(plans + [f"{each:.2g}" if done else "–" for each, done in times])
        print(f"| {name} | {' | '.join(map('; '.join, zip(*rows, strict=True)))} |", flush=True)
