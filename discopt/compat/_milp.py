"""The interface of ``scipy.optimize.milp``."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np

from discopt._results import Status
from discopt._types import Array
from discopt._verbs import solve
from discopt.problems import IntegerProgram
from discopt.problems.mip._arguments import settled
from discopt.problems.numbers._arrays import as_numbers
from discopt.problems.numbers._matrix import SparseMatrix, as_matrix, compressed, from_entries

from ._errors import as_bad_argument
from ._scipy import known_options, optimize_result, warn_of_option
from ._search import Settings

#: Rows, with their lower and upper sides.
Block = tuple[SparseMatrix, Array, Array]

_ENDINGS = {
    Status.OPTIMAL: (0, "The optimum was found and proved."),
    Status.GAP_REACHED: (0, "A solution within mip_rel_gap was found."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.STOPPED: (1, "Node limit reached."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
}


def _vector(given: Any, name: str, count: int) -> Array:
    array = as_numbers(given, name, infinite=True)
    if array.ndim > 1 or array.size not in (1, count):
        raise ValueError(f"{name} must be one number or {count} of them, not shape {array.shape}")
    return np.broadcast_to(1.0 * array, (count,))


def _block(constraint: Any, name: str, count: int) -> Block:
    parts = (
        (constraint.A, constraint.lb, constraint.ub) if hasattr(constraint, "lb") else constraint
    )
    if not isinstance(parts, (list, tuple)) or not 1 <= len(parts) <= 4:
        raise ValueError(f"{name} must be a LinearConstraint, or a tuple (A, lb, ub)")
    rows, low, high = (*parts, *(-math.inf, math.inf)[len(parts) - 1 :])[:3]
    rows = rows if hasattr(rows, "tocoo") else np.atleast_2d(as_numbers(rows, f"{name}.A"))
    matrix = compressed(as_matrix(rows, f"{name}.A", count))
    low, high = (_vector(side, f"the bounds of {name}", matrix.shape[0]) for side in (low, high))
    return (matrix, *settled(low, high))


def _blocks(constraints: Any, count: int) -> list[Block]:
    if constraints is None:
        return []
    if hasattr(constraints, "lb"):
        return [_block(constraints, "constraints", count)]
    listed = list(constraints)
    if len(listed) == 3 and not any(hasattr(each, "lb") for each in listed):
        try:
            return [_block(listed, "constraints", count)]
        except (TypeError, ValueError):
            if not all(isinstance(each, (list, tuple)) for each in listed):
                raise
    return [_block(each, f"constraints[{i}]", count) for i, each in enumerate(listed)]


def _switches(semi: Array, lower: Array, upper: Array) -> Block:
    """Rows that keep each of these variables at 0, or within its bounds if a new binary is 1."""
    count, places = len(semi), np.arange(2 * len(semi))
    for j in semi[np.isinf(upper[semi] - lower[semi])]:
        raise ValueError(f"x[{j}] is semi-continuous or semi-integer, so it needs finite bounds")
    columns = np.concatenate([semi, semi, np.tile(len(lower) + np.arange(count), 2)])
    data = np.concatenate([np.repeat([1.0, -1.0], count), -upper[semi], lower[semi]])
    matrix = from_entries(np.tile(places, 2), columns, data, (2 * count, len(lower) + count))
    return matrix, np.full(2 * count, -math.inf), np.zeros(2 * count)


def _stacked(parts: list[tuple[SparseMatrix, Array, Array, int]], width: int) -> list[Any]:
    """From each matrix, the marked rows and their sides, times a sign."""
    rows, columns, data, sides = (list[Any]([np.zeros(0, np.int64)]) for _ in range(4))
    for matrix, kept, side, sign in parts:
        entries = kept[matrix._rows]
        rows.append((np.cumsum(kept) - 1)[matrix._rows[entries]] + sum(map(len, sides)))
        columns.append(matrix.indices[entries])
        data.append(sign * 1.0 * matrix.data[entries])
        sides.append(sign * side[kept])
    shape = sum(map(len, sides)), width
    matrix = from_entries(
        np.concatenate(rows), np.concatenate(columns), np.concatenate(data), shape
    )
    return [matrix, np.concatenate(sides)]


def _program(costs: Array, kinds: Array, bounds: Any, constraints: Any) -> IntegerProgram | None:
    """None if some bounds contradict each other."""
    count, semi = len(costs), np.flatnonzero(kinds >= 2)
    ends = (
        (bounds.lb, bounds.ub)
        if hasattr(bounds, "lb")
        else (0, math.inf)
        if bounds is None
        else bounds
    )
    if not hasattr(ends, "__len__") or len(ends) not in (1, 2):
        raise ValueError("bounds must be a Bounds, or a pair (lb, ub)")
    lower, upper = settled(*(_vector(end, "bounds", count) for end in (*ends, math.inf)[:2]))
    blocks = [*_blocks(constraints, count), _switches(semi, lower, upper)]
    lower[semi], upper[semi] = np.minimum(lower[semi], 0), np.maximum(upper[semi], 0)
    for low, high in [(lower, upper), *(block[1:] for block in blocks)]:
        if ((low > high) | (low >= 1e20) | (high <= -1e20)).any():
            return None
    below = [(rows, (high < 1e20) & (low != high), high, 1) for rows, low, high in blocks]
    below += [(rows, (low > -1e20) & (low != high), low, -1) for rows, low, high in blocks]
    equal = [(rows, low == high, low, 1) for rows, low, high in blocks]
    added = np.ones(len(semi))
    return IntegerProgram(
        np.append(costs, 0 * added),
        *_stacked(below, count + len(semi)),
        *_stacked(equal, count + len(semi)),
        bounds=np.stack([np.append(lower, 0 * added), np.append(upper, added)], axis=1),
        integrality=np.append(kinds % 2, added),
    )


def _node_limit(given: Any) -> int | None:
    if isinstance(given, numbers.Real) and 0 <= float(given) < math.inf:
        return int(float(given))
    if given is not None:
        warn_of_option(f"discopt ignores the node_limit {given!r}, which is not a count")
    return None


def milp(
    c: Any,
    *,
    integrality: Any = None,
    bounds: Any = None,
    constraints: Any = None,
    options: Mapping[str, Any] | None = None,
) -> Any:
    """Minimise ``c @ x``, with the arguments and the result of `scipy.optimize.milp`.

    The options are ``time_limit``, ``node_limit``, ``disp``, and ``mip_rel_gap``, which is 0 by
    default. ``presolve`` has no effect, and any other gets a warning. Semi-continuous variables
    need finite bounds.

    Examples
    --------
    >>> result = milp([-3, -2], integrality=1, constraints=([[2, 1]], 0, 3.5), bounds=(0, 2))
    >>> result.status, result.fun, result.x.tolist()
    (0, -5.0, [1.0, 1.0])
    """
    with as_bad_argument(TypeError):
        costs = 1.0 * np.atleast_1d(as_numbers(c, "c"))
        if costs.ndim != 1 or not costs.size:
            raise ValueError("c must be a one-dimensional array with at least one element")
        kinds = _vector(0 if integrality is None else integrality, "integrality", len(costs))
        if not np.isin(kinds, range(4)).all():
            raise ValueError("integrality must hold only 0, 1, 2 and 3")
        program = _program(costs, kinds, bounds, constraints)
    given = known_options(options, "disp presolve time_limit node_limit mip_rel_gap")
    algorithm = Settings(node_limit=_node_limit(given.get("node_limit"))).algorithm()
    names = "x", "fun", "mip_node_count", "mip_dual_bound", "mip_gap"
    fields: dict[str, Any] = dict.fromkeys(names)
    status, message = _ENDINGS[Status.INFEASIBLE]
    if program is not None:
        limits = {"time_limit": given.get("time_limit"), "gap": given.get("mip_rel_gap", 0)}
        result = solve(program, algorithm=algorithm, progress=bool(given.get("disp")), **limits)
        status, message = _ENDINGS.get(result.status, (4, f"The search ended: {result.status}."))
        if result.x is not None:
            fields.update(x=1.0 * result.x[: len(costs)], fun=float(result.objective or 0))
        if result.x is not None and kinds.any():
            fields.update(mip_dual_bound=float(result.bound), mip_gap=result.gap)
            fields.update(mip_node_count=result.stats.get("nodes", 0))
    return optimize_result(status=status, success=status == 0, message=message, **fields)
