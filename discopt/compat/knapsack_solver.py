"""The interface of OR-Tools' ``ortools.algorithms.python.knapsack_solver``, in both spellings.

>>> solver = KnapsackSolver(SolverType.KNAPSACK_DYNAMIC_PROGRAMMING_SOLVER, "cargo")
>>> solver.init([6, 5, 4], [[3, 2, 2]], [5])
>>> solver.solve(), solver.best_solution_contains(2)
(11, False)
"""

from __future__ import annotations

from enum import IntEnum
from typing import Any

import numpy as np

from discopt._arguments import real_argument
from discopt._results import Result, Status
from discopt._verbs import solve
from discopt.problems import IntegerProgram, Knapsack, Problem
from discopt.problems.numbers._arrays import as_numbers

from ._errors import as_bad_argument


class SolverType(IntEnum):
    """All of them get the same exact solver, for any number of items and dimensions."""

    KNAPSACK_BRUTE_FORCE_SOLVER = 0
    KNAPSACK_64ITEMS_SOLVER = 1
    KNAPSACK_DYNAMIC_PROGRAMMING_SOLVER = 2
    KNAPSACK_MULTIDIMENSION_CBC_MIP_SOLVER = 3
    KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER = 5
    KNAPSACK_MULTIDIMENSION_SCIP_MIP_SOLVER = 6
    KNAPSACK_DIVIDE_AND_CONQUER_SOLVER = 9
    KNAPSACK_MULTIDIMENSION_CP_SAT_SOLVER = 10


class KnapsackSolver:
    """Solves a 0/1 knapsack with one row of weights per dimension."""

    def __init__(self, solver_type: Any = None, solver_name: str = "") -> None:
        if solver_type is not None and not isinstance(solver_type, str):
            with as_bad_argument(ValueError):
                SolverType(int(solver_type))
        self._problem: Problem | None = None
        self._result: Result | None = None
        self._seconds: float | None = None
        self._reduces = True

    @as_bad_argument(ValueError)
    def init(self, profits: Any, weights: Any, capacities: Any) -> None:
        """Enter a problem."""
        self._problem = self._result = None
        weights = as_numbers(weights, "weights")
        if weights.size and weights.ndim != 2:
            raise ValueError("weights must hold one list per dimension")
        if weights.size == 0 or weights.min() < 0:
            rows = weights.reshape(len(capacities), len(profits))
            self._problem = IntegerProgram(profits, rows, capacities, maximize=True)
        elif len(weights) == len(capacities) == 1:
            self._problem = Knapsack(profits, weights[0], next(iter(capacities)))
        else:
            self._problem = Knapsack(profits, weights, capacities)

    def solve(self) -> Any:
        """The profit of the best solution; 0 if there is none."""
        if self._problem is None:
            raise RuntimeError("call init before solve")
        self._result = solve(self._problem, time_limit=self._seconds)
        return self._result.objective or 0

    def best_solution_contains(self, item_id: int) -> bool:
        if self._result is None:
            raise RuntimeError("call solve before best_solution_contains")
        x = self._result.x
        if x is not None and not 0 <= item_id < len(x):
            raise IndexError(f"item_id is {item_id}, but there are {len(x)} items")
        return x is not None and bool(np.take(x, item_id))

    def is_solution_optimal(self) -> bool:
        return self._result is not None and self._result.status is Status.OPTIMAL

    def set_time_limit(self, time_limit_seconds: float) -> None:
        self._seconds = real_argument(time_limit_seconds, "time_limit_seconds")

    def set_use_reduction(self, use_reduction: bool) -> None:
        """Has no effect on the search."""
        self._reduces = bool(use_reduction)

    def use_reduction(self) -> bool:
        return self._reduces

    Init, Solve, SetTimeLimit = init, solve, set_time_limit
    BestSolutionContains, IsSolutionOptimal = best_solution_contains, is_solution_optimal


# OR-Tools has the types on the module; its older releases had them on the class.
for _kind in SolverType:
    globals()[_kind.name] = _kind
    setattr(KnapsackSolver, _kind.name, _kind)

__all__ = ["KnapsackSolver", "SolverType"]
