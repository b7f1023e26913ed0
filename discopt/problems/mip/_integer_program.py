"""The integer linear program."""

from __future__ import annotations

import math
from functools import cached_property
from typing import Any

import numpy as np

from discopt._types import Array, Number
from discopt.problems._problem import Problem, plural, read_senses
from discopt.problems.numbers._arrays import LIMIT, as_limits, as_numbers, rows_of
from discopt.problems.numbers._floating import FloatingScale
from discopt.problems.numbers._matrix import SparseMatrix, compressed
from discopt.problems.numbers._scale import WHOLE, Scale

from ._arguments import read_bounds, read_integrality, read_names, read_rows
from ._real_rows import real_rows_hold
from ._rows import (
    LARGEST_COUNT,
    Rows,
    Variables,
    fix_objective,
    fix_rows,
    imply_bounds,
    joined,
    whole_rows,
)

_ARGUMENTS = ("c", "A_ub", "b_ub", "A_eq", "b_eq", "bounds", "integrality", "maximize")


class IntegerProgram(Problem):
    """Optimise ``c @ x`` subject to ``A_ub @ x <= b_ub``, ``A_eq @ x == b_eq`` and bounds.

    Names and shapes are those of `scipy.optimize.linprog`, but variables are binary by default. A
    plan `x` holds a value per variable: int64, or float64 if any variable is continuous. Plans
    differ in their integer part, and the rest is the best for that part.

    Parameters
    ----------
    c : array_like
        Shape (n,), or (q, n) for q objectives.
    A_ub, b_ub, A_eq, b_eq : array_like, optional
        Any signs. The matrices may be SciPy's sparse ones.
    bounds : (low, high), or one such pair per variable
        None, an infinity or anything from 1e20 in size means no bound.
    integrality : 0 or 1, or one of them per variable
        1 for an integer variable, 0 for a continuous one.
    maximize : bool, or one per objective
    constant : number, or one per objective
        Added to the objective.
    names : sequence of str, optional
        Of the variables.

    Examples
    --------
    >>> problem = IntegerProgram([3, -1], [[2, -3]], [4], bounds=(0, 5), maximize=True)
    >>> problem.evaluate([5, 2]), problem.is_feasible([5, 1])
    (13, False)
    """

    c: Array
    A_ub: Array | SparseMatrix
    b_ub: Array
    A_eq: Array | SparseMatrix
    b_eq: Array
    bounds: Array
    integrality: Array
    constant: Number | tuple[Number, ...]
    names: tuple[str, ...] | None

    _rows: Rows  #: the inequalities, then the equations
    _row_scales: list[Scale]
    _variables: Variables
    _values: tuple[Array, ...]  #: per objective: the gains, then the constant
    _mixed: bool  #: some variable is continuous

    def __init__(
        self,
        c: Any,
        A_ub: Any = None,
        b_ub: Any = None,
        A_eq: Any = None,
        b_eq: Any = None,
        *,
        bounds: Any = (0, 1),
        integrality: Any = 1,
        maximize: Any = False,
        constant: Any = 0,
        names: Any = None,
    ) -> None:
        c = as_numbers(c, "c")
        if c.ndim != 1 and (c.ndim != 2 or len(c) == 0):
            raise ValueError(f"c must have shape (n,) or (objectives, n), not {c.shape}")
        count, costs = c.shape[-1], rows_of(c)
        A_ub, b_ub = read_rows(A_ub, b_ub, "ub", count)
        A_eq, b_eq = read_rows(A_eq, b_eq, "eq", count)
        maximize, signs = read_senses(maximize, len(costs))
        constants = _read_constants(constant, len(costs))
        self.__dict__.update(
            c=c,
            A_ub=A_ub,
            b_ub=b_ub,
            A_eq=A_eq,
            b_eq=b_eq,
            bounds=read_bounds(bounds, count),
            integrality=read_integrality(integrality, count),
            maximize=maximize,
            constant=constants[0] if c.ndim == 1 else constants,
            names=read_names(names, count),
            _length=count,
        )
        self._fix_rows(compressed(A_ub), compressed(A_eq))
        objectives = [
            fix_objective(*each, self._variables, additive=len(costs) > 1)
            for each in zip(costs, constants, signs, strict=True)
        ]
        self.__dict__["_values"], self.__dict__["_scales"] = zip(*objectives, strict=True)

    def _fix_rows(self, below: SparseMatrix, equal: SparseMatrix) -> None:
        integer = self.integrality == 1
        lower, upper = self.bounds[:, 0].copy(), self.bounds[:, 1].copy()
        for j in np.flatnonzero(integer & ((lower > LARGEST_COUNT) | (upper < -LARGEST_COUNT))):
            raise ValueError(f"bounds[{j}] lies beyond 2**50, the limit for an integer variable")
        lower[integer], upper[integer] = np.ceil(lower[integer]), np.floor(upper[integer])
        lower[integer & (lower < -LARGEST_COUNT)] = -math.inf
        upper[integer & (upper > LARGEST_COUNT)] = math.inf
        above = SparseMatrix(-1.0 * equal.data, equal.indices, equal.indptr, equal.shape)
        blocks = (below, self.b_ub), (equal, self.b_eq), (above, -1.0 * self.b_eq)
        for _ in range(4):
            if not np.isinf(upper - lower)[integer].any() or not sum(
                imply_bounds(matrix, 1.0 * sides, lower, upper, integer) for matrix, sides in blocks
            ):
                break
        empty = bool((lower > upper).any())
        variables = Variables(lower + 0.0, np.maximum(lower, upper) + 0.0, integer)
        first, scales = fix_rows(below, self.b_ub, False, variables, "A_ub")
        second, more = fix_rows(equal, self.b_eq, True, variables, "A_eq")
        # No integer lies within some variable's bounds, so add a row that cannot hold.
        never = whole_rows(compressed(np.zeros((int(empty), 0), np.int64)), -LIMIT, -1)
        self.__dict__.update(
            _rows=joined(first, second, never),
            _row_scales=scales + more + [WHOLE[1]] * empty,
            _variables=variables,
            _mixed=not integer.all(),
        )

    def _matrix(self, data: Array) -> SparseMatrix:
        """`_rows.whole` or `_rows.real` as a matrix."""
        rows = self._rows
        starts = np.concatenate([[0], np.cumsum(rows.lengths)]).astype(np.int64)
        return SparseMatrix(data, rows.index, starts, (len(rows.lengths), self._length))

    def _name(self, variable: int) -> str:
        return f"x[{variable}]" + (f" ({self.names[variable]})" if self.names else "")

    def _as_plan(self, x: Any, name: str = "x") -> Array:
        plan = super()._as_plan(x, name)
        return plan.astype(np.float64) if self._mixed else plan

    def evaluate(self, x: Any) -> Any:
        plan, totals = self._as_plan(x), []
        constants = self.constant if isinstance(self.constant, tuple) else (self.constant,)
        for costs, constant, gains, scale in zip(
            rows_of(self.c), constants, self._values, self._scales, strict=True
        ):
            used = np.flatnonzero(costs)
            values = plan[used]
            if scale.exact and (values == np.floor(values)).all():
                terms = zip(gains[used].tolist(), map(int, values.tolist()), strict=True)
                totals.append(scale.objective(sum(g * v for g, v in terms) + int(gains[-1])))
            else:
                totals.append(math.fsum([*(costs[used] * (1.0 * values)).tolist(), constant]))
        return totals[0] if self.c.ndim == 1 else np.array(totals)

    def is_feasible(self, x: Any) -> bool:
        plan, rows, variables = self._as_plan(x), self._rows, self._variables
        integer, (lower, upper) = variables.integer, self.bounds.T
        room = np.where(integer, 0, 1e-9 * abs(plan))
        if ((plan != np.floor(plan)) & integer).any() or (
            (plan + room < lower) | (plan - room > upper)
        ).any():
            return False
        counts = np.where(integer, plan, 0)
        if (abs(counts) <= np.where(variables.open, variables.cap, variables.reach)).all():
            sums = self._matrix(rows.whole) @ counts.astype(np.int64)
        else:
            exact = np.array([int(count) for count in counts.tolist()], object)
            sums = self._matrix(rows.whole.astype(object)) @ exact
        holds = ((sums >= rows.low) | (rows.low == -LIMIT)) & (
            (sums <= rows.high) | (rows.high == LIMIT)
        )
        if not holds[rows.tolerance == 0].all():
            return False
        return not rows.tolerance.any() or real_rows_hold(
            rows, self._matrix(rows.real), plan, integer
        )

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in (*_ARGUMENTS, "constant", "names")}

    def _box(self) -> tuple[Array, Array]:
        variables = self._variables
        if self._mixed:
            return variables.lower.copy(), variables.upper.copy()
        lower = np.where(variables.lower == -math.inf, -variables.cap, variables.lower)
        upper = np.where(variables.upper == math.inf, variables.cap, variables.upper)
        return lower.astype(np.int64), upper.astype(np.int64)

    def _within(self, lower: Array, upper: Array) -> Problem:
        least, most = self._box()
        old = self._variables
        variables = Variables(
            np.where(lower == least, old.lower, lower),
            np.where(upper == most, old.upper, upper),
            old.integer,
        )
        variables.cap = old.cap
        return self._altered(_variables=variables)

    @cached_property
    def _row_type(self) -> np.dtype[Any]:
        if self._mixed or self._variables.open.any():
            return np.dtype(np.float64 if self._mixed else np.int64)
        return super()._row_type

    def _identities(self, rows: Array) -> Array:
        return rows[:, self._variables.integer].astype(np.int64) if self._mixed else rows

    def _fallback(self) -> tuple[Array, int | None]:
        return np.zeros(self._length, np.float64 if self._mixed else np.int64), None

    def _score(self, x: Array) -> int:
        scale, gains = self._scales[0], self._values[0]
        if isinstance(scale, FloatingScale):
            return scale.score(self._recompute(x[None]).item(0))
        return int(gains[:-1] @ np.where(gains[:-1] != 0, x, 0).astype(np.int64) + gains[-1])

    def _points(self, rows: Array) -> Array:
        gains = np.stack(self._values, axis=1)
        counts = np.where(gains[:-1].any(axis=1), rows, 0).astype(np.int64)
        points: Array = counts @ gains[:-1] + gains[-1]
        return points

    def _recompute(self, rows: Array) -> Array:
        terms, constant = rows * (1.0 * self.c.reshape(-1)), np.ravel(self.constant).item(0)
        if isinstance(self._scales[0], FloatingScale):
            return np.array([math.fsum([*row, constant]) for row in terms.tolist()], np.float64)
        totals: Array = terms.sum(axis=1) + constant
        return totals

    def _magnitude(self, x: Array) -> float:
        return float(abs(1.0 * self.c.reshape(-1)) @ abs(x)) + abs(np.ravel(self.constant).item(0))

    def _smallest_term(self) -> float:
        return float(abs(1.0 * self.c[self.c != 0]).min(initial=1e300))

    def _check_rankable(self) -> None:
        variables, rows = self._variables, self._rows
        idle = variables.open & variables.integer & (self.c.reshape(-1) == 0)
        if not idle.any():
            return
        floored = np.repeat(rows.real_low > -math.inf, rows.lengths)
        capped = np.repeat(rows.real_high < math.inf, rows.lengths)
        for sign, end in ((1, variables.upper), (-1, variables.lower)):
            free = idle & (sign * end == math.inf)
            free[rows.index[np.where(sign * rows.real > 0, capped, floored)]] = False
            for j in np.flatnonzero(free):
                raise ValueError(
                    f"{self._name(int(j))} costs nothing and nothing limits it, so the plans "
                    "never end; to rank them, give it finite bounds"
                )

    def __repr__(self) -> str:
        parts = [plural(self._length, "variable")]
        if self._mixed:
            parts.append(f"{int((self.integrality == 0).sum())} continuous")
        parts.append(plural(len(self.b_ub) + len(self.b_eq), "row"))
        return f"IntegerProgram({', '.join(parts)}, {self._sense_label()})"


def _read_constants(constant: Any, count: int) -> tuple[Number, ...]:
    numbers = as_numbers(constant, "constant")
    if numbers.shape not in ((), (count,)):
        raise ValueError(f"constant must be one number, or one per objective; not {numbers.shape}")
    return as_limits(np.broadcast_to(numbers, (count,)), "constant", count)
