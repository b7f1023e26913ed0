"""The plans of a reformulation, as those of the instance that it stands for."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from discopt._types import Array, Batch, Bracket
from discopt.problems._instance import Instance

from ._source import PlanSource


class Decoded(PlanSource):
    def __init__(
        self, instance: Instance, source: PlanSource, decode: Callable[[Array], Array]
    ) -> None:
        super().__init__(instance, source.run)
        self._source, self._decode = source, decode

    def _convert(self, batch: Batch) -> Batch:
        (inner, objectives), instance = batch, self.instance
        rows = np.empty((len(inner), instance.length), instance.dtype)
        for first in range(0, len(rows), self.batch):
            rows[first : first + self.batch] = self._decode(inner[first : first + self.batch])
        # The inner instance may know only the rounded scores, where this has the user's numbers.
        if not instance.scale.exact and instance.recompute(rows[:0]) is not None:
            objectives = instance.objectives(rows, objectives)
        self.bound = self._source.bound
        return rows, objectives

    def take(self, count: int) -> Batch:
        return self._convert(self._source.take(count))

    def top(self, count: int) -> Batch:
        rows, objectives = self._source.top(count)
        row_bytes = max(self.instance.length * self.instance.dtype.itemsize, 1)
        kept = max(self.run.spare_bytes // row_bytes, 1)
        self.run.reserve(len(rows) * row_bytes)
        return self._convert((rows[:kept], objectives[:kept]))

    def expect(self, count: int) -> None:
        self._source.expect(count)

    def bracket(self) -> Bracket:
        return self._source.bracket()

    def unproved(self) -> Batch:
        return self._convert(self._source.unproved())
