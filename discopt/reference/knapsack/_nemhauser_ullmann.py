"""Dynamic programming over undominated states."""

from __future__ import annotations

from dataclasses import dataclass

from discopt.reference._exact import Staged
from discopt.reference._on_knapsacks import KnapsackSearch
from discopt.reference._twin import Run

from ._gains import as_upper_limit, first_layer, gains_of, next_layer, only_row, undominated


@dataclass(frozen=True)
class NemhauserUllmann(KnapsackSearch):
    """The twin of `discopt.algorithms.NemhauserUllmann`."""

    def _search_form(self, staged: Staged, run: Run) -> None:
        row, (gains, zero) = as_upper_limit(only_row(staged)), gains_of(staged)
        layer = first_layer(row, zero)
        for stage in range(len(gains)):
            layer = undominated(next_layer(layer, row, gains, stage))
            run.count_stage(len(layer))
        if layer:
            x = layer[max(layer)].x
            run.best = x, staged.shown(staged.objective(x))
