"""The book's plan sequence for trajectory correction."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from discopt._run import Run
from discopt._types import Array, Number
from discopt.algorithms.engine._relaxation_ranking import Evaluator, RelaxationRanking
from discopt.problems import Knapsack
from discopt.problems.nonlinear._instances import TrajectoryInstance
from discopt.sequences._mapped import Mapped
from discopt.sequences._source import PlanSource
from discopt.sequences._subsets import subset_plans


@dataclass(frozen=True)
class ImpulseSequence(RelaxationRanking[TrajectoryInstance]):
    """Lists sets of moments by how far their impulses can push along the target.

    Emelichev and Komlik's V §7. It adds the counters ``evaluated`` and ``accepted`` to the
    ``plans`` and ``peak_candidates`` of `discopt.sequences.Subsets`.
    """

    _needs = "a TrajectoryCorrection"
    _takes = TrajectoryInstance

    def _relaxed(self, instance: TrajectoryInstance, run: Run) -> PlanSource:
        target, effects = instance.target * instance.units, instance.effects * instance.units
        length = math.hypot(*target.tolist())
        along = np.split(effects @ (target / (length or 1)), instance.starts[1:])[:-1]
        pushes = np.array([math.hypot(*own) for own in along])
        unit = float(pushes.max(initial=0)) or 1.0
        relaxation = Knapsack(
            (pushes / unit) ** 2, np.ones(len(pushes), np.int64), instance.most_impulses
        )._instance

        def bound_of(total: Number) -> Number:
            total = relaxation.scale.widen(total)
            return length / unit / math.sqrt(total + 1e-15) if total >= 0 else math.inf

        return Mapped(instance, subset_plans(relaxation, run, None), bound_of)

    def _evaluator(self, instance: TrajectoryInstance, run: Run) -> Evaluator:
        def evaluate(rows: Array, _: list[Number]) -> list[Number | None]:
            return [total if total < math.inf else None for total in map(instance.total, rows)]

        return evaluate
