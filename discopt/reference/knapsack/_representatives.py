"""The ordering of systems of representatives (Emelichev and Komlik, II §4)."""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heappop, heappush
from itertools import count
from typing import Any

from discopt._results import Plan
from discopt.problems.knapsack._allocation import free_choice
from discopt.reference._exact import Choice, staged_of
from discopt.reference._twin import as_plan

from ._gains import gains_of


def representatives(gains: list[list[Any]], zero: Any) -> Iterator[Choice]:
    """The greatest sum first."""
    sets = [sorted((-gain, j) for j, gain in enumerate(stage)) for stage in gains]
    heap: list[tuple[Any, int, Choice]] = []
    serial = count()

    def add(ranks: Choice) -> None:
        loss = sum((each[rank][0] for each, rank in zip(sets, ranks, strict=True)), zero)
        heappush(heap, (loss, next(serial), ranks))

    add((0,) * len(sets))
    while heap:
        _, _, ranks = heappop(heap)
        yield tuple(each[rank][1] for each, rank in zip(sets, ranks, strict=True))
        last = max((i for i, rank in enumerate(ranks) if rank), default=0)
        for i in range(last, len(sets)):
            if ranks[i] + 1 < len(sets[i]):
                add((*ranks[:i], ranks[i] + 1, *ranks[i + 1 :]))


class Representatives:
    """The twin of `discopt.sequences.Representatives`."""

    def __init__(self, sets: Any, *, maximize: bool = False, combine: str = "sum") -> None:
        self._model = staged_of(free_choice(sets, maximize, combine))

    def __iter__(self) -> Iterator[Plan]:
        for x in representatives(*gains_of(self._model)):
            yield as_plan(x, self._model.shown(self._model.objective(x)))
