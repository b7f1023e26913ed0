"""The ordering of subsets of bounded size (IV §2)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from discopt._arguments import count_argument
from discopt._margins import Margin
from discopt._results import Plan
from discopt._run import Run
from discopt.problems import Knapsack
from discopt.problems.knapsack._instances import KnapsackInstance
from discopt.problems.numbers._arrays import not_negative

from ._ordered import Ordered
from ._ordering import subsets
from ._refined import by_objective
from ._source import PlanSource


def subset_plans(instance: KnapsackInstance, run: Run, within: Margin | None) -> PlanSource:
    """Of a knapsack whose weights are all 1."""
    return Ordered(
        instance, run, within, partial(subsets, instance.values[0], instance.capacities[0], run)
    )


@dataclass(frozen=True)
class Subsets:
    """The subsets of at most `size` items, as zeros and ones, greatest sum first.

    A subset that is listed is replaced by those that leave out one more of its items and take the
    next best instead (Emelichev and Komlik, IV §2).

    Parameters
    ----------
    values : array_like
        One number per item, not negative.
    size : int

    Examples
    --------
    >>> [plan.objective for plan in Subsets([5, 1, 3], 2)]
    [8, 6, 5, 4, 3, 1, 0]
    """

    values: Any
    size: int

    def __post_init__(self) -> None:
        values = not_negative(self.values, "values")
        if values.ndim != 1:
            raise ValueError(f"values must have shape (n,), not {values.shape}")
        object.__setattr__(self, "values", values)
        count_argument(self.size, "size")

    def __iter__(self) -> Iterator[Plan]:
        size = min(int(self.size), len(self.values))
        instance = Knapsack(self.values, np.ones(len(self.values), np.int64), size)._instance
        return iter(by_objective(subset_plans, instance, Run(), None))
