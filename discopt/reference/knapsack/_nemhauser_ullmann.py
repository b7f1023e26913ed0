"""Dynamic programming over undominated states."""

from __future__ import annotations

from dataclasses import dataclass

from discopt.problems import Problem
from discopt.reference._exact import model_of
from discopt.reference._twin import Twin, Work

from ._gains import as_upper_limit, first_layer, gains_of, next_layer, only_row, undominated


@dataclass(frozen=True)
class NemhauserUllmann(Twin):
    """The twin of `discopt.algorithms.NemhauserUllmann`."""

    def _search(self, problem: Problem, work: Work) -> None:
        model = model_of(problem)
        row, (gains, zero) = as_upper_limit(only_row(model)), gains_of(model)
        layer = first_layer(row, zero)
        for stage in range(len(gains)):
            layer = undominated(next_layer(layer, row, gains, stage))
            work.count_stage(len(layer))
        if layer:
            x = layer[max(layer)].x
            work.best = x, model.shown(model.objective(x))
