"""The tuned default for a knapsack with one resource."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from discopt._search import Search
from discopt.algorithms.knapsack.bindings._stages import CoreSolver
from discopt.problems import Knapsack, Problem

from ._stage_window import StageWindow


@dataclass(frozen=True)
class ExpandingCore(StageWindow):
    """Dynamic programming outwards from the first item that the greedy plan cannot fit.

    Prunes by the linear relaxation, by the number of items and by divisibility, and merges
    repeated items; after Martello, Pisinger and Toth's COMBO. Ranks as `StageWindow` does. The
    default for a `Knapsack` with one resource.

    Its counters are ``steps``, ``states`` and ``peak_states``.
    """

    _needs = "a Knapsack with one resource"

    def _accepts(self, problem: Problem) -> bool:
        return isinstance(problem, Knapsack) and len(problem._weights) == 1

    def _search(self, problem: Any, search: Search) -> None:
        if problem._capacities[0] < 0:
            search.prove()
        else:
            CoreSolver(problem, search.run, search.run.tuning.stage_patience).solve(search)
