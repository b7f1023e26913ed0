"""A constant in the objective, for a knapsack, whose scores have no room for one."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from discopt._search import Optimization, Search
from discopt._types import Array, Number
from discopt.algorithms.engine._algorithm import AnyAlgorithm
from discopt.problems._instance import Reformulation
from discopt.problems.numbers._arrays import LIMIT
from discopt.problems.numbers._scale import Scale


@dataclass(frozen=True, slots=True)
class ShiftedScale(Scale):
    """For scores that are less than the program's by `offset`, and stand for the same numbers."""

    offset: int = 0

    def objective(self, score: int) -> Number:
        return Scale.objective(self, score + self.offset)

    def objectives(self, scores: Array) -> Array:
        return Scale.objectives(self, scores + self.offset)

    def floor(self, best: int, within: Number | None) -> int:
        return max(Scale.floor(self, best + self.offset, within) - self.offset, 1 - LIMIT)


def shifted(scale: Scale, offset: int) -> Scale:
    return ShiftedScale(**asdict(scale), offset=offset) if offset else scale


def search_shifted(form: Reformulation[Any], algorithm: AnyAlgorithm, search: Search) -> None:
    """Continue a search on an instance with a `ShiftedScale`. That takes a search of its own, which
    allows no gap, since one would be relative to the wrong scores."""
    run, scale, watch = search.run, form.inner.scale, search.run.watch
    start = None if search.score is None else np.array(form.encode(search.plan), np.int64)
    part = Optimization(form.inner, run, 0, start)
    if watch == getattr(search, "bracket", False):
        run.watch = part.bracket
    try:
        algorithm._improve(form.inner, part)
    finally:
        score = None if part.score is None else part.score + scale.offset
        # A search that has no plan yet may want none below its target.
        wanted = score is not None and (search.score is not None or score >= search.target)
        if wanted and score is not None and part.x is not None:
            search.offer(run.outside(form.decode, part.x[None])[0], score)
        run.watch = watch
    if part.proved and score is None:
        search.prove()
    elif part.proved and score is not None:
        search.tighten(score)
    elif math.isfinite(part.bound):
        bound = math.ceil(scale.sign * scale.units(part.bound))
        search.tighten(min(bound + (abs(bound) >> 50), LIMIT))
