"""A one-resource problem as the dynamic programs see it: gains that add up, more being better."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from discopt.reference._exact import Exact, Row, Staged


@dataclass(frozen=True, order=True)
class Logarithm:
    """Behaves exactly as the logarithm of a product would, zeros included."""

    zeros: int  #: minus the number of factors that are zero
    rest: Fraction

    def __add__(self, other: Logarithm) -> Logarithm:
        return Logarithm(self.zeros + other.zeros, self.rest * other.rest)

    def __neg__(self) -> Logarithm:
        return Logarithm(-self.zeros, 1 / self.rest)

    def __sub__(self, other: Logarithm) -> Logarithm:
        return self + -other


def gains_of(staged: Staged) -> tuple[list[list[Any]], Any]:
    """Each option's gain, and the gain of nothing."""
    gains: list[list[Any]] = staged.values
    zero: Any = 0
    if staged.product:
        gains = [[Logarithm(-(v == 0), Fraction(v or 1)) for v in stage] for stage in gains]
        zero = Logarithm(0, Fraction(1))
    return gains if staged.maximize else [[-gain for gain in stage] for stage in gains], zero


def only_row(staged: Staged) -> Row:
    if len(staged.rows) != 1:
        raise TypeError("this algorithm needs a problem with one resource")
    return staged.rows[0]


def as_upper_limit(row: Row) -> Row:
    """An inequality, turned round if need be so that it reads "at most"."""
    if row.low == -math.inf:
        return row
    if row.high != math.inf:
        raise TypeError("this algorithm needs an inequality")
    return Row([[-w for w in stage] for stage in row.weights], -math.inf, -row.low)


class Total(NamedTuple):
    """The best way for the first stages to reach some weight."""

    gain: Any
    x: tuple[int, ...]


Layer = dict[Exact, Total]


def can_finish(row: Row, done: int, weight: Exact) -> bool:
    rest = row.weights[done:]
    return weight + sum(map(min, rest)) <= row.high and weight + sum(map(max, rest)) >= row.low


def first_layer(row: Row, zero: Any) -> Layer:
    return {0: Total(zero, ())} if can_finish(row, 0, 0) else {}


def next_layer(layer: Layer, row: Row, gains: list[list[Any]], stage: int) -> Layer:
    """Bellman's recurrence, by rising weight. Among equals the first option wins."""
    reached: Layer = {}
    for option, (weight, gain) in enumerate(zip(row.weights[stage], gains[stage], strict=True)):
        for before, total in layer.items():
            known = reached.get(before + weight)
            if known is None or total.gain + gain > known.gain:
                reached[before + weight] = Total(total.gain + gain, (*total.x, option))
    return {z: reached[z] for z in sorted(reached) if can_finish(row, stage + 1, z)}


def undominated(layer: Layer) -> Layer:
    kept: Layer = {}
    last = None
    for weight, total in layer.items():
        if last is None or total.gain > last:
            kept[weight], last = total, total.gain
    return kept
