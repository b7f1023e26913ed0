"""The tuned default for linear assignment."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from discopt._run import Run
from discopt._search import Search
from discopt._types import Array, Number
from discopt.algorithms.assignment.bindings._permutations import LinearAssignmentSolver
from discopt.algorithms.engine._algorithm import Algorithm
from discopt.algorithms.engine._views import Decoded, Reformulation, search_through, stand_in
from discopt.problems import LinearAssignment, LinearForm, Problem
from discopt.sequences._k_best import IncrementalKBest
from discopt.sequences._source import PlanSource


def _transposed(problem: LinearAssignment) -> Reformulation:
    """A row per column, for a problem with more rows than columns."""
    columns = np.arange(len(problem._allowed) - 1)

    def decode(rows: Array) -> Array:
        plans = np.full((len(rows), problem._length), -1)
        plans[np.arange(len(rows))[:, None], rows] = columns
        return plans

    tables = {"_allowed": problem._allowed[:-1].T, "_values": (problem._values[0][:-1].T,)}
    inner = stand_in(LinearAssignment, problem, decode, _length=len(columns), **tables)
    return Reformulation(inner, lambda plan: np.argsort(plan)[len(plan) - len(columns) :], decode)


@dataclass(frozen=True)
class ShortestPaths(Algorithm):
    """Shortest augmenting paths (Jonker and Volgenant), and Murty's partition to rank.

    Each further plan is one short path away from an earlier one, among the few pairs whose reduced
    cost is small enough. The default for a `LinearAssignment` and for a sum of linear forms. A
    ranking counts those ``paths``.
    """

    _needs = "a LinearAssignment, or a LinearForm that is not cyclic"

    def _accepts(self, problem: Problem) -> bool:
        return isinstance(problem, LinearAssignment) or (
            isinstance(problem, LinearForm) and not problem.cyclic
        )

    def _search(self, problem: Any, search: Search) -> None:
        if problem._first:
            search_through(_transposed(problem), self, search)
        else:
            LinearAssignmentSolver(problem, search.run).solve(search)

    def _by_score(self, problem: Any, run: Run, within: Number | None) -> PlanSource:
        if problem._first:
            view = _transposed(problem)
            return Decoded(problem, self._by_score(view.inner, run, within), view)
        rank = LinearAssignmentSolver(problem, run).rank
        return IncrementalKBest(problem, run, within, self._search, rank, steady=False)
