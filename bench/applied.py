"""The suite for the applied models."""

from __future__ import annotations

import time
from functools import partial
from typing import Any

import numpy as np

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


def _race(build: Any, seed: int) -> tuple[bool, bool, float]:
    """Whether we have a proof, whether HiGHS has, and by what share our plan is the better one."""
    start = time.perf_counter()
    problem = build(seed)
    result = discopt.solve(problem, time_limit=_SECONDS - (time.perf_counter() - start))
    answer = ask("HiGHS", program_model(problem._program), _SECONDS)
    ours, theirs, proved = result.objective, answer.objective, result.status == "optimal"
    if ours is None or theirs is None:
        return proved, answer.proved, (theirs is None) - (ours is None)
    if proved:
        check("HiGHS", answer, ours, problem.maximize)
    lead = (ours - theirs) / (max(abs(ours), abs(theirs)) or 1)
    return proved, answer.proved, round(lead if problem.maximize else -lead, 6)


def applied(seeds: int) -> None:
    """The applied models against HiGHS on the same program, for at most 3 s each."""
    print("| Model | Proved | By HiGHS | Our plan is better | Worse | Worse by at most, % |")
    print("|---|--:|--:|--:|--:|--:|")
    for name, build in _MAKERS.items():
        ours, theirs, leads = np.transpose([_race(build, seed) for seed in range(seeds)])
        counts = (int(each.sum()) for each in (ours, theirs, leads > 0, leads < 0))
        loss = f"{-100 * leads.min():.2g}" if leads.min() < 0 else ""
        print(f"| {name} | {' | '.join(map(str, counts))} | {loss} |", flush=True)
