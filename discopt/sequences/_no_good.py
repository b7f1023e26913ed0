"""Plans in order by no-good rows, for a program whose plans differ in binaries."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from discopt._run import Run
from discopt._search import Optimization, Search
from discopt._types import Batch, Bracket
from discopt.problems._instance import Instance
from discopt.problems.mip._instance import ProgramInstance
from discopt.problems.mip._rows import whole_rows
from discopt.problems.numbers._arrays import LIMIT
from discopt.problems.numbers._matrix import from_entries

from ._source import PlanSource


class NoGoodRanking(PlanSource):
    """After each plan, a row rules out its values at the `positions`, and `solve` starts again.

    That is one search for each plan, where Lawler's partition makes one for each position too.
    """

    def __init__(
        self,
        program: ProgramInstance,
        run: Run,
        solve: Callable[[Instance, Search], None],
        positions: tuple[int, ...],
    ) -> None:
        super().__init__(program, run)
        self._rest, self._solve, self._positions = program, solve, np.array(positions, np.int64)
        self._first: Optimization | None = None
        self._search: Optimization | None = None  #: whose plan has not been taken
        self._ceiling: int | None = None

    def take(self, count: int) -> Batch:
        if self._search is not None or not self.run.check_limits():
            return self.nothing()
        search = self._search = Optimization(self._rest, self.run, ceiling=self._ceiling)
        self._first = self._first or search
        search.conduct(self._solve)
        self.bound = search.bound
        if search.x is None or not search.proved:
            return self.nothing()
        values = search.x[self._positions].astype(np.int64)
        signs = np.where(values > self._rest.variables.lower[self._positions], 1, -1)
        row = from_entries(0 * signs, self._positions, signs, (1, self._rest.length))
        self._rest = self._rest.with_rows(whole_rows(row, -LIMIT, int(signs @ values) - 1))
        self._search, self._ceiling = None, search.score
        return self.batch_of(search.x)

    def bracket(self) -> Bracket:
        return super().bracket() if self._first is None else self._first.bracket()

    def unproved(self) -> Batch:
        x = None if self._search is None else self._search.x
        return self.nothing() if x is None else self.batch_of(x)
