"""Ranking by the book's ordering for a separable objective."""

from __future__ import annotations

from dataclasses import dataclass

from discopt._run import Run
from discopt._types import Number
from discopt.algorithms.engine._algorithm import Algorithm
from discopt.algorithms.knapsack._stage_window import ONE_RESOURCE
from discopt.problems import Problem
from discopt.sequences._separable import separable_plans
from discopt.sequences._source import PlanSource
from discopt.sequences._stages import is_staged


@dataclass(frozen=True, kw_only=True)
class SeparableOrdering(Algorithm):
    """Solves and ranks through `discopt.sequences.Separable`, whose settings it takes.

    Its counters are ``plans`` listed, ``peak_states`` in the table, and ``peak_candidates`` stored.
    """

    compact: bool = True
    normal_numbers: bool = True

    _needs = ONE_RESOURCE

    def _accepts(self, problem: Problem) -> bool:
        return is_staged(problem)

    def _by_score(self, problem: Problem, run: Run, within: Number | None) -> PlanSource:
        return separable_plans(
            problem, run, within, compact=self.compact, normal_numbers=self.normal_numbers
        )
