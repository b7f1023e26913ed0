"""The book's plan sequence for redundancy allocation."""

from __future__ import annotations

from dataclasses import dataclass

from discopt._arguments import count_argument
from discopt._run import Run
from discopt._types import Array, Number
from discopt.algorithms.engine._relaxation_ranking import Judge, RelaxationRanking
from discopt.algorithms.knapsack.published._separable import SeparableOrdering
from discopt.problems import Allocation
from discopt.sequences._refined import by_objective
from discopt.sequences._source import PlanSource


@dataclass(frozen=True, kw_only=True)
class ReliabilitySequence(RelaxationRanking):
    """Lists the plans that meet one resource's limit in order, until one meets them all.

    Emelichev and Komlik's V §3. It takes any `Allocation`, and adds the counters ``evaluated`` and
    ``accepted`` to those of `SeparableOrdering`.

    Parameters
    ----------
    resource : int
        The one that is kept.
    """

    resource: int = 0

    _needs = "a RedundancyAllocation, ComponentRedundancy or Allocation"
    _takes = (Allocation,)

    def __post_init__(self) -> None:
        count_argument(self.resource, "resource")

    def _relaxed(self, problem: Allocation, run: Run) -> PlanSource:
        t = count_argument(self.resource, "resource", 0, len(problem._weights) - 1)
        capacity, relation = (
            each[t] if isinstance(each, tuple) else each
            for each in (problem.capacity, problem.relation)
        )
        weights = [stage.reshape(len(stage), -1)[:, t] for stage in problem.weights]
        relaxation = Allocation(
            problem.values,
            weights,
            capacity,
            maximize=problem.maximize,
            relation=relation,
            combine=problem.combine,
        )
        return by_objective(SeparableOrdering()._by_score, relaxation, run, None)

    def _judge(self, problem: Allocation, run: Run) -> Judge:
        def judge(rows: Array, bounds: list[Number]) -> list[Number | None]:
            chosen = rows[0] + problem._starts[:-1]
            limits = zip(problem._weights, problem._lows, problem._highs, strict=True)
            holds = all(low <= row[chosen].sum() <= high for row, low, high in limits)
            return [bounds[0] if holds else None]

        return judge
