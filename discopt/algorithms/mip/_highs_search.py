"""One search of an integer program by HiGHS."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from discopt._results import Unbounded
from discopt._search import Search
from discopt._types import Array
from discopt.problems.mip._instance import ProgramInstance
from discopt.problems.numbers._arrays import LIMIT
from discopt.problems.numbers._floating import FloatingScale

_OPTIONS = {
    "output_flag": False,
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-9,
}
#: Fixed point makes numbers far larger than HiGHS takes, so those beyond this are scaled down.
_LARGEST = 2.0**30


def import_highspy() -> Any:
    try:
        import highspy
    except ImportError:
        raise ImportError("the algorithm Highs needs HiGHS: pip install highspy") from None
    return highspy


def _shrinking(sizes: Array) -> Array:
    """The powers of two that bring these down to `_LARGEST`."""
    factors: Array = np.ldexp(1.0, np.minimum(-np.frexp(sizes / _LARGEST)[1], 0))
    return factors


def _load(program: ProgramInstance, costs: Array) -> Any:
    """A solver that holds the program, with these costs to minimise."""
    rows, variables, matrix = program.rows, program.variables, program.matrix(program.rows.whole)
    real, sizes = rows.tolerance > 0, np.zeros(len(rows.lengths))
    entries = np.where(real[matrix._rows], rows.real, rows.whole)
    low = np.where(real, rows.real_low, np.where(rows.low == -LIMIT, -math.inf, rows.low))
    high = np.where(real, rows.real_high, np.where(rows.high == LIMIT, math.inf, rows.high))
    np.maximum.at(sizes, matrix._rows, abs(entries))
    factors = _shrinking(sizes)
    room = np.where((factors < 1) & ~real, 1e-12 * _LARGEST, 0)  # or rounding could cut off a plan
    entries, low, high = (
        entries * factors[matrix._rows],
        low * factors - room,
        high * factors + room,
    )

    solver, count = import_highspy().Highs(), program.length
    for name, value in _OPTIONS.items():
        solver.setOptionValue(name, value)
    columns, starts = np.arange(count, dtype=np.int32), matrix.indptr[:-1].astype(np.int32)
    solver.addVars(count, variables.lower, variables.upper)
    solver.changeColsCost(count, columns, costs)
    solver.changeColsIntegrality(count, columns, variables.integer.astype(np.uint8))
    solver.addRows(len(low), low, high, len(entries), starts, rows.index.astype(np.int32), entries)
    if (solver.getNumCol(), solver.getNumRow()) != (count, len(low)):
        raise ValueError("HiGHS refuses this program; its numbers may be too large")
    return solver


class HighsSearch:
    """Passes HiGHS's plans and bounds on to a search, and the run's limits on to HiGHS."""

    def __init__(self, program: ProgramInstance, search: Search) -> None:
        self._program, self._search = program, search
        gains = 1.0 * program.values[0][:-1]
        self._factor = _shrinking(abs(gains).max(initial=0)).item()
        self._costs = -self._factor * gains

    def _plan(self, values: Any) -> Array | None:
        """With its integers rounded and the rest made to fit them, if it is then feasible."""
        program, integer = self._program, self._program.variables.integer
        x = np.where(integer, np.round(values), values)
        if not program.is_real:
            x = x.astype(np.int64)
        elif not program.is_feasible(x):
            lower, upper = (np.where(integer, x, end) for end in program.bounds())
            solver = _load(program.restricted(lower, upper)[0], self._costs)
            solver.run()
            x = np.where(integer, x, np.clip(solver.getSolution().col_value, lower, upper))
        return x if program.is_feasible(x) else None

    def _offer(self, values: Any) -> bool:
        x = self._plan(np.array(values))
        if x is not None:
            self._search.offer(x, self._program.score(x))
        return x is not None

    def _tighten(self, cost: float) -> None:
        scale, constant = self._program.scale, self._program.values[0][-1].item()
        gain = (1e-9 * abs(cost) + 1e-6 - cost) / self._factor
        if isinstance(scale, FloatingScale) and math.isfinite(gain):
            self._search.tighten(scale.score_of_gain(gain + constant))
        elif abs(gain) < LIMIT:
            self._search.tighten(max(min(math.floor(gain) + constant, LIMIT), -LIMIT))

    def _found(self, event: Any) -> None:
        self._offer(event.data_out.mip_solution)

    def _poll(self, event: Any) -> None:
        self._tighten(event.data_out.mip_dual_bound)
        if self._search.closed or not self._search.run.check_limits():
            event.interrupt()

    def _guarded(self, callback: Callable[[Any], None], event: Any) -> None:
        """An exception must not pass through HiGHS, so the run keeps it."""
        try:
            callback(event)
        except BaseException as error:
            self._search.run.interrupt(error)

    def _run(self, costs: Array, watched: bool) -> Any:
        solver, search = _load(self._program, costs), self._search
        solver.setOptionValue("time_limit", search.run.seconds_left + 1e-3)
        if watched:
            solver.cbMipImprovingSolution.subscribe(partial(self._guarded, self._found))
            solver.cbMipInterrupt.subscribe(partial(self._guarded, self._poll))
            if search.score is not None:
                columns = np.arange(len(costs), dtype=np.int32)
                solver.setSolution(len(costs), columns, 1.0 * search.plan)
        solver.run()
        search.run.count({"nodes": max(solver.getInfo().mip_node_count, 0), "solves": 1})
        return solver

    def solve(self) -> None:
        search = self._search
        if self._program.length == 0:
            self._offer([])
            return search.prove()
        solver = self._run(self._costs, True)
        status = solver.getModelStatus().name
        if status in ("kUnbounded", "kUnboundedOrInfeasible"):
            status = self._run(0 * self._costs, False).getModelStatus().name
            if status == "kOptimal":
                raise Unbounded("the problem is unbounded, so its plans cannot be ranked")
        if status == "kOptimal" and not self._offer(solver.getSolution().col_value):
            raise ValueError(
                "HiGHS's best plan meets the rows only within HiGHS's tolerances; scale the rows "
                "better, or use BranchAndCut"
            )
        if status in ("kOptimal", "kInfeasible"):
            search.prove()
        elif search.run.check_limits() and not search.closed:
            raise ValueError(f"HiGHS could not solve this program; it ended with {status}")
