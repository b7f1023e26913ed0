"""Tools for integer programs, from Emelichev and Komlik's package (VI §1)."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from discopt.algorithms.mip.bindings._mip import MipSolver
from discopt.problems.mip._rows import Variables
from discopt.problems.numbers._matrix import from_entries

from ._arguments import count_argument, real_argument, seed_argument
from ._results import Plan
from ._run import Run
from .problems import IntegerProgram, SparseMatrix

__all__ = ["planted", "redundant_rows", "without_redundant_rows"]


def redundant_rows(problem: IntegerProgram, *, time_limit: float | None = None) -> list[int]:
    """Rows of `A_ub` that can all be removed without adding a plan.

    Each row in turn, from the last, is maximised over the linear relaxation of the rows that
    remain. At the time limit, the rows found so far come back.

    Examples
    --------
    >>> redundant_rows(IntegerProgram([1, 1], [[1, 1], [2, 1], [1, -1]], [1, 2, 0]))
    [1]
    """
    if not isinstance(problem, IntegerProgram):
        raise TypeError(f"problem must be an IntegerProgram, not {problem!r}")
    run, integer = Run(time_limit), problem.integrality == 1
    # The user's own bounds, since those that the rows imply would go with the rows.
    lower, upper = problem.bounds.T
    variables = Variables(
        np.where(integer, np.ceil(lower), lower), np.where(integer, np.floor(upper), upper), integer
    )
    if (variables.lower > variables.upper).any():
        return list(range(len(problem.b_ub)))
    nothing = (np.zeros(problem._length + 1, np.int64),)
    marks = MipSolver(
        replace(problem._instance, values=nothing, variables=variables), run
    ).redundant()
    if run.error is not None:
        raise run.error
    return [int(i) for i in np.flatnonzero(marks[: len(problem.b_ub)])]


def without_redundant_rows(
    problem: IntegerProgram, *, time_limit: float | None = None
) -> IntegerProgram:
    """An equivalent problem without its `redundant_rows`."""
    redundant = redundant_rows(problem, time_limit=time_limit)
    kept = np.ones(len(problem.b_ub), bool)
    kept[redundant] = False
    matrix = problem.A_ub
    if isinstance(matrix, SparseMatrix):
        entries, shape = kept[matrix._rows], (int(kept.sum()), problem._length)
        rows = (np.cumsum(kept) - 1)[matrix._rows[entries]]
        matrix = from_entries(rows, matrix.indices[entries], matrix.data[entries], shape)
    else:
        matrix = matrix[kept]
    return IntegerProgram(**{**problem._arguments(), "A_ub": matrix, "b_ub": problem.b_ub[kept]})


def planted(
    variables: int, rows: int, *, density: float = 0.3, seed: int = 0
) -> tuple[IntegerProgram, Plan]:
    """A random binary program with entries of both signs, and its only optimal plan.

    Each row leaves the plan less slack than the weight of the heaviest variable that it takes. So
    of those variables and any as heavy, no plan takes more than it does. The objective is a
    positive sum of these cover inequalities, which the linear relaxation lacks, and of bounds.

    Parameters
    ----------
    variables, rows : int
    density : float
        The share of the matrix that is not zero.
    seed : int

    Examples
    --------
    >>> import discopt
    >>> problem, optimum = planted(30, 10, seed=1)
    >>> discopt.solve(problem).objective == optimum.objective
    True
    """
    n, m = count_argument(variables, "variables", 1), count_argument(rows, "rows")
    length = min(max(round(real_argument(density, "density", 1) * n), 2), n)
    random = np.random.default_rng(seed_argument(seed))
    chosen, mirrored = random.random(n) < 0.5, random.random(n) < 0.3
    gains = np.where(chosen, 1, -1) * random.integers(1, 4, n)
    columns = np.array([random.choice(n, length, replace=False) for _ in range(m)], np.int64)
    columns = columns.reshape(m, length)
    weights, sides = random.integers(20, 100, (m, length)), np.zeros(m, np.int64)
    for i, (row, taken) in enumerate(zip(weights, chosen[columns], strict=True)):
        heaviest = int(row[taken].max(initial=20))
        row[~taken] += heaviest // 2
        sides[i] = row[taken].sum() + random.integers(heaviest // 2, heaviest)
        gains[columns[i, taken | (row >= heaviest)]] += random.integers(5, 30)
    signs = np.where(mirrored, -1, 1)
    sides -= (weights * mirrored[columns]).sum(axis=1)
    entries = (weights * signs[columns]).ravel()
    matrix = from_entries(np.repeat(np.arange(m), length), columns.ravel(), entries, (m, n))
    problem = IntegerProgram(gains * signs, matrix, sides, maximize=True)
    x = (chosen != mirrored).astype(np.int64)
    return problem, Plan(x, problem.evaluate(x))
