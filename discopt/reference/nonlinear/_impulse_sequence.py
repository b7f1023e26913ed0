"""Trajectory correction (Emelichev and Komlik, V §7)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any

from discopt.problems import Problem, TrajectoryCorrection
from discopt.reference._exact import Choice, exact
from discopt.reference._scheme import RelaxationRanking, by_judge
from discopt.reference._simplex import dot
from discopt.reference._twin import Plans, Run
from discopt.reference.mip._sequences import subsets

from ._vertices import echelon


def _solve(matrix: list[list[Decimal]], sides: list[Decimal]) -> list[Decimal]:
    """For a positive definite matrix."""
    rows = [[*row, side] for row, side in zip(matrix, sides, strict=True)]
    for k in range(len(rows)):
        pivot = [entry / rows[k][k] for entry in rows[k]]
        rows = [[a - row[k] * b for a, b in zip(row, pivot, strict=True)] for row in rows]
        rows[k] = pivot
    return [row[-1] for row in rows]


def _dual_maximum(blocks: list[list[list[Decimal]]], target: list[Decimal]) -> float:
    """The most ``target . u`` with ``u' G u <= 1`` for each block G, by a damped Newton method on
    its logarithmic barrier."""
    each, u, weight = range(len(target)), [Decimal(0)] * len(target), Decimal(0)
    while not weight * dot(target, u) > 10**13 * len(blocks):
        weight, length = weight * 30, Decimal(1)
        while length > 0.2:
            slopes, curves = [Decimal(0) for _ in each], [[Decimal(0)] * len(u) for _ in each]
            for block in blocks:
                pull = [2 * dot(row, u) for row in block]
                room = 1 - dot(pull, u) / 2
                for i in each:
                    slopes[i] -= pull[i] / room
                    for j in each:
                        curves[i][j] += (2 * block[i][j] + pull[i] * pull[j] / room) / room
            weight = weight or 1 / dot(target, _solve(curves, target)).sqrt()
            slopes = [slope + weight * b for slope, b in zip(slopes, target, strict=True)]
            step = _solve(curves, slopes)
            length = abs(dot(step, slopes)).sqrt()
            u = [old + move / (1 + length) for old, move in zip(u, step, strict=True)]
    return float(dot(target, u))


def least_impulse(problem: TrajectoryCorrection, x: Choice) -> float | None:
    """Whether the target is in reach is decided exactly, and the total to a relative 1e-13."""
    chosen = [own for own, taken in zip(problem.effects, x, strict=True) if taken]
    rows = [
        [*(exact(entry) for own in chosen for entry in own[r].tolist()), exact(side)]
        for r, side in enumerate(problem.target.tolist())
    ]
    reduced, first = echelon(rows), 0
    if rows and len(rows[0]) - 1 in reduced:
        return None
    if not problem.target.any():
        return 0.0
    with localcontext() as context:
        context.prec, blocks = 60, []
        table = [[Decimal(e.numerator) / e.denominator for e in row] for row in reduced.values()]
        for own in chosen:
            part = [row[first : first + own.shape[1]] for row in table]
            blocks.append([[Decimal(dot(one, other)) for other in part] for one in part])
            first += own.shape[1]
        return _dual_maximum(blocks, [row[-1] for row in table])


@dataclass(frozen=True)
class ImpulseSequence(RelaxationRanking):
    """The twin of `discopt.algorithms.ImpulseSequence`."""

    def _own_plans(self, problem: Problem, run: Run) -> Plans:
        if not isinstance(problem, TrajectoryCorrection):
            raise TypeError(f"{type(self).__name__} cannot take {problem!r}")
        b = list(map(exact, problem.target.tolist()))
        u: list[Any] = [
            Fraction(sum(dot(list(map(exact, column)), b) ** 2 for column in own.T.tolist()))
            / (dot(b, b) ** 2 or 1)
            for own in problem.effects
        ]

        def bounds() -> Iterator[tuple[Choice, float]]:
            for x in subsets(u, problem.max_impulses):
                total = dot(u, x)
                yield tuple(x), total**-0.5 if total else math.inf if any(b) else 0.0

        return by_judge(lambda x, _: least_impulse(problem, x), False, bounds(), run)
