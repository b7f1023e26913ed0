"""The ordering of systems of representatives (II §4)."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from discopt._margins import Margin
from discopt._results import Plan
from discopt._run import Run
from discopt.problems.knapsack._allocation import free_choice
from discopt.problems.knapsack._instances import AllocationInstance

from ._ordered import Ordered
from ._refined import by_objective
from ._source import PlanSource
from ._stages import representatives


def representative_plans(
    instance: AllocationInstance, run: Run, within: Margin | None
) -> PlanSource:
    return Ordered(instance, run, within, partial(representatives, instance, run))


class Representatives:
    """Every way to pick one number from each set, in order of their sum or product.

    Each plan costs a heap operation per set (Emelichev and Komlik, II §4).

    Parameters
    ----------
    sets : sequence of array_like
        A plan `x` holds an index into each.
    maximize : bool
        Whether the largest comes first.
    combine : {"sum", "product"}

    Examples
    --------
    >>> [plan.objective for plan in Representatives([[4, 1], [2, 8, 3]])]
    [3, 4, 6, 7, 9, 12]
    """

    def __init__(self, sets: Any, *, maximize: bool = False, combine: str = "sum") -> None:
        self._problem = free_choice(sets, maximize, combine)

    def __iter__(self) -> Iterator[Plan]:
        return iter(by_objective(representative_plans, self._problem._instance, Run(), None))
