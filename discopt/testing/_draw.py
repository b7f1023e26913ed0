"""The choices that make an instance, recorded so that they can be made again more simply."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from itertools import product
from typing import Any

import numpy as np

#: The kinds of numbers in an instance. The first four are integers.
NUMBERS = ("ordinary", "ties", "negative", "large", "decimal", "real")

#: By the number of a request and the ids of an entry: a whole number. By the request alone, for a
#: size: its ids.
Tape = dict[Any, Any]


class Size(int):
    """A length whose positions keep their ids when others are taken out."""

    ids: tuple[int, ...]


def simplest(low: int, high: int) -> int:
    return min(max(low, 0), high)


class Draw:
    """Answers from `tape`, and where that is silent, by `choose`. What it answered is `used`."""

    def __init__(
        self, numbers: str, choose: Callable[[int, int], int] = simplest, tape: Tape | None = None
    ) -> None:
        self.numbers, self.used = numbers, Tape()
        #: "large" numbers are about this many bits longer than ordinary ones.
        self.bits = 8
        self._choose, self._tape, self._requests = choose, tape or {}, 0

    def size(self, low: int, high: int) -> Size:
        self._requests += 1
        ids = self._tape.get(self._requests)
        if ids is None or not low <= len(ids) <= high:
            ids = tuple(range(self._choose(low, high)))
        size = Size(len(ids))
        size.ids = self.used[self._requests] = ids
        return size

    def count(self, low: int, high: int, *shape: int) -> Any:
        """Whole numbers, whatever the kind: one, or an array."""
        self._requests += 1
        low, high, cells = int(low), int(high), []
        for ids in product(*(getattr(size, "ids", range(size)) for size in shape)):
            cell = self._tape.get((self._requests, ids))
            cell = self._choose(low, high) if cell is None else min(max(cell, low), high)
            cells.append(self.used.setdefault((self._requests, ids), cell))
        return np.array(cells, np.int64).reshape(shape) if shape else cells[0]

    def pick(self, *choices: Any) -> Any:
        return choices[self.count(0, len(choices) - 1)]

    def maybe(self, value: Any) -> Any:
        return self.pick(None, value)

    def amount(self, low: int, high: int, *shape: int) -> Any:
        """Numbers of this kind, on the scale of the range."""
        if self.numbers == "ties":
            return low + (high - low) * self.count(0, 2, *shape) // 2
        whole = self.count(max(low, 1) if self.numbers == "ordinary" else low, high, *shape)
        if self.numbers == "large":
            return whole * 2**self.bits + self.count(0, 3, *shape)
        if self.numbers == "decimal":
            return (10 * whole + self.count(0, 9, *shape)) / 100
        if self.numbers == "real":
            return whole * (1 + (self.count(0, 999, *shape) + 0.37) ** 0.7 / 997)
        return whole

    def value(self, high: int, *shape: int) -> Any:
        """The same, where any sign is allowed."""
        return self.amount(-high if self.numbers == "negative" else 0, high, *shape)

    def near(self, terms: Iterable[Any], *, exactly: bool = False) -> Any:
        """A limit at the sum of these, or just beside it."""
        listed, step = np.ravel(list(terms)).tolist(), 0 if exactly else self.pick(0, 1, 0, -1)
        if self.numbers == "real":  # at the sum itself, tolerances would decide
            return math.fsum(listed) + (step + 0.3) * 0.0137 * (math.fsum(map(abs, listed)) or 1)
        return (
            round(math.fsum(listed) + step / 100, 2)
            if self.numbers == "decimal"
            else sum(listed) + step
        )

    def forbidding(self, costs: Any, *shape: int, worst: float = math.inf) -> Any:
        """With some of them infinite, among the awkward kinds."""
        if self.numbers not in ("ties", "decimal"):
            return costs
        banned = self.count(0, 5, *shape) == 5
        return np.where(banned, worst, costs) if banned.any() else costs
