"""The applied models as algorithms see them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from discopt._types import Array, Number
from discopt.problems._instance import Instance, Reformulation
from discopt.problems.mip._instance import ProgramInstance
from discopt.problems.mip._reformulated import ReformulatedInstance
from discopt.problems.numbers._matrix import SparseMatrix


class Loads(NamedTuple):
    """Rows over the options, as local searches take them. See csrc/models/choices.h."""

    usage: SparseMatrix
    low: Array
    high: Array
    give: Array  #: by row
    gives: Array  #: by entry of `usage`
    costs: Array  #: by option
    step: float = 0  #: two levels differ by at least this


@dataclass(frozen=True, eq=False)
class ChoicesInstance(ReformulatedInstance):
    """Each stage takes one option. The program has a binary for each option, and then further
    variables whose best values a plan determines. A stage whose values are 0 and 1 has a binary
    only for 1.
    """

    # These three are by option, stage after stage.
    stages: Array
    options: Array  #: its value in a plan
    columns: Array  #: its binary, or -1

    complete: Callable[[Array], list[Number]]  #: gives the best values of the further variables
    loads: Callable[[], Loads]
    #: Whether the rows let the further variables take other whole values too.
    loose: bool = False
    #: Whether the objective is the least level at which the `loads` hold.
    minimax: bool = False
    #: Gives a tighter program that has all the plans with no greater objective than this one.
    program_below: Callable[[Number], ProgramInstance] | None = None
    inside: Array | None = None  #: by option, whether a restricted instance still has it

    def chosen(self, x: Array) -> Array:
        """The option of each stage."""
        chosen = np.flatnonzero(x[self.stages] == self.options)
        if len(chosen) < self.length:
            i = int(np.setdiff1d(np.arange(self.length), self.stages[chosen])[0])
            allowed = self.options[self.stages == i].tolist()
            raise ValueError(f"x[{i}] is {x[i]}; it must be one of {allowed}")
        return chosen

    def encode(self, x: Array) -> Array:
        inner, columns = self.program.initial()[0], self.columns[self.chosen(x)]
        inner[columns[columns >= 0]] = 1
        inner[(self.columns >= 0).sum() :] = self.complete(x)
        return inner

    def decode(self, rows: Array) -> Array:
        owners = np.flatnonzero(self.columns >= 0)
        plans = np.zeros((len(rows), self.length), np.int64)
        row, column = np.nonzero(rows[:, : len(owners)])
        plans[row, self.stages[owners[column]]] = self.options[owners[column]]
        return plans

    def as_program(self) -> Reformulation[ProgramInstance]:
        return replace(super().as_program(), choices=(self.stages, self.options, self.columns))

    @property
    def keys(self) -> tuple[int, ...] | None:
        return tuple(range(self.length)) if self.loose else None

    def bounds(self) -> tuple[Array, Array]:
        lower, upper = np.full(self.length, 2**31), np.full(self.length, -1)
        np.minimum.at(lower, self.stages, self.options)
        np.maximum.at(upper, self.stages, self.options)
        return np.minimum(lower, upper), upper

    def restricted(self, lower: Array, upper: Array) -> tuple[Instance, int]:
        inside = (lower[self.stages] <= self.options) & (self.options <= upper[self.stages])
        part = replace(self, inside=inside if self.inside is None else inside & self.inside)
        return replace(part, program=part.narrowed(self.program)), 0

    def narrowed(self, program: ProgramInstance) -> ProgramInstance:
        """Without the options that are not `inside`."""
        if self.inside is None:
            return program
        least, most = program.bounds()
        outside = np.flatnonzero(~self.inside)
        implicit = self.columns[outside] < 0
        most[self.columns[outside[~implicit]]] = 0
        least[self.columns[outside[implicit] + 1]] = 1
        return program.restricted(least, most)[0]


@dataclass(frozen=True, eq=False, kw_only=True)
class ShiftInstance(ChoicesInstance):
    """A binary stage for each face and interval. The first rows of the loads are the faces'
    targets."""

    faces: int


class RepairsInstance(ChoicesInstance):
    """A stage for each unit. Every row of the loads has an upper limit."""
