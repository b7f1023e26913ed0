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
from ._twin import Plans, Run, Twin


@dataclass(frozen=True, kw_only=True)
class PlanSequence(Twin):
    """The twin of `discopt.algorithms.PlanSequence`. It orders by `SeparableOrdering`."""

    ordering: Twin | None = None
    subset: Callable[[Array], Iterable[int] | None] | None = None

    def _search(self, problem: Problem, run: Run) -> None:
        run.best = next(self._judged_plans(problem, run, ranking=False), None)
        if run.best is None:
            run.bound = None

    def _plans(self, problem: Problem, run: Run) -> Plans:
        return self._judged_plans(problem, run, ranking=True)

    def _judged_plans(self, problem: Problem, run: Run, ranking: bool) -> Plans:
        if not isinstance(problem, BlackBox):
            raise TypeError(f"PlanSequence needs a BlackBox, not {problem!r}")
        removed: list[dict[int, int]] = []

        def judged(x: Choice, accepted: bool) -> None:
            if self.subset is None or (accepted and ranking):
                return
            positions = self.subset(np.array(x, np.int64))
            if positions is not None:
                removed.append({i: x[i] for i in positions})
                run.count("subsets")

        def remains(x: Choice) -> bool:
            run.check_limits()
            return not any(all(x[i] == j for i, j in subset.items()) for subset in removed)

        plans = (self.ordering or SeparableOrdering())._plans(
            problem.relaxation, replace(run, gap=0)
        )
        return by_true_objective(problem, (plan for plan in plans if remains(plan[0])), run, judged)
