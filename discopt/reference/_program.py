"""Any linear problem as an integer program in exact numbers."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from discopt._types import Number
from discopt.models import Model
from discopt.problems import BlackBox, IntegerProgram, Kitting, Knapsack, Problem

from ._exact import Choice, Exact, Outcome, exact, limits_of, signs_of, staged_by_objective
from ._simplex import Unbounded, argmax, dot

Inequality = tuple[list[Exact], Any]


@dataclass(frozen=True)
class Program:
    """Maximise each of ``constants + gains . x``, with ``a . x <= b`` for each row (a, b)."""

    gains: list[list[Exact]]
    constants: list[Exact]
    rows: list[Inequality]
    bounds: list[tuple[Any, Any]]
    integer: list[bool]
    signs: list[int]
    whole: list[bool]
    decode: Callable[[Sequence[Any]], Choice] = tuple
    #: The rows without their room for rounding, which continuous variables take only if they must.
    tight_rows: list[Inequality] | None = None

    def scores(self, x: Sequence[Any]) -> tuple[Exact, ...]:
        return tuple(c + dot(g, x) for g, c in zip(self.gains, self.constants, strict=True))

    def shown(self, score: Exact, k: int = 0) -> Number:
        return int(self.signs[k] * score) if self.whole[k] else float(self.signs[k] * score)

    def plan(self, x: Sequence[Any]) -> tuple[Choice, Number]:
        return self.decode(x), self.shown(self.scores(x)[0])

    def outcome(self, x: Sequence[Any]) -> Outcome:
        scores = self.scores(x)
        return self.decode(x), scores, tuple(self.shown(z, k) for k, z in enumerate(scores))

    def holds(self, x: Sequence[Any]) -> bool:
        return all(dot(a, x) <= b for a, b in self.rows)

    @property
    def unit(self) -> Fraction:
        """Of the first score's last decimal place."""
        unit = Fraction(1)
        while any((g / unit).denominator > 1 for g in (*self.gains[0], self.constants[0])):
            unit /= 10
        return unit

    def row_bounds(self) -> list[Any]:
        """The first score's bound from each row alone, and last from none, rounded down."""
        bounds = []
        for rows in (*([row] for row in self.rows), []):
            x = argmax(self.gains[0], rows, self.bounds)
            bounds.append(-math.inf if x is None else self.scores(x)[0] // self.unit * self.unit)
        return bounds

    def boxed(self) -> Program:
        """With the bounds that the rows imply, where an integer variable has none."""
        bounds = [list(pair) for pair in self.bounds]
        for j, side in product(range(len(bounds)), (0, 1)):
            if self.integer[j] and abs(bounds[j][side]) == math.inf:
                toward = [(2 * side - 1) * (k == j) for k in range(len(bounds))]
                try:
                    x = argmax(toward, self.rows, self.bounds)
                except Unbounded:
                    raise ValueError(f"the reference needs finite bounds on x[{j}]") from None
                if x is None:
                    return replace(
                        self, bounds=[(0, 0)] * len(bounds), rows=[([0] * len(bounds), -1)]
                    )
                bounds[j][side] = (math.ceil, math.floor)[side](x[j])
        return replace(self, bounds=[(low, high) for low, high in bounds])

    def bounded_integers(self) -> Program:
        if not all(self.integer):
            raise ValueError(
                f"this algorithm needs x[{self.integer.index(False)}] to be an integer"
            )
        return self.boxed()

    def plans(self) -> Iterator[Sequence[Any] | None]:
        """For each integer part, the best plan that has it, or None."""
        boxed = self.boxed()
        parts = [
            [(v, v) for v in range(low, high + 1)] if integer else [(low, high)]
            for (low, high), integer in zip(boxed.bounds, self.integer, strict=True)
        ]
        for bounds in product(*parts):
            if all(self.integer):
                x = [low for low, _ in bounds]
                yield x if boxed.holds(x) else None
            else:
                tight = self.tight_rows and argmax(self.gains[0], self.tight_rows, bounds)
                yield tight or argmax(self.gains[0], boxed.rows, bounds)


def _inequalities(rows: list[tuple[list[Exact], Any, Any]]) -> list[Inequality]:
    """The upper sides, and then the lower ones. A side that nothing meets becomes 0 <= -1."""
    sides = [(a, high) for a, _, high in rows] + [([-w for w in a], -low) for a, low, _ in rows]
    return [(a, b) if b > -math.inf else ([0] * len(a), -1) for a, b in sides if b < math.inf]


def _most_room(row: list[Number]) -> Exact:
    """A big M gives a row no room that would matter beside its least coefficient."""
    sizes = [math.fabs(a) for a in row if a]
    typed = all(size % 1 == 0 and float(f"{size:.9g}") == size for size in sizes)
    if not sizes or (typed and max(sizes) >= 2**53):
        return 0
    return Fraction(min(sizes)) / 10**6


def _integer_program(problem: IntegerProgram) -> Program:
    integer, signs = (problem.integrality == 1).tolist(), signs_of(problem)
    rows, tight_rows = [], []
    for matrix, sides, relation in (
        (problem.A_ub, problem.b_ub, "<="),
        (problem.A_eq, problem.b_eq, "=="),
    ):
        for a, b in zip(np.asarray(matrix).tolist(), sides.tolist(), strict=True):
            side = b if abs(b) == math.inf else exact(b)
            (low, high), room = limits_of(a, b, relation), _most_room(a)
            low = max(low, side - room) if relation == "==" else low
            rows.append((list(map(exact, a)), low, min(high, side + room)))
            tight_rows.append((rows[-1][0], side if relation == "==" else -math.inf, side))
    bounds = [
        tuple(
            end if abs(end) == math.inf else inward(end) if whole else exact(end)
            for end, inward in zip(pair, (math.ceil, math.floor), strict=True)
        )
        for pair, whole in zip(problem.bounds.tolist(), integer, strict=True)
    ]
    costs = np.atleast_2d(problem.c).tolist()
    constants = problem.constant if isinstance(problem.constant, tuple) else (problem.constant,)
    roomy, tight = _inequalities(rows), _inequalities(tight_rows)
    return Program(
        [[sign * exact(c) for c in row] for sign, row in zip(signs, costs, strict=True)],
        [sign * exact(c) for sign, c in zip(signs, constants, strict=True)],
        roomy,
        [(low, high) for low, high in bounds],
        integer,
        signs,
        [
            all(isinstance(c, int) and (i or not c) for c, i in zip(row, integer, strict=True))
            and isinstance(constant, int)
            for row, constant in zip(costs, constants, strict=True)
        ],
        tuple if all(integer) else lambda x: tuple(map(float, x)),
        None if tight == roomy else tight,
    )


def _model_program(model: Model) -> Program:
    """An entry of the model's plan has the value whose binary is 1, or else 0."""
    binaries = model._builder.columns

    def decode(x: Sequence[Any]) -> Choice:
        return tuple(sum(value for value, j in own.items() if x[j]) for own in binaries)

    return replace(_integer_program(model._program), decode=decode)


def deciding_positions(problem: Problem) -> list[int]:
    """The positions of `x` at which plans differ. The others only complete a plan."""
    if isinstance(problem, BlackBox):
        return deciding_positions(problem.relaxation)
    if isinstance(problem, IntegerProgram):
        return [j for j, kind in enumerate(problem.integrality.tolist()) if kind == 1]
    return list(range(len(problem.values) if isinstance(problem, Kitting) else problem._length))


def program_of(problem: Problem) -> Program:
    """That of a model or a kitting problem may have several plans for one of the problem's."""
    if isinstance(problem, IntegerProgram):
        return _integer_program(problem)
    if isinstance(problem, Model):
        return _model_program(problem)
    if isinstance(problem, Kitting):
        program = _integer_program(problem._program)
        return replace(program, decode=lambda x: program.decode(x[: problem._length]))
    tables, signs = staged_by_objective(problem), signs_of(problem)
    stages, counted = tables[0].values, isinstance(problem, Knapsack)
    if tables[0].product:
        raise TypeError("the reference takes a product only stage by stage")
    # A knapsack has a variable per item; any other problem, a binary per option.
    places = [
        (i, j)
        for i, stage in enumerate(stages)
        for j in ([min(1, len(stage) - 1)] if counted else range(len(stage)))
    ]
    rows = [([row.weights[i][j] for i, j in places], row.low, row.high) for row in tables[0].rows]
    if not counted:
        rows += [([int(i == stage) for i, _ in places], 1, 1) for stage in range(len(stages))]
    return Program(
        [[sign * m.values[i][j] for i, j in places] for sign, m in zip(signs, tables, strict=True)],
        [0] * len(tables),
        _inequalities(rows),
        [(0, len(stages[i]) - 1 if counted else 1) for i, _ in places],
        [True] * len(places),
        signs,
        [staged.whole for staged in tables],
        tuple
        if counted
        else lambda x: tables[0].decode(tuple(j for (_, j), v in zip(places, x, strict=True) if v)),
    )
