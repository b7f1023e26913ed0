"""A bounded integer program in the form that the published algorithms take."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from discopt._run import Run
from discopt._types import Array
from discopt.algorithms.mip._on_programs import LINEAR, OnPrograms
from discopt.problems._instance import Instance
from discopt.problems.knapsack._instances import KnapsackInstance
from discopt.problems.mip._instance import ProgramInstance
from discopt.problems.mip._reformulated import ReformulatedInstance
from discopt.problems.numbers._arrays import LIMIT

BINARY = LINEAR + ", whose variables are binary"


class Inequalities(NamedTuple):
    """See csrc/mip/published/integer.h. A plan is ``origin + signs * x``.

    The rows are the program's upper sides, and then its lower sides negated.
    """

    gains: Array  #: (variables, objectives)
    constants: Array
    matrix: Array  #: (variables, rows)
    sides: Array
    upper: Array
    origin: Array
    signs: Array

    def decode(self, x: Array) -> Array:
        plans: Array = self.origin + self.signs * x
        return plans


def inequalities_of(program: ProgramInstance, mirrored: Array | bool = False) -> Inequalities:
    """The `mirrored` variables count down from their upper bounds."""
    if not program.is_whole:
        for j in np.flatnonzero(program.variables.open | ~program.variables.integer):
            raise ValueError(f"this algorithm needs {program.name(int(j))} to be a bounded integer")
        raise ValueError("the numbers of this program differ too much in size for this algorithm")
    rows, (lower, upper) = program.rows, program.bounds()
    matrix, gains = program.matrix(rows.whole).toarray(), np.stack(program.values)
    capped, floored = rows.high < LIMIT, rows.low > -LIMIT
    matrix = np.vstack([matrix[capped], -matrix[floored]])
    sides = np.concatenate([rows.high[capped], -rows.low[floored]])
    origin, signs = np.where(mirrored, upper, lower), np.where(mirrored, -1, np.ones_like(lower))
    reach = np.maximum(upper - lower, np.maximum(abs(lower), abs(upper)))
    if (abs(1.0 * np.vstack([matrix, gains[:, :-1]])) @ reach >= LIMIT).any():
        raise ValueError("the numbers of this program add up to too much for this algorithm")
    return Inequalities(
        np.ascontiguousarray((gains[:, :-1] * signs).T),
        gains[:, -1] + gains[:, :-1] @ origin,
        np.ascontiguousarray((matrix * signs).T),
        np.clip(sides - matrix @ origin, -LIMIT, LIMIT),
        upper - lower,
        origin,
        signs,
    )


def _row_bound(gains: Array, weights: Array, side: int, upper: Array) -> int:
    """Dantzig's bound for one row of any signs, rounded down, as the Lagrangian bound of the
    break item's price."""
    gain, weight, most = (array.astype(object) for array in (gains, weights, upper))
    excess = int(weight[gains > 0] @ most[gains > 0]) - side
    price, unit = 0, 1
    if excess > 0:
        movable = np.flatnonzero(np.where(gains > 0, weights > 0, weights < 0))
        movable = movable[np.argsort(gains[movable] / weights[movable], kind="stable")]
        enough = np.cumsum(abs(weights[movable]) * upper[movable]) >= min(excess, LIMIT)
        if not enough.any():
            return -LIMIT
        price, unit = (abs(numbers[movable[enough.argmax()]]) for numbers in (gain, weight))
    return int(price * side + np.maximum(gain * unit - weight * price, 0) @ most) // unit


def row_bounds(form: Inequalities, run: Run) -> list[int]:
    """A bound on the first score from each row, and last from none; fewer if the run stops."""
    rows = [*zip(form.matrix.T, form.sides.tolist(), strict=True), (0 * form.upper, 0)]
    bounds: list[int] = []
    for weights, side in rows:
        bound = _row_bound(form.gains[:, 0], weights, side, form.upper)
        bounds.append(bound if bound == -LIMIT else bound + int(form.constants[0]))
        if len(bounds) % 8 == 0 and not run.check_limits():
            break
    return bounds


def is_binary(instance: Instance) -> bool:
    if isinstance(instance, ReformulatedInstance):
        instance = instance.program
    if isinstance(instance, ProgramInstance):
        variables = instance.variables
        return not instance.is_real and bool((variables.upper - variables.lower <= 1).all())
    return instance.is_linear and not (
        isinstance(instance, KnapsackInstance) and instance.upper.max(initial=0) > 1
    )


class OnBinaries(OnPrograms):
    _needs = BINARY

    def _accepts(self, instance: Instance) -> bool:
        return is_binary(instance)


def binaries_of(program: ProgramInstance, mirrored: Array) -> tuple[Inequalities, Array]:
    """Without the fixed variables. Also gives which are free."""
    form = inequalities_of(program, mirrored)
    free = form.upper > 0
    kept = {name: getattr(form, name)[free] for name in ("gains", "matrix", "upper")}
    return form._replace(**kept), free


def spread(x: Array, free: Array) -> Array:
    """Plans over the free variables, with zeros put in for the others."""
    plans = np.zeros((*x.shape[:-1], len(free)), np.int64)
    plans[..., free] = x
    return plans
