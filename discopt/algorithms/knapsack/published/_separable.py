"""Ranking by the book's ordering for a separable objective."""

from __future__ import annotations

from dataclasses import dataclass

from discopt._margins import Margin
from discopt._run import Run
from discopt.algorithms.knapsack._stage_window import ONE_RESOURCE
from discopt.problems._instance import Instance
from discopt.problems.knapsack._instances import Staged, has_one_resource
from discopt.sequences._separable import separable_plans
from discopt.sequences._source import PlanSource

from ._on_knapsacks import OR_MODEL, OnKnapsacks


@dataclass(frozen=True, kw_only=True)
class SeparableOrdering(OnKnapsacks[Staged]):
    """Solves and ranks through `discopt.sequences.Separable`, whose settings it takes.

    Its counters are ``plans`` listed, ``peak_states`` in the table, and ``peak_candidates`` stored.
    """

    compact: bool = True
    normal_numbers: bool = True

    _needs = ONE_RESOURCE + OR_MODEL

    def _fits(self, instance: Instance) -> bool:
        return has_one_resource(instance)

    def _by_score(self, instance: Staged, run: Run, within: Margin | None) -> PlanSource:
        return separable_plans(
            instance, run, within, compact=self.compact, normal_numbers=self.normal_numbers
        )
