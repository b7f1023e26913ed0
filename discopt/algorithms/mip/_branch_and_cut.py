"""The tuned solver for general integer programs."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from discopt._arguments import UNLIMITED
from discopt._margins import Margin
from discopt._results import Status, Unbounded
from discopt._run import Run
from discopt._search import Search
from discopt._types import Array
from discopt.algorithms.mip.bindings._mip import MipSolver
from discopt.algorithms.parallel._coordinator import ParallelSearch
from discopt.problems._instance import Instance
from discopt.problems.mip._instance import ProgramInstance
from discopt.sequences._k_best import IncrementalKBest
from discopt.sequences._ordering import SolutionPool
from discopt.sequences._source import PlanSource

from ._on_programs import OnPrograms

_OPEN_RAY, _NEEDS_BOUND = 1, 2
_BADLY_SCALED = "the rows with continuous variables are too badly scaled to rank the plans"


def _needs_bound(program: ProgramInstance, variable: int) -> ValueError:
    return ValueError(
        f"{program.name(variable)} needs finite bounds, within 2**50: the search found no end "
        "to the values that it would have to try"
    )


def _may_overflow(program: ProgramInstance) -> bool:
    """Whether a continuous variable could be so large that the objective overflows. The core takes
    such a plan for none."""
    rows, gains = program.rows, program.values[0][:-1]
    if not gains[~program.variables.integer].any():
        return False
    sizes = abs(np.concatenate([gains, rows.real, rows.real_high, program.variables.reach]))
    return bool((((sizes > 1e30) & (sizes < np.inf)) | ((sizes > 0) & (sizes < 1e-30))).any())


class _Cutter(MipSolver):
    def rank(self, optimum: Array, score: int, limit: int, floor: int) -> SolutionPool:
        plans = super().rank(optimum, score, limit, floor)
        ending, _, doubtful = self.report
        if doubtful and not ending:
            raise ValueError(_BADLY_SCALED)
        return plans


@dataclass(frozen=True)
class BranchAndCut(OnPrograms):
    """Branch and cut on a sparse dual simplex, for any `IntegerProgram`.

    It has a presolve, cuts at the root, primal heuristics, reliability branching, conflict analysis
    and symmetry breaking. Its counters are ``nodes``, ``pivots``, ``cuts`` and ``restarts``, and
    ``lazy_rows`` for a `BlackBox` with `cuts`.
    """

    _adds_rows = True
    #: It ends short of a proof only where rounding keeps a continuous part from a verdict.
    _unfinished = Status.HEURISTIC

    def _solver(self, program: ProgramInstance, run: Run) -> _Cutter:
        return _Cutter(program, run)

    def _start(self, program: ProgramInstance, run: Run) -> ParallelSearch[_Cutter]:
        # Workers could not share the lazy rows, nor call the user's function safely.
        return ParallelSearch(self._solver, program, run, serial=program.lazy is not None)

    def _search(self, program: ProgramInstance, search: Search) -> None:
        shared = self._start(program, search.run)
        shared.solve(search)
        if not (shared.serial or search.closed or search.run.reason or shared.solver.report[0]):
            # A node is undecided. A tree that is not shared can start again with more caution.
            shared.solver.solve(search)
        ending, culprit, _ = shared.solver.report
        if ending == _OPEN_RAY:
            self._settle_ray(program, search, culprit)
        elif ending == _NEEDS_BOUND:
            raise _needs_bound(program, culprit)
        elif search.score is None and search.tight and _may_overflow(program):
            plan = self._for_any_plan(program, search).x
            if plan is not None:
                program.recompute(plan[None, :])  # It raises if the total overflows.

    def _for_any_plan(self, program: ProgramInstance, search: Search) -> Search:
        """A search of its own, without the objective."""
        for_any = Search(search.run, search.plan.copy())
        self._search(replace(program, values=(np.zeros(program.length + 1, np.int64),)), for_any)
        return for_any

    def _settle_ray(self, program: ProgramInstance, search: Search, culprit: int) -> None:
        """The relaxation is unbounded, and so is the program if it has any plan."""
        variables = program.variables
        searched = np.stack([variables.lower, variables.upper], axis=1)
        bounds = searched if program.given is None else program.given.bounds
        for j in np.flatnonzero((np.isinf(searched) & np.isfinite(bounds)).any(axis=1)):
            raise _needs_bound(program, int(j))
        if program.lazy is not None:
            raise ValueError(
                f"the relaxation is unbounded, so it bounds nothing; {program.name(culprit)} needs "
                "a bound that holds before any cut"
            )
        if search.score is None:
            for_any = self._for_any_plan(program, search)
            if for_any.score is None:
                if for_any.tight:
                    search.prove()
                return
        raise Unbounded(
            f"the problem is unbounded, so its plans cannot be ranked; {program.name(culprit)} "
            "can go on without end"
        )

    def _by_score(self, program: ProgramInstance, run: Run, within: Margin | None) -> PlanSource:
        return self._ranking(program, run, within, lambda program, search: False)

    def _ranking(
        self,
        program: ProgramInstance,
        run: Run,
        within: Margin | None,
        shortcut: Callable[[ProgramInstance, Search], bool],
    ) -> PlanSource:
        """The `shortcut` searches for the first plan, and returns whether it has ended that."""
        shared = self._start(program, run)

        def rank(optimum: Array, score: int, limit: int, floor: int) -> SolutionPool:
            plans = shared.rank(optimum, score, limit, floor)
            ending, culprit, _ = shared.solver.report
            if ending:
                raise _needs_bound(program, culprit)
            return plans

        def solve(instance: Instance, search: Search) -> None:
            if not shortcut(program, search):
                self._improve(instance, search)
            if run.reason is None and not search.closed:
                raise ValueError(_BADLY_SCALED)

        repeats = program.focus is not None
        return IncrementalKBest(program, run, within, solve, rank, steady=False, repeats=repeats)


@dataclass(frozen=True)
class LimitedBranchAndCut(BranchAndCut):
    """Ends with the status ``"stopped"`` at a limit on the nodes. It is meant for one thread."""

    nodes: int

    def _solver(self, data: Any, run: Run) -> _Cutter:
        return _Cutter(data, run, node_limit=min(self.nodes, UNLIMITED) - run.stats.get("nodes", 0))
