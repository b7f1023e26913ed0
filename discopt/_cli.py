"""The ``discopt`` command."""

from __future__ import annotations

import argparse
import json
import math
import os
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np

from . import __version__
from ._front import Front
from ._results import Interrupted, Plan, Ranking, Result, Status
from ._types import Array, Number
from ._verbs import algorithm_names, best, pareto, solve
from .io import FORMATS, read
from .problems import IntegerProgram, Knapsack, Problem

Outcome = Result | Ranking | Front
BAD_INPUT, INTERRUPTED = 2, 130
_EXIT_CODES = {Status.OPTIMAL: 0, Status.GAP_REACHED: 0, Status.INFEASIBLE: 4, Status.UNBOUNDED: 5}
_UNPROVED = 3


def number(word: str) -> Number:
    try:
        return int(word)
    except ValueError:
        return float(word)


def _command(commands: Any, name: str, summary: str) -> Any:
    """Add a command with the options that all share, and return how to add more."""
    codes = "0 solved, 2 bad input, 3 not proved, 4 infeasible, 5 unbounded, 130 interrupted"
    command = commands.add_parser(
        name, help=summary, epilog=f"Exit codes: {codes}.", allow_abbrev=False
    )
    add = command.add_argument
    add("file")
    add("--format", choices=FORMATS, help="by default, recognised from the content")
    add("--index", type=int, default=0, metavar="I", help="which problem in the file, from 0")
    add("--capacity", type=number, nargs="+", action="extend", metavar="C", help="one per resource")
    add("--algorithm", choices=algorithm_names(), metavar="NAME", help="one of %(choices)s")
    add("--time-limit", type=float, metavar="SECONDS")
    add("--memory-limit", type=float, metavar="BYTES")
    add("--json", action="store_true", help="print one JSON object")
    return add


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="discopt", description="Exact, ranked discrete optimisation.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"discopt {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    solving = _command(commands, "solve", "find the best plan, or the k best")
    solving("--best", type=int, metavar="K", help="list the K best plans")
    solving("--within", type=number, metavar="D", help="list the plans within D of the optimum")
    solving("--gap", type=float, default=0, help="stop at this relative gap")
    fronts = _command(commands, "pareto", "find the front of several objectives")
    fronts("--all-plans", action="store_true", help="every efficient plan, not one per point")
    return parser


def _run(problem: Problem, options: argparse.Namespace) -> Outcome:
    keywords = {
        name: getattr(options, name) for name in ("algorithm", "time_limit", "memory_limit")
    }
    if options.command == "pareto":
        return pareto(problem, all_plans=options.all_plans, **keywords)
    if options.best is None and options.within is None:
        return solve(problem, gap=options.gap, **keywords)
    if options.gap:
        raise ValueError("--gap applies to a single plan, not to --best or --within")
    return best(problem, options.best, within=options.within, **keywords)


def _as_json(outcome: Outcome) -> str:
    def plain(item: Any) -> Any:
        return item.tolist() if isinstance(item, np.ndarray) else item

    fields = {
        "status": outcome.status.value,
        "objective": plain(outcome.objective),
        "x": plain(outcome.x),
        "stats": outcome.stats,
    }
    if not isinstance(outcome, Front):
        fields["bound"] = outcome.bound if abs(outcome.bound) < math.inf else None
    return json.dumps(fields)


def _describe(problem: Problem, x: Array) -> str:
    if isinstance(problem, IntegerProgram) and problem.names:
        return " ".join(f"{problem.names[j]}={x[j]:.12g}" for j in np.flatnonzero(x)) or "all 0"
    if not isinstance(problem, Knapsack):
        return " ".join(map(str, x.tolist()))
    taken = [f"{i}" if x[i] == 1 else f"{i}x{x[i]}" for i in np.flatnonzero(x)]
    return " ".join(taken) or "none"


def _as_table(problem: Problem, outcome: Outcome) -> str:
    lines = [repr(problem), f"status: {outcome.status}"]
    if not isinstance(outcome, Front) and outcome.reason:
        lines.append(f"reason: {outcome.reason}")
    settled = outcome.status in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED)
    if not settled and not isinstance(outcome, Front):
        lines.append(f"bound: {outcome.bound}")
    plans = [] if isinstance(outcome, Result) else list(outcome)
    if isinstance(outcome, Result) and outcome.x is not None and outcome.objective is not None:
        plans = [Plan(outcome.x, outcome.objective)]
    if plans:
        cells = [" ".join(map(str, np.ravel(plan.objective).tolist())) for plan in plans]
        width = max(len("objective"), *map(len, cells))
        first, last = (
            "plan" if isinstance(outcome, Front) else "rank",
            "items" if isinstance(problem, Knapsack) else "x",
        )
        lines.append(f"{first}  {'objective':>{width}}  {last}")
        for rank, (plan, cell) in enumerate(zip(plans, cells, strict=True), 1):
            lines.append(f"{rank:4}  {cell:>{width}}  {_describe(problem, plan.x)}")
    return "\n".join(lines)


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    missing = {} if options.capacity is None else {"capacity": options.capacity}
    try:
        problem = read(options.file, options.format, options.index, **missing)
        outcome = _run(problem, options)
        code = _EXIT_CODES.get(outcome.status, _UNPROVED)
    except Interrupted as interruption:
        outcome, code = interruption.result, INTERRUPTED
    except KeyboardInterrupt:
        return INTERRUPTED
    except (ImportError, OSError, TypeError, ValueError) as error:
        print(f"discopt: {error}", file=sys.stderr)
        return BAD_INPUT
    try:
        print(_as_json(outcome) if options.json else _as_table(problem, outcome), flush=True)
    except BrokenPipeError:
        # The reader has gone, as after `| head`. Keep Python's last flush from failing too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return code
