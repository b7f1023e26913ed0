"""The tuned default for several resources."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np

from discopt._run import Run
from discopt._search import Search
from discopt._types import Array, Number
from discopt.algorithms.engine._algorithm import Algorithm
from discopt.algorithms.knapsack.bindings._multidim import MultidimSolver, dominated
from discopt.algorithms.parallel._coordinator import ParallelSearch
from discopt.problems import Allocation, Knapsack, Problem
from discopt.sequences._k_best import IncrementalKBest
from discopt.sequences._ordering import SolutionPool
from discopt.sequences._source import PlanSource

from ._dense_program import DenseProgram, allocation_program, knapsack_program


def _program_of(problem: Knapsack | Allocation, every_plan: bool) -> DenseProgram:
    if isinstance(problem, Knapsack):
        return knapsack_program(problem, every_plan=every_plan)
    return allocation_program(problem)


@dataclass(frozen=True)
class ShrinkingTree(Algorithm):
    """Depth-first branch and bound on a linear program that shrinks as the search deepens.

    It branches on the number of items first, drops every column that its reduced cost rules out,
    and takes turns with a neighbourhood search that finds good plans early. Its memory does not
    grow with time. The default for a `Knapsack` or `Allocation` with several resources.

    Its counters are ``nodes``, ``pivots`` and ``neighbourhoods``.
    """

    _needs = "a Knapsack or Allocation"

    def _accepts(self, problem: Problem) -> bool:
        return isinstance(problem, (Knapsack, Allocation))

    def _search(self, problem: Any, search: Search) -> None:
        program, run = _program_of(problem, False), search.run
        if isinstance(problem, Knapsack):
            return ParallelSearch(MultidimSolver, (program, run.tuning.tree_patience), run).solve(
                search
            )
        dropped, firsts = dominated(program, run), program.starts[:-1]
        if search.score is not None:
            dropped[firsts + search.plan] = False
        kept = np.flatnonzero(~dropped)
        starts = np.searchsorted(kept, program.starts)
        cost, matrix = program.cost[kept], program.matrix.take(kept, axis=1)
        smaller = DenseProgram(cost, matrix, program.upper[kept], program.low, program.high, starts)
        inner = np.searchsorted(kept, firsts + search.plan) - starts[:-1]
        with search.through(inner, lambda rows: kept[starts[:-1] + rows] - firsts):
            ParallelSearch(MultidimSolver, (smaller, run.tuning.tree_patience), run).solve(search)

    def _by_score(self, problem: Any, run: Run, within: Number | None) -> PlanSource:
        tree = cache(
            lambda: ParallelSearch(
                MultidimSolver, (_program_of(problem, True), run.tuning.tree_patience), run
            )
        )

        def rank(optimum: Array, score: int, limit: int, floor: int) -> SolutionPool:
            return tree().rank(optimum, score, limit, floor)

        return IncrementalKBest(problem, run, within, self._search, rank, steady=False)
