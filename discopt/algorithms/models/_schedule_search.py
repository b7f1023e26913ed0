"""The local searches over a model's options, as part of a search for its best plan."""

from __future__ import annotations

import numpy as np

from discopt._search import Search
from discopt._types import Array
from discopt.algorithms.models.bindings._local_search import LocalSearch
from discopt.problems.models._instance import ChoicesInstance, Loads
from discopt.problems.numbers._matrix import SparseMatrix


def _restricted(loads: Loads, kept: Array) -> Loads:
    usage = loads.usage
    entries = kept[usage.indices]
    starts = np.append(0, np.cumsum(entries))[usage.indptr]
    index = (np.cumsum(kept) - 1)[usage.indices[entries]]
    matrix = SparseMatrix(usage.data[entries], index, starts, (usage.shape[0], int(kept.sum())))
    return loads._replace(usage=matrix, gives=loads.gives[entries], costs=loads.costs[kept])


class ScheduleSearch:
    """A local search whose plans go to a search, once the problem itself has checked them."""

    def __init__(self, instance: ChoicesInstance, search: Search) -> None:
        self._instance, self._search = instance, search
        kept = instance.inside
        self._options = np.arange(len(instance.stages)) if kept is None else np.flatnonzero(kept)
        firsts = np.searchsorted(instance.stages[self._options], np.arange(instance.length + 1))
        loads = instance.loads() if kept is None else _restricted(instance.loads(), kept)
        self.is_empty = not np.diff(firsts).all()
        self.local = LocalSearch(search.run, loads, firsts, self._found)
        self.last: Array | None = None
        if instance.minimax:
            search.tighten(instance.program.score(instance.program.initial()[0]))

    def _found(self, chosen: Array) -> None:
        instance, program = self._instance, self._instance.program
        self.last = instance.options[self._options[chosen]]
        inner = instance.encode(self.last)
        if program.is_feasible(inner):
            self._search.offer(self.last, program.score(inner))

    def incumbent(self) -> Array | None:
        if self._search.score is None:
            return None
        return np.searchsorted(self._options, self._instance.chosen(self._search.plan))
