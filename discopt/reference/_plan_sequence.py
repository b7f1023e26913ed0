"""The general scheme, with or without skipped subsets (Emelichev and Komlik, II §1)."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from discopt._types import Array
from discopt.problems import BlackBox, Problem
from discopt.reference.knapsack._separable import SeparableOrdering

from ._exact import Choice
from ._scheme import by_true_objective
from ._twin import Plans, Twin, Work


@dataclass(frozen=True, kw_only=True)
class PlanSequence(Twin):
    """The twin of `discopt.algorithms.PlanSequence`. It orders by `SeparableOrdering`."""

    ordering: Twin | None = None
    subset: Callable[[Array], Iterable[int] | None] | None = None

    def _search(self, problem: Problem, work: Work) -> None:
        work.best = next(self._judged_plans(problem, work, ranking=False), None)
        if work.best is None:
            work.bound = None

    def _plans(self, problem: Problem, work: Work) -> Plans:
        return self._judged_plans(problem, work, ranking=True)

    def _judged_plans(self, problem: Problem, work: Work, ranking: bool) -> Plans:
        if not isinstance(problem, BlackBox):
            raise TypeError(f"PlanSequence needs a BlackBox, not {problem!r}")
        removed: list[dict[int, int]] = []

        def judged(x: Choice, accepted: bool) -> None:
            if self.subset is None or (accepted and ranking):
                return
            positions = self.subset(np.array(x, np.int64))
            if positions is not None:
                removed.append({i: x[i] for i in positions})
                work.count("subsets")

        def remains(x: Choice) -> bool:
            work.tick()
            return not any(all(x[i] == j for i, j in subset.items()) for subset in removed)

        plans = (self.ordering or SeparableOrdering())._plans(
            problem.relaxation, replace(work, gap=0)
        )
        return by_true_objective(
            problem, (plan for plan in plans if remains(plan[0])), work, judged
        )
