"""Finding a linear assignment in a program's matrix."""

from __future__ import annotations

import numpy as np

from discopt._types import Array
from discopt.problems._instance import Reformulation
from discopt.problems.assignment._instances import AssignmentInstance
from discopt.problems.mip._instance import ProgramInstance, choice_maps
from discopt.problems.numbers._arrays import LIMIT
from discopt.problems.numbers._matrix import SparseMatrix

#: The solver's table is dense, so it may have only this many cells per variable.
_MOST_CELLS = 100


def _sides(first: Array, second: Array, count: int) -> tuple[Array, Array] | None:
    """Each node's component and side, if the graph with these edges is bipartite.

    Node v has the copies 2v and 2v + 1, and an edge joins unlike copies. The graph is bipartite if
    no node's copies are then connected.
    """
    tails = np.concatenate([2 * first, 2 * first + 1])
    heads = np.concatenate([2 * second + 1, 2 * second])
    roots = np.arange(2 * count)
    while len(tails):
        np.minimum.at(roots, np.maximum(tails, heads), np.minimum(tails, heads))
        while ((above := roots[roots]) != roots).any():
            roots = above
        tails, heads = roots[tails], roots[heads]
        apart = tails != heads
        tails, heads = tails[apart], heads[apart]
    even, odd = roots[::2], roots[1::2]
    return None if (even == odd).any() else (np.minimum(even, odd), even < odd)


def _stages(first: Array, second: Array, exact: Array) -> Array | None:
    """The rows that are to choose among the others. A solver can leave any of the others unused, so
    those may be equations only where there are just enough of them to go round."""
    if (found := _sides(first, second, len(exact))) is None:
        return None
    components, side = found

    def total(rows: Array) -> Array:
        return np.bincount(components, rows)[components]

    def can_choose(own: Array) -> Array:
        is_square = (total(own & exact) == total(~own)) & (total(own & ~exact) == 0)
        suits: Array = is_square | (total(~own & exact) == 0)
        return suits

    left, right = can_choose(side), can_choose(~side)
    smaller = total(side) <= total(~side)
    return np.where(left & (smaller | ~right), side, ~side) if (left | right).all() else None


def linear_assignment_in(
    program: ProgramInstance, matrix: SparseMatrix
) -> Reformulation[AssignmentInstance] | None:
    """Each row lets just one of its variables be 1, or at most one, and the variables are the edges
    of a bipartite graph on the rows. The program must be in normal form."""
    rows, count, (lower, upper) = program.rows, program.length, program.bounds()
    if (rows.high != 1).any() or (rows.low > 1).any() or (rows.whole != 1).any():
        return None
    degrees = np.bincount(rows.index, minlength=count)
    if lower.any() or not upper.all() or degrees.max() != 2 or not degrees.all():
        return None
    first, exact = np.empty(count, np.int64), rows.low == 1
    first[rows.index] = matrix._rows
    # A variable that is in one row alone gets a second row of its own.
    second = np.bincount(rows.index, matrix._rows).astype(np.int64) - first
    alone = degrees == 1
    second[alone] = len(exact) + np.arange(alone.sum())
    exact = np.append(exact, np.zeros(alone.sum(), bool))
    if (chooses := _stages(first, second, exact)) is None:
        return None
    places = np.where(chooses, np.cumsum(chooses), np.cumsum(~chooses)) - 1
    stages = places[np.where(chooses[first], first, second)]
    options = places[np.where(chooses[first], second, first)]
    # A stage that need not choose gets an option of its own, which stands for none.
    optional, width = np.flatnonzero(~exact[chooses]), int((~chooses).sum())
    shape = int(chooses.sum()), width + len(optional)
    if shape[0] > shape[1] or shape[0] * shape[1] > _MOST_CELLS * count:
        return None
    idle = np.zeros(shape[0], np.int64)
    idle[optional] = width + np.arange(len(optional))
    allowed = np.zeros(shape, bool)
    allowed[stages, options] = allowed[optional, idle[optional]] = True
    if allowed.sum() < count + len(optional):
        return None
    tables = np.zeros((len(program.values), *shape), np.int64)
    for table, gains in zip(tables, program.values, strict=True):
        table[stages, options] = gains[:-1]
        table[0, allowed[0]] += gains[-1]
        if AssignmentInstance.headroom * abs(table).max(axis=1).sum(dtype=float) > 0.99 * LIMIT:
            return None

    def encode(plan: Array) -> Array:
        chosen, taken = idle.copy(), plan > 0
        chosen[stages[taken]] = options[taken]
        return chosen

    inner = AssignmentInstance(shape[0], program.scales, tuple(tables), None, allowed, False)
    return Reformulation(inner, encode, choice_maps(stages, options, shape[0])[0])
