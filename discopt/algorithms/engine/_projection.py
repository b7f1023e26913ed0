"""The keyword `on`: the positions of a plan that matter to the user."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from numbers import Integral
from typing import Any

import numpy as np

from discopt._run import Run
from discopt._types import Array, Positions
from discopt.problems import BlackBox, Problem
from discopt.problems._instance import Instance


def positions_of(problem: Problem, on: Any) -> Positions | None:
    """The positions that `on` names, each once and in rising order; None if it is None."""
    if on is None:
        return None
    while isinstance(problem, BlackBox):
        problem = problem.relaxation
    reader = _Reader(problem)
    positions = set(reader.read(on))
    for j in sorted(positions.difference(problem._instance.decisions)):
        name = f" ({reader.names[j]})" if j < len(reader.names) else ""
        raise ValueError(
            f"on includes x[{j}]{name}, which does not tell plans apart: it is continuous, or "
            "takes its best value given the others"
        )
    return tuple(sorted(positions))


class _Reader:
    """An integer is always an index, even where the problem's names are integers too."""

    def __init__(self, problem: Problem) -> None:
        entries = problem._labels().entries
        self.names = [] if entries is None else list(entries)
        self._length = problem._length
        self._variables = getattr(problem, "_positions_of", lambda item: None)

    @cached_property
    def _named(self) -> dict[Any, list[int]]:
        named: dict[Any, list[int]] = {}
        for j, name in enumerate(self.names):
            named.setdefault(name, []).append(j)
        return named

    def read(self, item: Any) -> Iterator[int]:
        if isinstance(item, (bool, np.bool_)):
            raise TypeError("on has True or False outside a mask with one entry per position")
        if isinstance(item, Integral):
            yield self._index(int(item))
        elif (own := self._variables(item)) is not None:
            yield from own
        elif (named := self._lookup(item)) is not None:
            yield from named
        elif isinstance(item, (str, bytes)):
            known = "" if self.names else "; this problem has no names, so give indices"
            raise ValueError(f"on has the unknown name {item!r}{known}")
        elif isinstance(item, slice):
            yield from range(self._length)[item]
        elif isinstance(item, np.ndarray):
            yield from self._read_all(item.ravel().tolist())
        elif isinstance(item, Iterable):
            yield from self._read_all(list(item.values() if isinstance(item, Mapping) else item))
        else:
            raise TypeError(f"on takes indices, a mask, names or a model's variables, not {item!r}")

    def _read_all(self, items: list[Any]) -> Iterator[int]:
        if not items or not all(isinstance(item, (bool, np.bool_)) for item in items):
            for item in items:
                yield from self.read(item)
        elif len(items) in (self._length, len(self.names)):
            yield from (j for j, chosen in enumerate(items) if chosen)
        else:
            raise ValueError(f"a mask for on needs {self._length} entries, not {len(items)}")

    def _index(self, j: int) -> int:
        if not -self._length <= j < self._length:
            raise ValueError(f"on has the index {j}, but a plan has {self._length} entries")
        return j % self._length

    def _lookup(self, item: Any) -> list[int] | None:
        try:
            return self._named.get(item)
        except TypeError:  # it is not hashable
            return None


def project(rows: Array, on: Positions) -> Array:
    """These columns, as integers that are equal where the entries are. Floats with a fraction,
    which are the coordinates of vertices, count as equal if they agree to nine decimals."""
    part = rows.take(np.array(on, np.intp), axis=1)
    if part.dtype.kind != "f":
        return part
    # Adding zero turns -0.0 into 0.0.
    rounded: Array = np.where(part == np.floor(part), part, part.round(9)) + 0.0
    return rounded.view(np.int64)


class Unseen:
    """The rule that admits the first plan with each projection."""

    def __init__(self, instance: Instance, run: Run, on: Positions) -> None:
        self.on, self._run = on, run
        self._seen: set[bytes] = set()
        lower, upper = (ends.tolist() for ends in instance.bounds())
        countable = len(on) < 64 and not (instance.is_real and on)
        self._most = math.prod(upper[j] - lower[j] + 1 for j in on) if countable else math.inf

    @property
    def is_spent(self) -> bool:
        return len(self._seen) == self._most

    def admit(self, rows: Array) -> list[int]:
        part, seen, kept = project(rows, self.on), self._seen, []
        data, size = part.tobytes(), part.itemsize * len(self.on)
        for i in range(len(part)):
            key = data[i * size : (i + 1) * size]
            if key not in seen:
                seen.add(key)
                kept.append(i)
        self._run.reserve(len(kept) * (size + 100))
        return kept

    def conflict(self, x: Array) -> Positions:
        return self.on
