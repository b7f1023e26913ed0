"""The book's plan sequence for trajectory correction."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from discopt._run import Run
from discopt._types import Array, Number
from discopt.algorithms.engine._relaxation_ranking import Judge, RelaxationRanking
from discopt.problems import Knapsack, TrajectoryCorrection
from discopt.sequences._mapped import Mapped
from discopt.sequences._source import PlanSource
from discopt.sequences._subsets import subset_plans


@dataclass(frozen=True)
class ImpulseSequence(RelaxationRanking):
    """Lists sets of moments by how far their impulses can push along the target.

    Emelichev and Komlik's V §7. It adds the counters ``evaluated`` and ``accepted`` to the
    ``plans`` and ``peak_candidates`` of `discopt.sequences.Subsets`.
    """

    _needs = "a TrajectoryCorrection"
    _takes = (TrajectoryCorrection,)

    def _relaxed(self, problem: TrajectoryCorrection, run: Run) -> PlanSource:
        length = math.hypot(*problem.target.tolist())
        direction = problem.target / (length or 1)
        pushes = np.array([math.hypot(*own.T @ direction) for own in problem.effects])
        unit = float(pushes.max(initial=0)) or 1.0
        relaxation = Knapsack((pushes / unit) ** 2, np.ones(len(pushes), np.int64), problem._most)

        def bound_of(total: Number) -> Number:
            total = relaxation._scales[0].widen(total)
            return length / unit / math.sqrt(total + 1e-15) if total >= 0 else math.inf

        return Mapped(problem, subset_plans(relaxation, run, None), bound_of)

    def _judge(self, problem: TrajectoryCorrection, run: Run) -> Judge:
        def judge(rows: Array, _: list[Number]) -> list[Number | None]:
            return [total if total < math.inf else None for total in map(problem._total, rows)]

        return judge
