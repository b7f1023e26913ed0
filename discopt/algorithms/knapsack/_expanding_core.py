"""The tuned default for a knapsack with one resource."""

from __future__ import annotations

from dataclasses import dataclass

from discopt._search import Search
from discopt.algorithms.knapsack.bindings._stages import CoreSolver
from discopt.problems._instance import Instance
from discopt.problems.knapsack._instances import KnapsackInstance, Staged

from ._stage_window import StageWindow


@dataclass(frozen=True)
class ExpandingCore(StageWindow):
    """Dynamic programming over an expanding core, which grows outwards from the break item.

    Prunes by the linear relaxation, by the number of items and by divisibility, and merges
    repeated items; after Martello, Pisinger and Toth's COMBO. Ranks as `StageWindow` does. The
    default for a `Knapsack` with one resource.

    Its counters are ``steps``, ``states`` and ``peak_states``.
    """

    _needs = "a Knapsack with one resource"

    def _accepts(self, instance: Instance) -> bool:
        return isinstance(instance, KnapsackInstance) and len(instance.weights) == 1

    def _search(self, instance: Staged, search: Search) -> None:
        if search.score is None:  # not even the empty plan fits
            search.prove()
        else:
            CoreSolver(instance, search.run).solve(search)
