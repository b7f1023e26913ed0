"""The plans of a pure-integer program by propagation alone, where their order does not matter."""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from discopt._arguments import UNLIMITED
from discopt._run import Run
from discopt._types import Array, Batch
from discopt.algorithms.engine._tally import Tally
from discopt.algorithms.mip.bindings._enumerator import Enumerator
from discopt.problems.mip._instance import ProgramInstance
from discopt.problems.numbers._arrays import LIMIT
from discopt.sequences._source import PlanSource

#: For each unit of patience, the search may read this many terms and pass once over the program,
#: and pass over it again for each plan that it finds.
_TERMS = 400_000
#: Plans that are only counted are reported in batches of this many.
_COUNTED_AT_ONCE = 1 << 20


def has_constant_objective(program: ProgramInstance) -> bool:
    return not program.values[0][:-1].any()


def is_enumerable(program: ProgramInstance) -> bool:
    """Whether it is whole, with all its rows known and sums so small that no slack overflows."""
    if not program.is_whole or program.lazy is not None:
        return False
    sizes, _ = program.variables.sizes(program.matrix(program.rows.whole))
    return bool((sizes < 0.49 * LIMIT).all())


class Enumeration(PlanSource):
    """Every plan once, which is best first only if the objective is constant.

    If propagation finds too few plans for its work, the rest come from `ranking`, which lists all
    the plans by other means.
    """

    def __init__(
        self, program: ProgramInstance, run: Run, ranking: Callable[[], PlanSource]
    ) -> None:
        super().__init__(program, run)
        self._program, self._ranking, self._expected = program, ranking, UNLIMITED
        patience = run.tuning.enumeration_patience
        work = patience * (_TERMS + len(program.rows.index) + program.length)
        self._search = Enumerator(program, run, work, patience)
        if has_constant_objective(program):
            self.bound = program.scale.bound(program.values[0].item(-1))

    def expect(self, count: int) -> None:
        self._expected = count

    @cached_property
    def _rest(self) -> PlanSource:
        source = self._ranking()
        source.expect(self._expected)
        return source

    def _is_new(self, rows: Array) -> Array:
        """Which of these plans come after the last that the search found, in its order."""
        last = self._search.last
        if last is None:
            return np.ones(len(rows), bool)
        first = (rows != last).argmax(axis=1)
        is_new: Array = rows[np.arange(len(rows)), first] < last[first]
        return is_new

    def take(self, count: int) -> Batch:
        program = self._program
        rows = np.empty((min(count, self.batch), program.length), np.int64)
        rows = rows[: self._search.advance(len(rows), rows)]
        if len(rows):
            gains = program.values[0]
            objectives = program.objectives(rows, rows @ gains[:-1] + gains[-1])
            self._opening = self._opening or (objectives.item(0), self.bound)
            return rows.astype(program.dtype), objectives
        while self._search.gave_up and self.run.check_limits():
            rows, objectives = self._rest.take(count)
            if len(rows) == 0:
                break
            if (is_new := self._is_new(rows)).any():
                return rows[is_new], objectives[is_new]
        return self.nothing()

    def add_to(self, tally: Tally) -> None:
        """Add all the plans, without writing out those that are only counted."""
        while not tally.draws and (found := self._search.advance(_COUNTED_AT_ONCE)):
            tally.count += found
        tally.add_all(self)
