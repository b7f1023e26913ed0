"""The ordering of permutations by a linear form (V §5)."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from discopt._margins import Margin
from discopt._results import Plan
from discopt._run import Run
from discopt.problems import LinearForm
from discopt.problems.assignment._instances import FormInstance

from ._ordered import Ordered
from ._ordering import permutations
from ._refined import by_objective
from ._source import PlanSource


def form_plans(instance: FormInstance, run: Run, within: Margin | None) -> PlanSource:
    """Of a single form, cyclic or not."""
    rows = np.argsort(instance.a.ravel(), kind="stable")
    columns = np.argsort(instance.b.ravel() * (1 if instance.maximize else -1), kind="stable")
    return Ordered(
        instance, run, within, partial(permutations, instance.values[0], rows, columns, run)
    )


class Permutations:
    """Every permutation `x`, in order of the sum of ``a[i] * b[x[i]]``.

    Each differs from an earlier one by a single swap (Emelichev and Komlik, V §5).

    Parameters
    ----------
    a, b : array_like
        Shape (n,).
    maximize : bool
        Whether the largest comes first.

    Examples
    --------
    >>> [plan.objective for plan in Permutations([1, 2, 3], [1, 2, 4])]
    [11, 12, 13, 15, 16, 17]
    """

    def __init__(self, a: Any, b: Any, *, maximize: bool = False) -> None:
        self._problem = LinearForm(a, b, maximize=maximize)
        if self._problem.a.ndim != 1:
            raise ValueError(f"a must have shape (n,), not {self._problem.a.shape}")

    def __iter__(self) -> Iterator[Plan]:
        return iter(by_objective(form_plans, self._problem._instance, Run(), None))
