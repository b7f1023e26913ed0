"""The suites for integer programs and generalised assignment."""

from __future__ import annotations

from collections.abc import Iterable
from functools import partial
from typing import Any

import discopt

from . import baseline
from .instances import data_folder, known
from .model import assignment_model, program_model
from .race import Lap, ask, check, heading, race, report, timed
from .solvers import GENERAL

_SMALL = "p0033 lseu mod008 p0201 p0282 stein27 enigma bm23 sentoy pipex gt2 p0548"
_LARGER = "p2756.mps mod010.mps l152lav.mps stein45.mps air01.mps scp41.txt scp61.txt scpe1.txt"


def afresh(problem: Any, verb: Any = discopt.solve, **keywords: Any) -> Any:
    """Our time includes building the problem from its arrays."""
    return verb(type(problem)(**problem._arguments()), **keywords)


def _race_programs(files: Iterable[str]) -> None:
    heading("Instance")
    laps = []
    for file in files:
        problem = known("ilp", file)[0]
        laps.append(race(partial(afresh, problem), program_model(problem), GENERAL, 60))
        report(file.split(".")[0], laps[-1:])
    report("**all**", laps)


def miplib(seeds: int) -> None:
    """Twelve small programs of MIPLIB 2 and 3."""
    _race_programs(f"{name}.mps" for name in _SMALL.split())


def miplib_rest(seeds: int) -> None:
    """Larger ones, and set covering."""
    _race_programs(_LARGER.split())


def miplib_ranking(seeds: int) -> None:
    """The 100 best plans, against HiGHS with no-good cuts, capped at 60 s."""
    heading("Instance")
    laps = []
    for name in ("p0033", "lseu", "mod008", "stein27"):
        problem = known("ilp", f"{name}.mps")[0]
        ours, top = timed(partial(afresh, problem, discopt.best, k=100))
        answer = ask("HiGHS", program_model(problem, 100), 60)
        if answer.proved:
            check("HiGHS", answer, top[99].objective, problem.maximize)
        laps.append(Lap(ours, answer.seconds, "HiGHS" if answer.proved else "cap"))
        report(name, laps[-1:])
    report("**all**", laps)


def long_rankings(seeds: int) -> None:
    """The 1,000 best plans of the twelve small programs, against DISCOPT_BASELINE."""
    heading("1,000 best plans", "Baseline")
    laps = []
    for name in _SMALL.split():
        path = str((data_folder("ilp") / f"{name}.mps").resolve())
        job = "discopt.best(problem, 1000).objective.tolist()"
        laps.append(baseline.race("problem = discopt.read(path)", job, path=path))
        report(name, laps[-1:])
    report("**all**", laps)


def assignment(seeds: int) -> None:
    """Generalised assignment: types c and e with 100 jobs; peers capped at 20 s."""
    heading("Instance")
    laps = []
    for name in ("c05100", "c10100", "c20100", "e05100", "e10100", "e20100"):
        problem = known("gap", name)[0]
        laps.append(race(partial(afresh, problem), assignment_model(problem), GENERAL, 20))
        report(name, laps[-1:])
    report("**all**", laps)


def all_assignments(seeds: int) -> None:
    """Types a to e without peers, for at most 5 s each."""
    print("| Type | Proved | Slowest proof, s | Worst plan, % above the best known |")
    print("|---|--:|--:|--:|")
    for kind in "abcde":
        times, excess = [], 0.0
        for size in ("05100", "10100", "20100", "05200", "10200", "20200"):
            problem, value = known("gap", kind + size)
            result = discopt.solve(problem, time_limit=5)
            if result.objective is None or result.bound > value:
                raise AssertionError(f"{kind}{size}: {result} does not bracket {value}")
            times += [result.stats["seconds"]] * (result.status == "optimal")
            excess = max(excess, 100 * (result.objective / value - 1))
        print(f"| {kind} | {len(times)} of 6 | {max(times, default=0):.2g} | {excess:.2f} |")
