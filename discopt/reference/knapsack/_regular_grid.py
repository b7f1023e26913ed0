"""Bellman's dynamic program on a regular grid."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

from discopt._results import Status
from discopt._types import Number
from discopt.reference._exact import Choice, Exact, Row, Staged, exact
from discopt.reference._on_knapsacks import KnapsackSearch
from discopt.reference._twin import Run

from ._gains import as_upper_limit, first_layer, gains_of, next_layer, only_row


def _common_step(numbers: list[Exact]) -> Fraction:
    denominator = math.lcm(*(number.denominator for number in numbers))
    return Fraction(math.gcd(*(int(number * denominator) for number in numbers)) or 1, denominator)


@dataclass(frozen=True, kw_only=True)
class RegularGrid(KnapsackSearch):
    """The twin of `discopt.algorithms.RegularGrid`. It stores only the cells that are reached."""

    step: float | None = None

    _unfinished = Status.HEURISTIC

    def _search_form(self, staged: Staged, run: Run) -> None:
        row, (gains, zero) = only_row(staged), gains_of(staged)
        if self.step is not None or row.high == math.inf:
            row = as_upper_limit(row)
        lightest = sum(map(min, row.weights))
        extra = [[w - min(stage) for w in stage] for stage in row.weights]
        finest = _common_step([w for stage in extra for w in stage])
        step = finest if self.step is None else Fraction(exact(self.step))

        def tabulate(rounded: Callable[[Fraction], int]) -> tuple[Choice, Number] | None:
            cells: list[list[Exact]] = [[rounded(w / step) for w in stage] for stage in extra]
            grid = Row(cells, (row.low - lightest) / step, (row.high - lightest) / step)
            layer = first_layer(grid, zero)
            for stage in range(len(gains)):
                layer = next_layer(layer, grid, gains, stage)
                run.count_stage(len(layer))
            if not layer:
                return None
            x = max(layer.values(), key=lambda total: total.gain).x
            return x, staged.shown(staged.objective(x))

        run.best = tabulate(math.ceil)
        if finest % step and (relaxed := tabulate(math.floor)) is not None:
            run.bound = relaxed[1]
