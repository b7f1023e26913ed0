"""Finding a knapsack, an allocation or a generalised assignment in a program's matrix."""

from __future__ import annotations

import numpy as np

from discopt._types import Array
from discopt.algorithms.engine._views import Reformulation, choice_maps, stand_in
from discopt.problems import Allocation, GeneralizedAssignment, IntegerProgram, Knapsack
from discopt.problems.numbers._arrays import LIMIT
from discopt.problems.numbers._matrix import SparseMatrix
from discopt.problems.numbers._scan import limit_copies

#: Beyond this many rows, or if most entries are zero, the sparse simplex beats the dense one.
_MOST_DENSE_ROWS = 40
_MOST_OPTIONS = 10**6


def has_whole_form(program: IntegerProgram) -> bool:
    """Whether every variable is a bounded integer, and all the data is in fixed point."""
    return not (
        program._mixed
        or program._variables.open.any()
        or program._rows.tolerance.any()
        or any(gains.dtype.kind == "f" for gains in program._values)
    )


def _is_dense(rows: int, columns: int, entries: int) -> bool:
    return rows == 1 or (0 < rows <= _MOST_DENSE_ROWS and 2 * entries >= rows * columns)


def _dense(matrix: SparseMatrix, kept: Array) -> Array:
    dense, entries = np.zeros((int(kept.sum()), matrix.shape[1]), np.int64), kept[matrix._rows]
    places = np.cumsum(kept) - 1
    dense[places[matrix._rows[entries]], matrix.indices[entries]] = matrix.data[entries]
    return dense


def _knapsack(program: IntegerProgram, matrix: SparseMatrix) -> Reformulation | None:
    rows, (lower, most) = program._rows, program._box()
    shifted = lower.any() or any(gains[-1] for gains in program._values)
    if shifted or (rows.low > -LIMIT).any() or (rows.whole < 0).any() or most.sum() > 2**50:
        return None
    weights, capacities = tuple(matrix.toarray()), tuple(np.maximum(rows.high, -1).tolist())
    for row, capacity in zip(weights, capacities, strict=True):
        limit_copies(row, capacity, most)
    inner = stand_in(
        Knapsack,
        program,
        np.asarray,
        _length=len(most),
        _values=tuple(gains[:-1] for gains in program._values),
        _weights=weights,
        _capacities=capacities,
        _most=most,
    )
    return Reformulation(inner, np.asarray, np.asarray)


def _one_row(program: IntegerProgram, matrix: SparseMatrix) -> Reformulation | None:
    """Each variable is a stage, and its values are the options."""
    lower, upper = program._box()
    sizes = upper - lower + 1
    if sizes.sum(dtype=np.float64) > _MOST_OPTIONS + 2 * len(sizes):
        return None
    starts = np.append(0, np.cumsum(sizes))
    stages = np.repeat(np.arange(len(sizes)), sizes)
    counts = np.arange(len(stages)) - starts[stages] + lower[stages]

    def decode(rows: Array) -> Array:
        plans: Array = rows + lower
        return plans

    inner = stand_in(
        Allocation,
        program,
        decode,
        _length=len(sizes),
        _starts=starts,
        _values=tuple(g[stages] * counts + g[-1] * (stages == 0) for g in program._values),
        _weights=(matrix.toarray()[0, stages] * counts,),
        _lows=tuple(program._rows.low.tolist()),
        _highs=tuple(program._rows.high.tolist()),
    )
    return Reformulation(inner, lambda plan: plan - lower, decode)


def choices_in(program: IntegerProgram, matrix: SparseMatrix) -> tuple[Array, Array] | None:
    """The rows that choose one binary each, and each variable's number among them, if every
    variable is in just one. Variables fixed at 0 get -1."""
    rows, (lower, upper) = program._rows, program._box()
    choosing = (rows.low == 1) & (rows.high == 1) & (matrix._add(rows.whole != 1) == 0)
    entries = choosing[matrix._rows]
    if lower.any() or not (np.bincount(rows.index[entries], minlength=len(lower)) == 1).all():
        return None
    stages = np.empty(len(lower), np.int64)
    stages[rows.index[entries]] = (np.cumsum(choosing) - 1)[matrix._rows[entries]]
    stages[upper == 0] = -1
    return (choosing, stages) if len(np.unique(stages[stages >= 0])) == choosing.sum() else None


def allocation_in(
    program: IntegerProgram, matrix: SparseMatrix, others: Array, stages: Array
) -> Reformulation:
    order = np.argsort(stages, kind="stable")[(stages < 0).sum() :]
    count = int(stages.max()) + 1
    starts = np.searchsorted(stages[order], np.arange(count + 1)).astype(np.int64)
    options = np.full(len(stages), -1)
    options[order] = np.arange(len(order)) - starts[stages[order]]
    decode, encode = choice_maps(stages, options, count)
    inner = stand_in(
        Allocation,
        program,
        decode,
        _length=count,
        _starts=starts,
        _values=tuple(g[order] + g[-1] * (stages[order] == 0) for g in program._values),
        _weights=tuple(_dense(matrix, others).take(order, axis=1)),
        _lows=tuple(program._rows.low[others].tolist()),
        _highs=tuple(program._rows.high[others].tolist()),
    )
    return Reformulation(inner, lambda plan: encode(plan[None])[0], decode)


def _assignment(
    program: IntegerProgram, matrix: SparseMatrix, others: Array, jobs: Array
) -> Reformulation | None:
    """Each of the other rows is an agent. Variables in none of them belong to one more."""
    rows, entries, live = program._rows, others[matrix._rows], jobs >= 0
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
    shape = int(others.sum()) + 1, int(jobs.max()) + 1
    if shape[0] * shape[1] > 20 * len(jobs):
        return None

    def table(numbers: Array) -> Array:
        cells = np.zeros(shape, numbers.dtype)
        cells[agents[live], jobs[live]] = numbers[live]
        return cells

    if table(live).sum() < live.sum():
        return None
    decode, encode = choice_maps(jobs, np.where(live, agents, -1), shape[1])
    inner = stand_in(
        GeneralizedAssignment,
        program,
        decode,
        _length=shape[1],
        _allowed=table(live),
        _values=tuple(table(g[:-1] + g[-1] * (jobs == 0)) for g in program._values),
        _weights=table(loads)[None],
        _capacities=np.append(rows.high[others], 0)[None],
    )
    return Reformulation(inner, lambda plan: encode(plan[None])[0], decode)


def recognise(program: IntegerProgram) -> Reformulation | None:
    rows, count = program._rows, program._length
    if not has_whole_form(program) or not len(rows.index):
        return None
    matrix = program._matrix(rows.whole)
    if (found := choices_in(program, matrix)) is not None:
        others, stages = ~found[0], found[1]
        entries = int(rows.lengths[others].sum())
        if entries and others.sum() > 1 and (view := _assignment(program, matrix, others, stages)):
            return view
        if _is_dense(int(others.sum()), count, entries):
            return allocation_in(program, matrix, others, stages)
    if _is_dense(*matrix.shape, len(rows.index)) and (view := _knapsack(program, matrix)):
        return view
    return _one_row(program, matrix) if matrix.shape[0] == 1 else None
