"""Finding a knapsack, an allocation or a generalised assignment in a program's matrix."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from discopt._types import Array
from discopt.problems._instance import Reformulation
from discopt.problems.assignment._instances import GeneralizedInstance
from discopt.problems.knapsack._instances import AllocationInstance, KnapsackInstance
from discopt.problems.mip._instance import ProgramInstance, choice_maps
from discopt.problems.mip._rows import whole_rows
from discopt.problems.numbers._arrays import LIMIT
from discopt.problems.numbers._matrix import SparseMatrix, compressed
from discopt.problems.numbers._scan import limit_copies

from ._constant import shifted

#: Beyond this many rows, or if most entries are zero, the sparse simplex beats the dense one.
#: A front turns to it sooner (`Tuning.most_dense_rows`), since its objectives become rows too.
_MOST_DENSE_ROWS = 40
_MOST_OPTIONS = 10**6


def _is_dense(rows: int, columns: int, entries: int) -> bool:
    return rows == 1 or (0 < rows <= _MOST_DENSE_ROWS and 2 * entries >= rows * columns)


def _dense(matrix: SparseMatrix, kept: Array) -> Array:
    dense, entries = np.zeros((int(kept.sum()), matrix.shape[1]), np.int64), kept[matrix._rows]
    places = np.cumsum(kept) - 1
    dense[places[matrix._rows[entries]], matrix.indices[entries]] = matrix.data[entries]
    return dense


def _knapsack(program: ProgramInstance, matrix: SparseMatrix) -> Reformulation[Any] | None:
    rows, (lower, most) = program.rows, program.bounds()
    moved = lower.any() or any(gains[-1] for gains in program.values)
    if moved or (rows.low > -LIMIT).any() or (rows.whole < 0).any() or most.sum() > 2**50:
        return None
    weights, capacities = tuple(matrix.toarray()), tuple(np.maximum(rows.high, -1).tolist())
    for row, capacity in zip(weights, capacities, strict=True):
        limit_copies(row, capacity, most)
    values = tuple(gains[:-1] for gains in program.values)
    return Reformulation(
        KnapsackInstance(len(most), program.scales, values, None, weights, capacities, most)
    )


def _without_constant(program: ProgramInstance) -> ProgramInstance:
    """Fronts are built from scores alone, so several objectives keep their constants."""
    if len(program.values) > 1:
        return program
    scale, gains = program.scale, program.values[0]
    scales = (shifted(scale, int(gains[-1])),)
    return replace(program, scales=scales, values=(np.append(gains[:-1], 0),))


def _stage_per_variable(
    program: ProgramInstance, matrix: SparseMatrix
) -> Reformulation[Any] | None:
    """Each variable is a stage, and its values are the options."""
    lower, upper = program.bounds()
    sizes = upper - lower + 1
    if len(program.rows.low) * sizes.sum(dtype=np.float64) > _MOST_OPTIONS + 2 * len(sizes):
        return None
    starts = np.append(0, np.cumsum(sizes))
    stages = np.repeat(np.arange(len(sizes)), sizes)
    counts = np.arange(len(stages)) - starts[stages] + lower[stages]

    def decode(rows: Array) -> Array:
        plans: Array = rows + lower
        return plans

    inner = AllocationInstance(
        len(sizes),
        program.scales,
        tuple(g[stages] * counts + g[-1] * (stages == 0) for g in program.values),
        None,
        starts,
        tuple(matrix.toarray().take(stages, axis=1) * counts),
        tuple(program.rows.low.tolist()),
        tuple(program.rows.high.tolist()),
    )
    return Reformulation(inner, lambda plan: plan - lower, decode)


def choices_in(program: ProgramInstance, matrix: SparseMatrix) -> tuple[Array, Array] | None:
    """The rows that choose one binary each, and each variable's number among them, if every
    variable is in just one. Variables fixed at 0 get -1."""
    rows, (lower, upper) = program.rows, program.bounds()
    choosing = (rows.low == 1) & (rows.high == 1) & (matrix._add(rows.whole != 1) == 0)
    entries = choosing[matrix._rows]
    if lower.any() or not (np.bincount(rows.index[entries], minlength=len(lower)) == 1).all():
        return None
    stages = np.empty(len(lower), np.int64)
    stages[rows.index[entries]] = (np.cumsum(choosing) - 1)[matrix._rows[entries]]
    stages[upper == 0] = -1
    return (choosing, stages) if len(np.unique(stages[stages >= 0])) == choosing.sum() else None


def allocation_in(
    program: ProgramInstance, matrix: SparseMatrix, others: Array, stages: Array
) -> Reformulation[AllocationInstance]:
    order = np.argsort(stages, kind="stable")[(stages < 0).sum() :]
    count = int(stages.max()) + 1
    starts = np.searchsorted(stages[order], np.arange(count + 1)).astype(np.int64)
    options = np.full(len(stages), -1)
    options[order] = np.arange(len(order)) - starts[stages[order]]
    decode, encode = choice_maps(stages, options, count)
    inner = AllocationInstance(
        count,
        program.scales,
        tuple(g[order] + g[-1] * (stages[order] == 0) for g in program.values),
        None,
        starts,
        tuple(_dense(matrix, others).take(order, axis=1)),
        tuple(program.rows.low[others].tolist()),
        tuple(program.rows.high[others].tolist()),
    )
    return Reformulation(inner, lambda plan: encode(plan[None])[0], decode)


def _assignment(
    program: ProgramInstance, matrix: SparseMatrix, others: Array, jobs: Array
) -> Reformulation[Any] | None:
    """Each of the other rows is an agent. Variables in none of them get agents without limits."""
    rows, entries, live = program.rows, others[matrix._rows], jobs >= 0
    columns = rows.index[entries]
    if (
        (rows.low[others] > -LIMIT).any()
        or (rows.whole < 0).any()
        or np.bincount(columns).max() > 1
    ):
        return None
    agents, loads = np.full(len(jobs), others.sum()), np.zeros(len(jobs), np.int64)
    agents[columns] = (np.cumsum(others) - 1)[matrix._rows[entries]]
    loads[columns] = rows.whole[entries]
    spare = np.flatnonzero(live & (agents == others.sum()))
    spare = spare[np.argsort(jobs[spare], kind="stable")]
    agents[spare] += np.arange(len(spare)) - np.searchsorted(jobs[spare], jobs[spare])
    shape = max(int(others.sum()), int(agents.max()) + 1), int(jobs.max()) + 1
    if shape[0] * shape[1] > 20 * len(jobs):
        return None

    def table(numbers: Array) -> Array:
        cells = np.zeros(shape, numbers.dtype)
        cells[agents[live], jobs[live]] = numbers[live]
        return cells

    if table(live).sum() < live.sum():
        return None
    decode, encode = choice_maps(jobs, np.where(live, agents, -1), shape[1])
    values = tuple(table(g[:-1] + g[-1] * (jobs == 0)).T for g in program.values)
    capacities = np.pad(rows.high[others], (0, shape[0] - others.sum()))[None]
    inner = GeneralizedInstance(
        shape[1], program.scales, values, None, table(live).T, table(loads)[None], capacities
    )
    return Reformulation(inner, lambda plan: encode(plan[None])[0], decode)


def knapsack_in(program: ProgramInstance, matrix: SparseMatrix) -> Reformulation[Any] | None:
    """One of the three, if its own solver is likely to be faster than branch and cut."""
    rows, count = program.rows, program.length
    if (found := choices_in(program, matrix)) is not None:
        others, stages = ~found[0], found[1]
        entries = int(rows.lengths[others].sum())
        if (
            entries
            and others.sum() > 1
            and (reformulation := _assignment(program, matrix, others, stages))
        ):
            return reformulation
        if _is_dense(int(others.sum()), count, entries):
            return allocation_in(program, matrix, others, stages)
    if _is_dense(*matrix.shape, len(rows.index)) and (
        reformulation := _knapsack(_without_constant(program), matrix)
    ):
        return reformulation
    return _stage_per_variable(program, matrix) if matrix.shape[0] == 1 else None


def knapsack_forms(program: ProgramInstance) -> Iterator[Reformulation[Any]]:
    """Every way to see it as a knapsack or an allocation, however sparse it is."""
    if not program.is_whole or len(program.rows.low) * program.length > _MOST_OPTIONS:
        return
    if len(program.rows.low) == 0:
        nothing = compressed(np.zeros((1, program.length), np.int64))
        program = program.with_rows(whole_rows(nothing, -LIMIT, 0))
    matrix = program.matrix(program.rows.whole)
    if knapsack := _knapsack(program, matrix):
        yield knapsack
    if (found := choices_in(program, matrix)) and found[0].any() and not found[0].all():
        yield allocation_in(program, matrix, ~found[0], found[1])
    if allocation := _stage_per_variable(program, matrix):
        yield allocation
