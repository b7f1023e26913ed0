"""The book's plan sequence for bounded integers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from discopt._run import Run
from discopt._types import Array
from discopt.algorithms.mip.bindings._published import FeasibilityFilter
from discopt.problems import Knapsack, Problem
from discopt.problems._instance import Instance
from discopt.problems.mip._instance import ProgramInstance
from discopt.problems.numbers._arrays import LIMIT, as_numbers
from discopt.problems.numbers._scale import as_typed
from discopt.sequences._stages import separable

from ._filtered_ranking import FilteredRanking
from ._inequalities import Inequalities, inequalities_of, row_bounds


@dataclass(frozen=True, kw_only=True)
class SurrogateSequence(FilteredRanking):
    """Lists the plans of one surrogate row in order, until one meets all the rows.

    Emelichev and Komlik's IV §1, for bounded integers. The counters are ``listed`` and ``checked``,
    and those of `SeparableOrdering`.

    Parameters
    ----------
    weights : sequence of numbers, optional
        For an `IntegerProgram`: the surrogate is the sum of the rows with these weights, first
        those of `A_ub`, which must not be negative, and then those of `A_eq`. Small whole numbers
        keep the table small. By default it is the single row with the least Dantzig bound.
    """

    weights: Sequence[float] | None = None

    def __post_init__(self) -> None:
        if self.weights is not None:
            weights = as_numbers(self.weights, "weights")
            if weights.ndim != 1:
                raise ValueError(f"weights must have one number per row, not shape {weights.shape}")
            object.__setattr__(self, "weights", tuple(weights.tolist()))

    def _require(self, instance: Instance, ranking: bool, shown: Problem) -> None:
        if self.weights is not None and not isinstance(instance, ProgramInstance):
            raise TypeError(f"weights need an IntegerProgram, not {shown!r}")
        super()._require(instance, ranking, shown)

    def _multipliers(self, program: ProgramInstance, weights: Sequence[float]) -> list[int]:
        """Whole numbers for the rows of the program's `Inequalities`."""
        given, rows = program.given, program.rows
        assert given is not None
        count = given.inequalities + given.equations
        if len(weights) != count:
            raise ValueError(f"weights needs one number per row: {count}, not {len(weights)}")
        shares = np.full(len(rows.low), Fraction(0))
        for i, weight in enumerate(weights):
            if weight < 0 and i < given.inequalities:
                raise ValueError(f"weights[{i}] is {weight}, but its row is an inequality")
            shares[i] = as_typed(weight) / given.row_scales[i].units(1)
        signed = [*shares[rows.high < LIMIT], *-shares[rows.low > -LIMIT]]
        factor = math.lcm(*(share.denominator for share in signed))
        return [max(int(share * factor), 0) for share in signed]

    def _surrogate(
        self, program: ProgramInstance, form: Inequalities, run: Run
    ) -> tuple[Array, int]:
        if self.weights is None:
            row = int(np.argmin(row_bounds(form, run)))
            if row == len(form.sides):
                return 0 * form.upper, 0
            return form.matrix[:, row], int(form.sides[row])
        multipliers = np.array(self._multipliers(program, self.weights), object)
        weights = form.matrix.astype(object) @ multipliers
        side = int(form.sides.astype(object) @ multipliers)
        # Rounding both down keeps it a relaxation.
        shift = max(
            int(abs(weights) @ np.maximum(form.upper, 1).astype(object)).bit_length() - 61, 0
        )
        return (weights >> shift).astype(np.int64), side >> shift

    def _sieve(self, program: ProgramInstance, run: Run) -> FeasibilityFilter:
        form = inequalities_of(program)
        weights, side = self._surrogate(program, form, run)
        mirrored, gains = weights < 0, form.gains[:, 0]
        side -= int(weights[mirrored] @ form.upper[mirrored])
        offset = int(form.constants[0] + gains[mirrored] @ form.upper[mirrored])
        values = np.where(mirrored, -gains, gains)
        relaxation = Knapsack(values, abs(weights), side, copies=form.upper)._instance
        return FeasibilityFilter(
            form, separable(relaxation, run, True, True), mirrored, offset, LIMIT, form.decode
        )
