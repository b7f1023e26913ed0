"""The linear models that the peers are given."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray


class Row(NamedTuple):
    columns: NDArray[Any]
    coefficients: NDArray[Any]
    low: float
    high: float


@dataclass(frozen=True)
class Model:
    """A program, binary by default. A peer finds more `plans` than one by no-good cuts."""

    costs: NDArray[Any]
    rows: list[Row]
    maximize: bool
    plans: int = 1
    upper: NDArray[Any] | None = None  #: every lower bound is 0
    continuous: NDArray[Any] | None = None
    #: For SCIP only: by column, the factor and exponent of a further cost.
    powers: dict[int, tuple[float, float]] | None = None

    def columns(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """The upper bounds, and which variables are integers."""
        count = len(self.costs)
        integer = np.ones(count, bool) if self.continuous is None else ~self.continuous
        return np.ones(count) if self.upper is None else 1.0 * self.upper, integer


def knapsack_model(values: Any, weights: Any, capacity: Any, plans: int = 1) -> Model:
    columns = np.arange(np.shape(values)[-1])
    limits = zip(np.atleast_2d(weights), np.atleast_1d(capacity).tolist(), strict=True)
    return Model(values, [Row(columns, row, -np.inf, high) for row, high in limits], True, plans)


def allocation_model(values: Any, weights: Any, capacity: Any, maximize: bool) -> Model:
    """For stages of equal length."""
    columns = np.arange(values.size).reshape(values.shape)
    rows = [Row(stage, np.ones(len(stage), np.int64), 1, 1) for stage in columns]
    rows += knapsack_model(values.ravel(), weights.reshape(values.size, -1).T, capacity).rows
    return Model(values.ravel(), rows, maximize)


def program_model(problem: Any, plans: int = 1) -> Model:
    """For an `IntegerProgram` whose lower bounds are 0."""
    rows = []
    for matrix, sides, equal in ((problem.A_ub, problem.b_ub, 0), (problem.A_eq, problem.b_eq, 1)):
        for row, side in zip(np.asarray(matrix), sides.tolist(), strict=True):
            rows.append(Row(np.flatnonzero(row), row[row != 0], side if equal else -np.inf, side))
    upper, continuous = problem.bounds[:, 1], problem.integrality == 0
    return Model(problem.c, rows, problem.maximize, plans, upper, continuous)


def assignment_model(problem: Any) -> Model:
    columns = np.arange(problem.costs.size).reshape(problem.costs.shape)
    rows = [Row(job, np.ones(len(job), np.int64), 1, 1) for job in columns.T]
    agents = zip(columns, problem.weights, problem.capacity.tolist(), strict=True)
    rows += [Row(jobs, weights, -np.inf, capacity) for jobs, weights, capacity in agents]
    return Model(problem.costs.ravel(), rows, problem.maximize)
