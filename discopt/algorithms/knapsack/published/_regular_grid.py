"""Bellman's dynamic program on a regular grid."""

from __future__ import annotations

import math
from dataclasses import dataclass

from discopt._arguments import real_argument
from discopt._results import Status
from discopt._search import Search
from discopt.algorithms.knapsack._stage_window import ONE_RESOURCE
from discopt.algorithms.knapsack.bindings._stages import regular_grid
from discopt.problems._instance import Instance
from discopt.problems.knapsack._instances import Staged, has_one_resource
from discopt.problems.numbers._arrays import LIMIT

from ._nemhauser_ullmann import has_one_inequality
from ._on_knapsacks import OR_MODEL, OnKnapsacks


@dataclass(frozen=True, kw_only=True)
class RegularGrid(OnKnapsacks[Staged]):
    """Tabulates the best value at every stage for every multiple of a step of weight.

    The baseline that Struchenkov compares with. Its counters are ``stages``, ``states`` (cells
    filled) and ``peak_states`` (cells per stage).

    Parameters
    ----------
    step : float, optional
        By default, the largest step that is exact. With another, which needs an inequality,
        weights are rounded up to find a plan and down to find a bound; the status is
        ``"heuristic"`` unless the two meet.
    """

    step: float | None = None

    _needs = ONE_RESOURCE + OR_MODEL
    _ranks = False
    _unfinished = Status.HEURISTIC

    def __post_init__(self) -> None:
        if self.step is not None and not 0 < real_argument(self.step, "step") < math.inf:
            raise ValueError(f"step must be positive and finite, not {self.step!r}")

    def _fits(self, instance: Instance) -> bool:
        return has_one_resource(instance)

    def _search(self, instance: Staged, search: Search) -> None:
        step = 0
        if self.step is not None:
            if not has_one_inequality(instance):
                raise ValueError('step needs an inequality; leave it out for the relation "=="')
            if instance.weight_scale is None:
                raise ValueError("step needs a Knapsack or an Allocation; leave it out for a model")
            units = instance.weight_scale.units(real_argument(self.step, "step"))
            step = min(max(math.floor(units), 1), LIMIT)
        regular_grid(instance, search, step)
