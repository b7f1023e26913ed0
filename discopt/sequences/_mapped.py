"""The plans of one problem as those of another, with bounds on the other's objective."""

from __future__ import annotations

from collections.abc import Callable

from discopt._types import Array, Batch, Number
from discopt.problems._instance import Instance

from ._source import PlanSource, as_objectives


class Mapped(PlanSource):
    """`bound_of` takes an objective of the source, perhaps infinite, to a bound. `convert` takes a
    batch to the other problem's plans and to which of them to keep."""

    def __init__(
        self,
        instance: Instance,
        source: PlanSource,
        bound_of: Callable[[Number], Number],
        convert: Callable[[Array], tuple[Array, Array | slice]] | None = None,
    ) -> None:
        super().__init__(instance, source.run)
        self._source, self._bound_of, self._convert = source, bound_of, convert

    def take(self, count: int) -> Batch:
        while True:
            rows, totals = self._source.take(count)
            self.bound = self._bound_of(self._source.bound)
            if self._convert is not None and len(rows):
                rows, kept = self._convert(rows)
                rows, totals = rows[kept], totals[kept]
                if len(rows) == 0 and self.run.check_limits():
                    count = min(2 * count, self.batch)
                    continue
            return rows, as_objectives(list(map(self._bound_of, totals.tolist())))
