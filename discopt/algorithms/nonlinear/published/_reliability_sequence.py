"""The book's plan sequence for redundancy allocation."""

from __future__ import annotations

from dataclasses import dataclass, replace

from discopt._arguments import count_argument
from discopt._run import Run
from discopt._types import Array, Number
from discopt.algorithms.engine._relaxation_ranking import Evaluator, RelaxationRanking
from discopt.algorithms.knapsack.published._on_knapsacks import OR_MODEL, OnKnapsacks
from discopt.algorithms.knapsack.published._separable import SeparableOrdering
from discopt.problems._instance import Instance
from discopt.problems.knapsack._instances import AllocationInstance
from discopt.sequences._refined import by_objective
from discopt.sequences._source import PlanSource


@dataclass(frozen=True, kw_only=True)
class ReliabilitySequence(OnKnapsacks[AllocationInstance], RelaxationRanking[AllocationInstance]):
    """Lists the plans that meet one resource's limit in order, until one meets them all.

    Emelichev and Komlik's V §3. It takes any `Allocation`, and adds the counters ``evaluated`` and
    ``accepted`` to those of `SeparableOrdering`.

    Parameters
    ----------
    resource : int
        The one that is kept.
    """

    resource: int = 0

    _needs = "a RedundancyAllocation, ComponentRedundancy or Allocation" + OR_MODEL

    def __post_init__(self) -> None:
        count_argument(self.resource, "resource")

    def _fits(self, instance: Instance) -> bool:
        return isinstance(instance, AllocationInstance)

    def _relaxed(self, instance: AllocationInstance, run: Run) -> PlanSource:
        t = count_argument(self.resource, "resource", 0, len(instance.weights) - 1)
        kept = slice(t, t + 1)
        relaxation = replace(
            instance,
            weights=instance.weights[kept],
            lows=instance.lows[kept],
            highs=instance.highs[kept],
        )
        return by_objective(SeparableOrdering()._by_score, relaxation, run, None)

    def _evaluator(self, instance: AllocationInstance, run: Run) -> Evaluator:
        def evaluate(rows: Array, bounds: list[Number]) -> list[Number | None]:
            return [bounds[0] if instance.is_feasible(rows[0]) else None]

        return evaluate
