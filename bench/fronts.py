"""The suites for fronts."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np

import discopt

from .instances import known
from .integer_programs import afresh
from .model import Model, knapsack_model, program_model
from .race import Lap, ask, heading, report, timed

_KNAPSACKS = {
    "2 objectives, 100 items": ("mobkp/random/2D/100_1.in", "voptlib/2KP100-1A.dat"),
    "3 objectives, 50 items": ("kirlik_kp/KP_p-3_n-50_ins-1.dat", "mobkp/random/3D/50_1.in"),
}
_LARGEST = (
    "mobkp/random/2D/500_1.in",
    "mobkp/random/2D/750_1.in",
    "mobkp/random/3D/70_1.in",
    "mobkp/random/3D/100_1.in",
    "mobkp/random/4D/40_1.in",
    "mobkp/random/5D/20_1.in",
    "mobkp/random/6D/20_1.in",
    "zitzler/knapsack.100.2",
    "zitzler/knapsack.250.2",
    "kirlik_ap/AP_p-3_n-15_ins-1.dat",
)


def mixed_signs(seed: int) -> discopt.IntegerProgram:
    """Three objectives, 30 binaries and 10 rows, all with entries of both signs."""
    rng = np.random.default_rng(seed)
    rows = rng.integers(-30, 101, (10, 30))
    costs = rng.integers(-30, 101, (3, 30))
    return discopt.IntegerProgram(costs, rows, rows.sum(axis=1) // 2, maximize=True)


def _race(problem: Any, model: Model, cap: float) -> Lap:
    ours, front = timed(partial(afresh, problem, discopt.pareto))
    winner = "cap"
    for name in ("CP-SAT", "SCIP", "HiGHS"):
        answer = ask(name, model, cap)
        if answer.proved and answer.objective != len(front):
            print(f"  ({name} found {answer.objective} points, and discopt {len(front)})")
        if answer.seconds < cap:
            cap, winner = answer.seconds, name
    return Lap(ours, cap, winner)


def fronts(seeds: int) -> None:
    """Complete fronts, against a loop over boxes on each peer, capped at 60 s."""
    heading("Problem")
    for name, files in _KNAPSACKS.items():
        problems = [known("mokp", file)[0] for file in files[:seeds]]
        report(
            name, [_race(p, knapsack_model(p.values, p.weights, p.capacity), 60) for p in problems]
        )
    programs = map(mixed_signs, range(seeds))
    report("3 objectives, 30 binaries, 10 rows", [_race(p, program_model(p), 60) for p in programs])


def published_fronts(seeds: int) -> None:
    """The largest public instances of each kind, without peers."""
    print("| File | Points | Published | Seconds | Peak, MB |\n|---|--:|--:|--:|--:|")
    for file in _LARGEST:
        problem, count = known("mokp", file)
        front = discopt.pareto(problem)
        seconds, megabytes = front.stats["seconds"], front.stats["peak_bytes"] / 1e6
        print(f"| {file} | {len(front):,} | {count:,.0f} | {seconds:.2g} | {megabytes:.0f} |")
