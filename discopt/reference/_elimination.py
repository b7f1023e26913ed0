"""Ordering by elimination (Emelichev and Komlik, II §2)."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import KW_ONLY, dataclass
from typing import Any

from discopt._results import Plan


@dataclass(frozen=True)
class Elimination:
    """The twin of `discopt.sequences.Elimination`."""

    root: Any
    _: KW_ONLY
    best: Callable[[Any], tuple[Any, float] | None]
    split: Callable[[Any], Iterable[Any]]
    contains: Callable[[Any, Any], object]
    maximize: bool = False

    def _without(self, part: Any, x: Any) -> list[Any]:
        pieces = list(self.split(part))
        rest = [piece for piece in pieces if not self.contains(piece, x)]
        for piece in pieces:
            if self.contains(piece, x):
                rest += self._without(piece, x)
        return rest

    def _solved(self, parts: list[Any]) -> list[tuple[Any, tuple[Any, float]]]:
        return [(part, found) for part in parts if (found := self.best(part)) is not None]

    def __iter__(self) -> Iterator[Plan]:
        partition = self._solved([self.root])
        while partition:
            objectives = [objective for _, (_, objective) in partition]
            first = objectives.index(max(objectives) if self.maximize else min(objectives))
            part, (x, objective) = partition.pop(first)
            yield Plan(x, objective)
            partition += self._solved(self._without(part, x))
