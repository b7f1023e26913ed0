"""The suites on the public mixed-integer programs. Each solver reads the files itself, in a process
of its own, and only its solve is timed."""

from __future__ import annotations

import csv
import gzip
import math
import multiprocessing
import os
import statistics
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

import discopt
from discopt import _tuning

from .instances import data_folder
from .solvers import Answer, timed_call

_CAP = 10
#: Seconds beyond the cap for a solver to start, read its file and answer, before it is killed.
_ALLOWANCE = 10


def _ours(path: str) -> Answer:
    problem = discopt.read(path)
    seconds, result = timed_call(lambda: discopt.solve(problem, time_limit=_CAP))
    return Answer(seconds, result.status in ("optimal", "infeasible"), result.objective)


def _highs(path: str) -> Answer:
    import highspy

    solver = highspy.Highs()
    options = {"output_flag": False, "mip_rel_gap": 0.0, "threads": 1, "time_limit": 1.0 * _CAP}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.readModel(path)
    seconds, _ = timed_call(solver.run)
    info, proved = solver.getInfo(), solver.getModelStatus().name in ("kOptimal", "kInfeasible")
    found = info.primal_solution_status == 2
    return Answer(seconds, proved, info.objective_function_value if found else None)


def _scip(path: str) -> Answer:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.readProblem(path)
    solver.setParam("limits/time", _CAP)
    seconds, _ = timed_call(solver.optimize)
    proved = solver.getStatus() in ("optimal", "infeasible")
    return Answer(seconds, proved, solver.getObjVal() if solver.getNSols() else None)


def _cp_sat(path: str) -> Answer:
    """CP-SAT takes continuous variables as whole numbers of small steps."""
    from ortools.linear_solver.python import model_builder

    model, solver = model_builder.Model(), model_builder.Solver("sat")
    model.import_from_mps_file(path)
    solver.set_time_limit_in_seconds(_CAP)
    solver.set_solver_specific_parameters("num_workers:1")
    seconds, status = timed_call(lambda: solver.solve(model))
    found = status.name in ("OPTIMAL", "FEASIBLE")
    proved = status.name in ("OPTIMAL", "INFEASIBLE")
    return Answer(seconds, proved, solver.objective_value if found else None)


_SOLVERS = {"discopt": _ours, "HiGHS": _highs, "SCIP": _scip, "CP-SAT": _cp_sat}


def _serve(name: str, pipe: Connection) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    while True:
        pipe.send(_SOLVERS[name](pipe.recv()))


def _answers(name: str, paths: list[str]) -> Iterator[Answer]:
    """A solver that overruns or dies is started again, and counts as having found nothing."""
    context, process = multiprocessing.get_context("spawn"), None
    for path in paths:
        if process is None:
            pipe, theirs = context.Pipe()
            process = context.Process(target=_serve, args=(name, theirs), daemon=True)
            process.start()
            theirs.close()
        pipe.send(path)
        try:
            answer = pipe.recv() if pipe.poll(_CAP + _ALLOWANCE) else None
        except EOFError:
            answer = None
        if answer is None:
            process.kill()
            process, answer = None, Answer(_CAP, False, None)
        in_time = answer.proved and answer.seconds <= _CAP
        yield answer if in_time else answer._replace(seconds=_CAP, proved=False)
    if process is not None:
        process.kill()


def _files() -> dict[Path, float | None]:
    """Each file, with its optimum if that is known."""
    folder = data_folder("mip")
    with open(folder / "optima.csv") as table:
        return {
            folder / row["file"]: float(row["value"]) if row["status"] == "optimal" else None
            for row in csv.DictReader(table)
        }


def _contradicts(answer: Answer, optimum: float | None) -> bool:
    """All the files minimise. A few published values hold only to a gap, so less may be right."""
    if optimum is None or not answer.proved:
        return False
    return answer.objective is None or answer.objective > optimum + 1e-5 * (1 + abs(optimum))


def _summarise(collection: str, rows: list[dict[str, Answer]]) -> None:
    for name in rows[0]:
        pairs = [(row["discopt"], row[name]) for row in rows]
        proved = sum(theirs.proved for _, theirs in pairs)
        missed = sum(theirs.proved and not ours.proved for ours, theirs in pairs)
        planless = sum(t.objective is not None and o.objective is None for o, t in pairs)
        logs = [math.log(t.seconds / o.seconds) for o, t in pairs if o.proved or t.proved]
        ratio = math.exp(statistics.fmean(logs or [0]))
        print(f"| {collection} | {name} | {proved} | {missed} | {planless} | {ratio:.2f} |")


def _race(names: tuple[str, ...]) -> None:
    files, rows = _files(), []
    with tempfile.TemporaryDirectory() as folder:
        paths = [str(Path(folder, f"{k}.mps")) for k in range(len(files))]
        for file, path in zip(files, paths, strict=True):
            # CP-SAT takes a file with text after its end for an empty program.
            text, end, _ = gzip.decompress(file.read_bytes()).partition(b"\nENDATA")
            Path(path).write_bytes(text + end + b"\n")
        streams = (_answers(name, paths) for name in names)
        for (file, optimum), *answers in zip(files.items(), *streams, strict=True):
            if _contradicts(answers[0], optimum):
                raise AssertionError(f"{file.name}: {answers[0]}, but the optimum is {optimum}")
            # A peer's wrong proof counts as none.
            wrong = Answer(_CAP, False, None)
            answers = [wrong if _contradicts(each, optimum) else each for each in answers]
            rows.append(dict(zip(names, answers, strict=True)))
            cells = (f"{each.seconds:.3f}" if each.proved else each.objective for each in answers)
            print(file.name.removesuffix(".mps.gz"), *cells, flush=True)
    print("\n| Files | Solver | Proved | Of those, missed by us | Only it has a plan | Ratio |")
    print("|---|---|--:|--:|--:|--:|")
    for collection in dict.fromkeys(file.parent.name for file in files):
        own = (row for file, row in zip(files, rows, strict=True) if file.parent.name == collection)
        _summarise(collection, list(own))
    _summarise("**all**", rows)


def public_programs(seeds: int) -> None:
    """All public programs against HiGHS, on one thread each, for at most 10 s a file."""
    _race(("discopt", "HiGHS"))


def public_programs_all_peers(seeds: int) -> None:
    """The same with SCIP and CP-SAT too, which takes two hours."""
    _race(tuple(_SOLVERS))


def audited_programs(seeds: int) -> None:
    """Solve each public program again with its best plan known. This is for a checked build."""
    usual, audited = _tuning.default, 0
    for file in _files():
        problem: Any = discopt.read(file)
        plan = discopt.solve(problem, algorithm="BranchAndCut", time_limit=seeds).x
        if plan is not None:
            print(file.name, flush=True)
            _tuning.default = replace(usual, known_plan=tuple(plan))
            discopt.solve(problem, algorithm="BranchAndCut", time_limit=seeds)
            _tuning.default, audited = usual, audited + 1
    print(f"No step cut off the known plan of any of {audited} files.")
