"""Five functions of the ``mknapsack`` package.

Every `method` gets the same exact solver, and none of the original's conditions on the input
applies. Where the original would settle for a heuristic's answer, the search is cut short after
``method_kwargs["time_limit"]`` seconds, 10 by default, with a warning. `verbose` shows progress.

>>> solve_single_knapsack([6, 5, 4], [3, 2, 2], 5).tolist()
[1, 1, 0]
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from discopt._arguments import choice_argument
from discopt._results import Status
from discopt._types import Array
from discopt._verbs import solve
from discopt._warn import warn
from discopt.problems import GeneralizedAssignment, Knapsack, Problem

from ._errors import as_bad_argument

__all__ = [
    "FortranError",
    "FortranInputCheckError",
    "NoSolutionError",
    "ProblemSizeError",
    "solve_bounded_knapsack",
    "solve_generalized_assignment",
    "solve_single_knapsack",
    "solve_subset_sum",
    "solve_unbounded_knapsack",
]

_EXACT_METHODS = ("mt1", "mt1r", "mtu1")


class NoSolutionError(Exception):
    """The problem has no feasible solution, or none was found in time."""


class ProblemSizeError(Exception):
    """Never raised; here for the code that catches it."""


class FortranError(Exception):
    """Never raised; here for the code that catches it."""


class FortranInputCheckError(Exception):
    """The input is refused, and has a number that is 0 or less."""


class _NotPositive(FortranInputCheckError, ValueError):
    pass


def _has_nonpositive(numbers: Any) -> bool:
    try:
        return bool((np.asarray(numbers, np.float64) <= 0).any())
    except (TypeError, ValueError, OverflowError):
        return False


@contextmanager
def _checking(*inputs: Any) -> Iterator[None]:
    """The original checks signs in its Fortran code, and raises ValueError for all else."""
    try:
        with as_bad_argument(TypeError):
            yield
    except ValueError as error:
        if any(map(_has_nonpositive, inputs)):
            raise _NotPositive(*error.args) from None
        raise


def _solved(problem: Problem, method: str, methods: str, options: Any, verbose: bool) -> Array:
    method, options = str(method).lower(), options or {}
    choice_argument(method, "method", tuple(methods.split()))
    exact = method in _EXACT_METHODS or options.get("require_exact")
    seconds = options.get("time_limit", None if exact else 10)
    result = solve(problem, time_limit=seconds, progress=bool(verbose))
    if result.x is None:
        raise NoSolutionError(f"no solution: the search ended with the status {result.status}")
    if result.status is not Status.OPTIMAL:
        message = f"not proved optimal ({result.status}); the gap is {result.gap:.3%}"
        warn(message, RuntimeWarning)
    return result.x.astype(np.int32) if result.x.max(initial=0) < 2**31 else result.x


def solve_single_knapsack(
    profits: Any,
    weights: Any,
    capacity: Any,
    method: str = "mt2",
    method_kwargs: dict[str, Any] | None = None,
    verbose: bool = False,
) -> Array:
    """1 for each item that is packed, and 0 for the others."""
    with _checking(profits, weights, capacity):
        problem = Knapsack(profits, weights, capacity)
    return _solved(problem, method, "mt1 mt2 mt1r", method_kwargs, verbose)


def solve_bounded_knapsack(
    profits: Any,
    weights: Any,
    n_items: Any,
    capacity: Any,
    method: str = "mtb2",
    method_kwargs: dict[str, Any] | None = None,
    verbose: bool = False,
) -> Array:
    """How many of each type of item are packed, of the `n_items` that there are."""
    with _checking(profits, weights, n_items, capacity):
        problem = Knapsack(profits, weights, capacity, copies=n_items)
    return _solved(problem, method, "mtb2", method_kwargs, verbose)


def solve_unbounded_knapsack(
    profits: Any,
    weights: Any,
    capacity: Any,
    method: str = "mtu2",
    method_kwargs: dict[str, Any] | None = None,
    verbose: bool = False,
) -> Array:
    """How many of each type of item are packed."""
    with _checking(profits, weights, capacity):
        problem = Knapsack(profits, weights, capacity, copies=None)
    return _solved(problem, method, "mtu1 mtu2", method_kwargs, verbose)


def solve_subset_sum(
    weights: Any,
    capacity: Any,
    method: str = "mtsl",
    method_kwargs: dict[str, Any] | None = None,
    verbose: bool = False,
) -> Array:
    """1 for each item of the heaviest subset that fits, and 0 for the others."""
    with _checking(weights, capacity):
        problem = Knapsack(weights, weights, capacity)
    return _solved(problem, method, "mtsl", method_kwargs, verbose)


def solve_generalized_assignment(
    profits: Any,
    weights: Any,
    capacities: Any,
    maximize: bool = True,
    method: str = "mthg",
    method_kwargs: dict[str, Any] | None = None,
    verbose: bool = False,
) -> Array:
    """The knapsack of each item, counted from 1. The tables are by knapsack and item."""
    with _checking(profits, weights, capacities):
        problem = GeneralizedAssignment(profits, weights, capacities, maximize=bool(maximize))
    return _solved(problem, method, "mtg mthg", method_kwargs, verbose) + 1
