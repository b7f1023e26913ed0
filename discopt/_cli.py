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
from ._results import Interrupted, Plan, Ranking, Result, Status
from ._types import Array, Number
from ._verbs import algorithm_names, best, solve
from .io import FORMATS, read
from .problems import IntegerProgram, Knapsack, Problem

BAD_INPUT, INTERRUPTED = 2, 130
_EXIT_CODES = {Status.OPTIMAL: 0, Status.GAP_REACHED: 0, Status.INFEASIBLE: 4, Status.UNBOUNDED: 5}
_UNPROVED = 3


def number(word: str) -> Number:
    try:
        return int(word)
    except ValueError:
        return float(word)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="discopt", description="Exact, ranked discrete optimisation.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"discopt {__version__}")
    commands = parser.add_subparsers(dest="command", required=True)
    command = commands.add_parser(
        "solve",
        help="find the best plan, or the k best",
        epilog="Exit codes: 0 solved, 2 bad input, 3 not proved, 4 infeasible, 5 unbounded, "
        "130 interrupted.",
        allow_abbrev=False,
    )
    add = command.add_argument
    add("file")
    add("--format", choices=FORMATS, help="by default, recognised from the content")
    add("--index", type=int, default=0, metavar="I", help="which problem in the file, from 0")
    add("--capacity", type=number, nargs="+", action="extend", metavar="C", help="one per resource")
    add("--best", type=int, metavar="K", help="list the K best plans")
    add("--within", type=number, metavar="D", help="list the plans within D of the optimum")
    add("--gap", type=float, default=0, help="stop at this relative gap")
    add("--algorithm", choices=algorithm_names(), metavar="NAME", help="one of %(choices)s")
    add("--time-limit", type=float, metavar="SECONDS")
    add("--memory-limit", type=float, metavar="BYTES")
    add("--json", action="store_true", help="print one JSON object")
    return parser


def _run(problem: Problem, options: argparse.Namespace) -> Result | Ranking:
    keywords = {
        name: getattr(options, name) for name in ("algorithm", "time_limit", "memory_limit")
    }
    if options.best is None and options.within is None:
        return solve(problem, gap=options.gap, **keywords)
    if options.gap:
        raise ValueError("--gap applies to a single plan, not to --best or --within")
    return best(problem, options.best, within=options.within, **keywords)


def _as_json(outcome: Result | Ranking) -> str:
    def plain(item: Any) -> Any:
        return item.tolist() if isinstance(item, np.ndarray) else item

    fields = {
        "status": outcome.status.value,
        "objective": plain(outcome.objective),
        "x": plain(outcome.x),
        "bound": outcome.bound if abs(outcome.bound) < math.inf else None,
        "stats": outcome.stats,
    }
    return json.dumps(fields)


def _describe(problem: Problem, x: Array) -> str:
    if isinstance(problem, IntegerProgram) and problem.names:
        return " ".join(f"{problem.names[j]}={x[j]:.12g}" for j in np.flatnonzero(x)) or "all 0"
    if not isinstance(problem, Knapsack):
        return " ".join(map(str, x.tolist()))
    taken = [f"{i}" if x[i] == 1 else f"{i}x{x[i]}" for i in np.flatnonzero(x)]
    return " ".join(taken) or "none"


def _as_table(problem: Problem, outcome: Result | Ranking) -> str:
    lines = [repr(problem), f"status: {outcome.status}"]
    if outcome.status not in (Status.OPTIMAL, Status.INFEASIBLE, Status.UNBOUNDED):
        lines.append(f"bound: {outcome.bound}")
    plans = list(outcome) if isinstance(outcome, Ranking) else []
    if isinstance(outcome, Result) and outcome.x is not None and outcome.objective is not None:
        plans = [Plan(outcome.x, outcome.objective)]
    if plans:
        width = max(len("objective"), *(len(str(plan.objective)) for plan in plans))
        heading = "items" if isinstance(problem, Knapsack) else "x"
        lines.append(f"rank  {'objective':>{width}}  {heading}")
        for rank, plan in enumerate(plans, 1):
            lines.append(f"{rank:4}  {plan.objective:>{width}}  {_describe(problem, plan.x)}")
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
