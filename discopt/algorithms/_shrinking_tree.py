"""The tuned default for several resources."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, partial
from typing import Any, ClassVar

import numpy as np

from .._run import Run
from .._types import Array, Number
from ..problems import Allocation, Knapsack, Problem
from ..sequences._ordering import Shortlist
from ..sequences._source import PlanSource
from ..sequences._widening import Widening
from ._algorithm import Algorithm
from ._crew import Shared
from ._program import Program, allocation_program, knapsack_program
from ._tree import ProgramRanker, dominated, solve_program
from ._views import plan_as


def _program_of(problem: Knapsack | Allocation, every_plan: bool) -> Program:
    if isinstance(problem, Knapsack):
        return knapsack_program(problem, every_plan=every_plan)
    return allocation_program(problem)


class _Tree:
    def __init__(self, settings: tuple[Program, int], run: Run) -> None:
        self.solve = partial(solve_program, settings[0], run, settings[1])
        self.rank = ProgramRanker(settings[0], run)


@dataclass(frozen=True)
class ShrinkingTree(Algorithm):
    """Depth-first branch and bound on a linear program that shrinks as the search deepens.

    It branches on the number of items first, drops every column that its reduced cost rules out,
    and takes turns with a neighbourhood search that finds good plans early. Its memory does not
    grow with time. The default for a `Knapsack` or `Allocation` with several resources.

    Its counters are ``nodes``, ``pivots`` and ``neighbourhoods``.
    """

    _needs = "a Knapsack or Allocation"
    #: Scales the work done between neighbourhoods. Tests set it to 0.
    _patience: ClassVar[int] = 1

    def _accepts(self, problem: Problem) -> bool:
        return isinstance(problem, (Knapsack, Allocation))

    def _search(self, problem: Any, run: Run) -> None:
        program = _program_of(problem, False)
        if isinstance(problem, Knapsack):
            return Shared(_Tree, (program, self._patience), run).solve()
        dropped, firsts = dominated(program, run), program.starts[:-1]
        if run.score is not None:
            dropped[firsts + run.plan] = False
        kept = np.flatnonzero(~dropped)
        starts = np.searchsorted(kept, program.starts)
        cost, matrix = program.cost[kept], program.matrix.take(kept, axis=1)
        smaller = Program(cost, matrix, program.upper[kept], program.low, program.high, starts)
        inner = np.searchsorted(kept, firsts + run.plan) - starts[:-1]
        with plan_as(run, inner, lambda rows: kept[starts[:-1] + rows] - firsts):
            Shared(_Tree, (smaller, self._patience), run).solve()

    def _by_score(self, problem: Any, run: Run, within: Number | None) -> PlanSource:
        tree = cache(lambda: Shared(_Tree, (_program_of(problem, True), self._patience), run))

        def rank(optimum: Array, limit: int, floor: int) -> Shortlist:
            return tree().rank(optimum, limit, floor)

        return Widening(
            problem, run, within, partial(self._optimize, problem, run), rank, steady=False
        )
