"""Problems in which each stage takes one value, under limits that have names."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from discopt._types import Array, Number
from discopt.problems._problem import Problem
from discopt.problems.mip._integer_program import IntegerProgram
from discopt.problems.mip._reformulated import Reformulated
from discopt.problems.numbers._matrix import SparseMatrix

#: The most limits that a reason names.
_MOST_BLAMED = 3


class Limit(NamedTuple):
    name: str
    low: Number
    high: Number
    rows: tuple[int, ...]  #: of the program's inequalities
    attainable: bool  #: by some plan, if the other limits are ignored


class Loads(NamedTuple):
    """Rows over the options, as local searches take them. See csrc/models/choices.h."""

    usage: SparseMatrix
    low: Array
    high: Array
    give: Array  #: by row
    gives: Array  #: by entry of `usage`
    costs: Array  #: by option
    step: float = 0  #: two levels differ by at least this


class Choices(Reformulated):
    """The program has a binary for each option, and then variables that a plan determines.

    A stage whose values are 0 and 1 has a binary only for 1. If `_keys` is set, the program's rows
    let the further variables take other values too, but never with a better objective.
    """

    # By option, stage after stage.
    _stages: Array
    _options: Array  #: its value in a plan
    _columns: Array  #: its binary, or -1

    _limits: list[Limit]
    #: Whether the objective is the least level at which `_loads` hold.
    _is_minimax = False
    #: By option, whether a part from `_within` still has it.
    _inside: Array | None = None

    def _make_loads(self) -> Loads:
        raise NotImplementedError

    @cached_property
    def _loads(self) -> Loads:
        return self._make_loads()

    def _complete(self, x: Array) -> list[Number]:
        """The best values of the further variables."""
        return []

    def _program_below(self, objective: Number) -> IntegerProgram:
        """A program that may be tighter, and has all the plans with no greater objective."""
        return self._program

    def _chosen(self, x: Array) -> Array:
        """The option of each stage."""
        chosen = np.flatnonzero(x[self._stages] == self._options)
        if len(chosen) < self._length:
            i = int(np.setdiff1d(np.arange(self._length), self._stages[chosen])[0])
            allowed = self._options[self._stages == i].tolist()
            raise ValueError(f"x[{i}] is {x[i]}; it must be one of {allowed}")
        return chosen

    def _encode(self, x: Array) -> Array:
        inner, columns = self._program._fallback()[0], self._columns[self._chosen(x)]
        inner[columns[columns >= 0]] = 1
        inner[(self._columns >= 0).sum() :] = self._complete(x)
        return inner

    def _decode(self, rows: Array) -> Array:
        owners = np.flatnonzero(self._columns >= 0)
        plans = np.zeros((len(rows), self._length), np.int64)
        row, column = np.nonzero(rows[:, : len(owners)])
        plans[row, self._stages[owners[column]]] = self._options[owners[column]]
        return plans

    def _box(self) -> tuple[Array, Array]:
        lower, upper = np.full(self._length, 2**31), np.full(self._length, -1)
        np.minimum.at(lower, self._stages, self._options)
        np.maximum.at(upper, self._stages, self._options)
        return np.minimum(lower, upper), upper

    def _within(self, lower: Array, upper: Array) -> Problem:
        inside = (lower[self._stages] <= self._options) & (self._options <= upper[self._stages])
        shared = {"_loads": self._loads} if self._is_minimax else {}
        part = self._altered(_inside=inside, **shared)
        return part._altered(_program=part._narrowed(self._program))

    def _narrowed(self, program: IntegerProgram) -> IntegerProgram:
        if self._inside is None:
            return program
        least, most = program._box()
        outside = np.flatnonzero(~self._inside)
        implicit = self._columns[outside] < 0
        most[self._columns[outside[~implicit]]] = 0
        least[self._columns[outside[implicit] + 1]] = 1
        narrowed = program._within(least, most)
        assert isinstance(narrowed, IntegerProgram)
        return narrowed

    def _without(self, limits: list[Limit]) -> IntegerProgram:
        program = self._program
        sides = program.b_ub.astype(np.float64)
        sides[[row for limit in limits for row in limit.rows]] = math.inf
        nothing = np.zeros(program._length, np.int64)
        return IntegerProgram(
            **program._arguments() | {"c": nothing, "constant": 0, "maximize": False, "b_ub": sides}
        )

    def _why_infeasible(self, is_solvable: Callable[[Problem], bool | None]) -> str | None:
        for limit in self._limits:
            if not limit.attainable:
                return f"{_shown(limit)} cannot be met, whatever the other limits"
        # If dropping a set of limits does not help, no single one of them is to blame.
        blamed, suspects, sure = list[str](), [self._limits], True
        while suspects and len(blamed) < _MOST_BLAMED:
            group = suspects.pop()
            helps = is_solvable(self._without(group)) if group else False
            sure &= helps is not None
            if helps and len(group) == 1:
                blamed.append(_shown(group[0]))
            elif helps:
                suspects += [group[len(group) // 2 :], group[: len(group) // 2]]
        if not blamed:
            return "the limits cannot all be met" + "; no single one is to blame" * sure
        others = f" Dropping {' or '.join(blamed[1:])} would do too" if blamed[1:] else ""
        return (
            f"{blamed[0]} cannot be met together with the other limits{'.' * bool(others)}{others}"
        )


def _shown(limit: Limit) -> str:
    return f"{limit.name} ({bounds_in_words(limit.low, limit.high)})"


def bounds_in_words(low: Number, high: Number) -> str:
    if low == high:
        return f"exactly {low:.10g}"
    if high == math.inf:
        return f"at least {low:.10g}"
    return f"at most {high:.10g}" if low == -math.inf else f"from {low:.10g} to {high:.10g}"


class Shift(Choices):
    """A binary stage for each face and interval. The first rows of `_loads` are the faces'
    targets."""

    _faces: int
    _is_minimax = True


class Repairs(Choices):
    """A stage for each unit. Every row of `_loads` has an upper limit."""
