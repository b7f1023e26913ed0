"""Dynamic programming over undominated states."""

from __future__ import annotations

from dataclasses import dataclass

from discopt.problems import Problem
from discopt.reference._exact import staged_of
from discopt.reference._twin import Run, Twin

from ._gains import as_upper_limit, first_layer, gains_of, next_layer, only_row, undominated


@dataclass(frozen=True)
class NemhauserUllmann(Twin):
    """The twin of `discopt.algorithms.NemhauserUllmann`."""

    def _search(self, problem: Problem, run: Run) -> None:
        staged = staged_of(problem)
        row, (gains, zero) = as_upper_limit(only_row(staged)), gains_of(staged)
        layer = first_layer(row, zero)
        for stage in range(len(gains)):
            layer = undominated(next_layer(layer, row, gains, stage))
            run.count_stage(len(layer))
        if layer:
            x = layer[max(layer)].x
            run.best = x, staged.shown(staged.objective(x))
