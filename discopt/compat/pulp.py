"""A solver for PuLP 3 and 4: ``prob.solve(DISCOPT(msg=False, timeLimit=10))``."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import pulp

from discopt._adapters._pulp import IS_PULP_3, PulpAdapter, adapt
from discopt._results import Result, Status
from discopt.problems import IntegerProgram

from ._search import Settings, renamed, search

__all__ = ["DISCOPT"]

_OPTIONS = {
    "gapRel": "rel_gap",
    "gapAbs": "abs_gap",
    "maxNodes": "node_limit",
    "maxMemory": "memory_limit",
    "threads": "threads",
}
#: The members of PuLP 4's LpSolveStatus.
_STATUSES = {
    Status.OPTIMAL: "Optimal",
    Status.INFEASIBLE: "Infeasible",
    Status.UNBOUNDED: "Unbounded",
    Status.GAP_REACHED: "GapLimit",
    Status.TIME_LIMIT: "TimeLimit",
    Status.MEMORY_LIMIT: "MemoryLimit",
    Status.STOPPED: "NodeLimit",
    Status.HEURISTIC: "NumericalError",
}


def _pulp_3_statuses(result: Result) -> tuple[int, int]:
    """PuLP 3 calls any run with a solution optimal, and tells them apart by ``sol_status``."""
    if result.status in (Status.OPTIMAL, Status.GAP_REACHED):
        return pulp.LpStatusOptimal, pulp.LpSolutionOptimal
    if result.status is Status.INFEASIBLE:
        return pulp.LpStatusInfeasible, pulp.LpSolutionInfeasible
    if result.status is Status.UNBOUNDED:
        return pulp.LpStatusUnbounded, pulp.LpSolutionUnbounded
    if result.x is None:
        return pulp.LpStatusNotSolved, pulp.LpSolutionNoSolutionFound
    return pulp.LpStatusOptimal, pulp.LpSolutionIntegerFeasible


def _assign(lp: Any, adapter: PulpAdapter, result: Result) -> None:
    """The values and the slacks. A slack is the right side less the left, as with PuLP's CBC."""
    if result.x is None:
        return
    adapter.load(result.x)
    if lp.dummyVar is not None:
        lp.dummyVar.varValue = 0.0
    slacks = 0.0 - adapter.linear.values_at(result.x)[1:]
    constraints = adapter.constraints if IS_PULP_3 else lp.constraints()
    for constraint, slack in zip(constraints, slacks.tolist(), strict=True):
        constraint.slack = slack


class DISCOPT(pulp.LpSolver):  # type: ignore[misc]
    """Solves an ``LpProblem`` with discopt. It gives values and slacks, but no duals.

    Parameters
    ----------
    mip : bool
        False solves the linear relaxation.
    msg : bool
        Print a log.
    timeLimit : float, optional
        Seconds.
    gapRel, gapAbs : float, optional
        Stop at this relative or absolute gap. Both are 0 by default.
    threads, maxNodes : int, optional
    maxMemory : float, optional
        Megabytes.
    warmStart : bool
        Start from the values that the integer variables have, which may be only some of them.
    logPath : str, optional
        A file to write the log to.
    """

    name = "DISCOPT"

    def __init__(
        self,
        mip: bool = True,
        msg: bool = True,
        timeLimit: float | None = None,
        *,
        gapRel: float | None = None,
        gapAbs: float | None = None,
        threads: int | None = None,
        maxNodes: int | None = None,
        maxMemory: float | None = None,
        warmStart: bool = False,
        logPath: str | None = None,
        **others: Any,
    ) -> None:
        super().__init__(
            mip=mip,
            msg=msg,
            timeLimit=timeLimit,
            gapRel=gapRel,
            gapAbs=gapAbs,
            threads=threads,
            maxNodes=maxNodes,
            maxMemory=maxMemory,
            warmStart=warmStart,
            logPath=logPath,
            **others,
        )

    def available(self) -> bool:
        """Always true."""
        return True

    def copy(self) -> DISCOPT:
        """A solver with the same settings."""
        return type(self)(
            self.mip, self.msg, self.timeLimit, options=list(self.options), **self.optionsDict
        )

    def actualSolve(self, lp: Any) -> Any:
        """What ``LpProblem.solve`` calls. It returns a status in PuLP 3, and statistics in 4."""
        if IS_PULP_3:
            result = self._solve(lp)
            lp.assignStatus(*_pulp_3_statuses(result))
            return lp.status
        clocks = pulp.apis.core.clocks()
        lp.checkDuplicateVars()
        result = self._solve(lp)
        status = pulp.LpSolveStatus[_STATUSES[result.status]]
        bound = float(result.bound) if math.isfinite(result.bound) else None
        return self.buildStats(lp, status, result.x is not None, start=clocks, best_bound=bound)

    def _solve(self, lp: Any) -> Result:
        options = dict(self.optionsDict, options=self.options or None)
        warm, path = options.pop("warmStart", False), options.pop("logPath", None)
        settings = Settings(self.timeLimit, **renamed(options, _OPTIONS))
        if settings.memory_limit is not None:
            settings.memory_limit *= 2**20
        try:
            adapter = adapt(lp)
            if not self.mip:
                adapter.linear.integer[:] = False
            settings.start = adapter.start() if warm else None
            with self._log(path) as settings.log:
                result = search(IntegerProgram(**adapter.linear.arguments()), settings)
        except (ValueError, OverflowError) as error:
            raise pulp.PulpSolverError(str(error)) from error
        _assign(lp, adapter, result)
        return result

    @contextmanager
    def _log(self, path: str | None) -> Iterator[Callable[[str], None] | None]:
        with ExitStack() as files:
            streams: list[Any] = [None] if self.msg else []
            if path:
                streams.append(files.enter_context(open(path, "w", encoding="utf-8")))

            def write(line: str) -> None:
                for stream in streams:
                    print(line, file=stream, flush=True)

            yield write if streams else None


# With this, pulp.getSolver("DISCOPT") and solvers saved as JSON work.
if IS_PULP_3:
    pulp.apis._all_solvers.append(DISCOPT)
else:
    pulp.apis.addSolver(DISCOPT)
