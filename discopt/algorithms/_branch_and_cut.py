"""The tuned solver for general integer programs."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial

import numpy as np

from .._results import Result, Status
from .._run import Run
from .._types import Array, Number
from ..problems import IntegerProgram, Problem
from ..problems._linear import Rows, Variables
from ..problems._scale import WHOLE
from ..sequences._ordering import Shortlist
from ..sequences._source import PlanSource
from ..sequences._widening import Widening
from ._algorithm import Unbounded
from ._crew import Shared
from ._mip import Mip
from ._views import LINEAR, OnPrograms, is_linear

_OPEN_RAY, _NEEDS_BOUND = 1, 2
_BADLY_SCALED = "the rows with continuous variables are too badly scaled to rank the plans"


def _needs_bound(program: IntegerProgram, variable: int) -> ValueError:
    return ValueError(
        f"{program._name(variable)} needs finite bounds, within 2**50: the search found no end "
        "to the values that it would have to try"
    )


class _Cutter:
    def __init__(self, parts: tuple[Rows, Variables, Array], run: Run) -> None:
        self.mip, self._run = Mip(*parts), run
        self.solve = partial(self.mip.solve, run)

    def rank(self, optimum: Array, limit: int, floor: int) -> Shortlist:
        plans = self.mip.rank(self._run, optimum, limit, floor)
        ending, _, doubtful = self.mip.report
        if doubtful and not ending:
            raise ValueError(_BADLY_SCALED)
        return plans


def _shared(program: IntegerProgram, run: Run) -> Shared:
    return Shared(_Cutter, (program._rows, program._variables, program._values[0]), run)


@dataclass(frozen=True)
class BranchAndCut(OnPrograms):
    """Branch and cut on a sparse dual simplex, for any `IntegerProgram`.

    Presolve, propagation, lifted covers and Gomory cuts at the root, reduced-cost fixing,
    reliability branching, dives and neighbourhood searches. Its counters are ``nodes``,
    ``pivots``, ``cuts`` and ``restarts``.
    """

    _needs = LINEAR
    #: It ends short of a proof only where rounding keeps a continuous part from a verdict.
    _unfinished = Status.HEURISTIC

    def _accepts(self, problem: Problem) -> bool:
        return is_linear(problem)

    def _search_program(self, program: IntegerProgram, run: Run) -> None:
        search = _shared(program, run)
        search.solve()
        ending, culprit, _ = search.engine.mip.report
        if ending == _OPEN_RAY:
            self._settle_ray(program, run, culprit)
        elif ending == _NEEDS_BOUND:
            raise _needs_bound(program, culprit)

    def _settle_ray(self, program: IntegerProgram, run: Run, culprit: int) -> None:
        """The relaxation is unbounded, and so is the program if it has any plan."""
        variables, bounds = program._variables, program.bounds
        searched = np.stack([variables.lower, variables.upper], axis=1)
        for j in np.flatnonzero((np.isinf(searched) & np.isfinite(bounds)).any(axis=1)):
            raise _needs_bound(program, int(j))
        if run.score is None:
            scale, plan, progress = run.scale, run.plan, run.watch
            run.watch = lambda: (None, scale.sign * math.inf)
            run.begin(WHOLE[1], plan)
            gains = np.zeros(program._length + 1, np.int64)
            self._search_program(program._altered(_values=(gains,)), run)
            found, settled = run.score is not None, run.tight
            run.watch = progress
            run.begin(scale, plan)
            if not found:
                if settled:
                    run.tighten(-(2**62))
                return
        raise Unbounded(
            f"the problem is unbounded, so its plans cannot be ranked; {program._name(culprit)} "
            "can go on without end"
        )

    def _rank_program(self, program: IntegerProgram, run: Run, within: Number | None) -> PlanSource:
        search = _shared(program, run)

        def rank(optimum: Array, limit: int, floor: int) -> Shortlist:
            plans = search.rank(optimum, limit, floor)
            ending, culprit, _ = search.engine.mip.report
            if ending:
                raise _needs_bound(program, culprit)
            return plans

        def solve() -> Result:
            result = self._optimize(program, run)
            if result.status is Status.HEURISTIC:
                raise ValueError(_BADLY_SCALED)
            return result

        return Widening(program, run, within, solve, rank, steady=False)
