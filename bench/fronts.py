"""The suites for fronts."""

from __future__ import annotations

import statistics
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import discopt

from .baseline import in_baseline
from .instances import data_folder, known
from .integer_programs import afresh
from .model import Model, knapsack_model, program_model
from .race import Lap, ask, heading, report, timed

#: The files of each row, as patterns.
_BESIDE_THE_PEERS = {
    "2 objectives, 100 items": ("mobkp/random/2D/100_1.in", "voptlib/2KP100-1?.dat"),
    "3 objectives, 50 items": ("kirlik_kp/KP_p-3_n-50_ins-1.dat", "mobkp/random/3D/50_1.in"),
}
_BESIDE_THE_BASELINE = {
    "2 objectives, 100 items": ("mobkp/random/2D/100_1.in", "voptlib/2KP100-1?.dat"),
    "2 objectives, 300 items": ("mobkp/random/2D/300_1.in", "voptlib/2KP300-1?.dat"),
    "3 objectives, 60 and 70 items": ("kirlik_kp/KP_p-3_n-[67]0_*",),
    "3 objectives, 80 to 100 items": ("kirlik_kp/KP_p-3_n-[89]0_*", "kirlik_kp/KP_p-3_n-100_*"),
    "4 objectives, 30 and 40 items": ("kirlik_kp/KP_p-4_n-[34]0_*", "mobkp/random/4D/[34]0_1.in"),
    "5 and 6 objectives, 20 items": ("kirlik_kp/KP_p-5_n-20_*", "mobkp/random/[56]D/20_1.in"),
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


def _files(patterns: tuple[str, ...]) -> list[Path]:
    folder = data_folder("mokp").resolve()
    return [path for pattern in patterns for path in sorted(folder.glob(pattern))]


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
    for name, patterns in _BESIDE_THE_PEERS.items():
        problems: list[Any] = list(map(discopt.read, _files(patterns)[:seeds]))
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


def _beside_the_baseline(path: Path) -> list[float]:
    """The seconds of the baseline, of one thread and of two."""
    problem, job = discopt.read(path), "discopt.pareto(problem).objective.tolist()"
    theirs, points = in_baseline("problem = discopt.read(path)", job, path=path)
    times = [theirs]
    for threads in (1, 2):
        seconds, front = timed(partial(discopt.pareto, problem, threads=threads))
        if front.objective.tolist() != points:
            raise AssertionError(f"the fronts of {path} differ")
        times.append(seconds)
    return times


def front_speed(seeds: int) -> None:
    """Complete fronts of public knapsacks on one thread and on two, against DISCOPT_BASELINE."""
    print(
        "| Knapsacks | Files | Baseline, s | One thread, s | Two, s | Baseline ÷ one | One ÷ two |"
    )
    print("|---" + "|--:" * 6 + "|")
    for name, patterns in _BESIDE_THE_BASELINE.items():
        paths = _files(patterns)
        columns = zip(*map(_beside_the_baseline, paths), strict=True)
        baseline, one, two = map(statistics.geometric_mean, columns)
        figures = " | ".join(f"{x:.3g}" for x in (baseline, one, two, baseline / one, one / two))
        print(f"| {name} | {len(paths)} | {figures} |", flush=True)


def _near_front(objectives: int, items: int, seed: int) -> discopt.Front:
    numbers = np.random.default_rng(seed).integers(1, 1001, (objectives + 1, items))
    problem = discopt.Knapsack(numbers[1:], numbers[0], int(numbers[0].sum()) // 2)
    front = discopt.pareto(problem, tolerance=0.01)
    if front.status != "gap_reached":
        raise AssertionError(f"discopt ended with {front}")
    return front


def near_fronts(seeds: int) -> None:
    """Fronts of random knapsacks to a tolerance of 1%, without peers."""
    print("| Objectives | Items | Points | Seconds |\n|--:|--:|--:|--:|")
    for objectives, items in ((2, 1000), (2, 10_000), (3, 100), (3, 200), (3, 300), (4, 50)):
        found = [_near_front(objectives, items, seed) for seed in range(seeds)]
        points = statistics.geometric_mean(map(len, found))
        seconds = statistics.geometric_mean(front.stats["seconds"] for front in found)
        print(f"| {objectives} | {items:,} | {points:,.0f} | {seconds:.2g} |", flush=True)
