"""The ordering for a separable objective (II §3 and §5)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from functools import partial

from discopt._margins import Margin
from discopt._results import Plan
from discopt._run import Run
from discopt.problems import Problem
from discopt.problems.knapsack._instances import Staged

from ._ordered import Ordered
from ._refined import by_objective
from ._source import PlanSource
from ._stages import separable


def separable_plans(
    instance: Staged, run: Run, within: Margin | None, *, compact: bool, normal_numbers: bool
) -> PlanSource:
    return Ordered(
        instance, run, within, partial(separable, instance, run, compact, normal_numbers)
    )


@dataclass(frozen=True)
class Separable:
    """The plans of an `Allocation` or `Knapsack` with one resource, best first.

    A dynamic program gives the best way to reach each total weight. A plan that is listed is
    replaced by the plans that keep its later stages, change one stage, and are optimal before it
    (Emelichev and Komlik, II §3). Memory grows with the number of distinct totals.

    Parameters
    ----------
    problem : Allocation or Knapsack
    compact : bool
        Store only the next best change at each stage, not all of them (II §5).
    normal_numbers : bool
        Keep only the totals that some feasible plan passes through (II §5).

    Examples
    --------
    >>> from discopt import Allocation
    >>> costs, amounts = [[0, 4, 7], [0, 3, 8]], [[0, 1, 2], [0, 1, 2]]
    >>> problem = Allocation(costs, amounts, 2, maximize=False, relation="==")
    >>> [plan.objective for plan in Separable(problem)]
    [7, 7, 8]
    """

    problem: Problem
    _: KW_ONLY
    compact: bool = True
    normal_numbers: bool = True

    def __post_init__(self) -> None:
        instance = getattr(self.problem, "_instance", None)
        if not isinstance(instance, Staged) or len(instance.weights) + len(instance.scales) > 2:
            raise TypeError(
                "problem must be an Allocation or Knapsack with one resource and one objective, "
                f"not {self.problem!r}"
            )

    def __iter__(self) -> Iterator[Plan]:
        plans = partial(separable_plans, compact=self.compact, normal_numbers=self.normal_numbers)
        return iter(by_objective(plans, self.problem._instance, Run(), None))
