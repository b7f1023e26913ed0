"""Fixed point: how the core's integer scores and weights stand for the user's numbers.

Integers stand for themselves, and short decimals for multiples of a power of ten; both are
exact. Other floats are rounded to multiples of a power of two, about 2**-61 of their largest sum.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from fractions import Fraction
from typing import ClassVar

import numpy as np

from discopt._types import Array, Number

from ._arrays import LIMIT
from ._scan import decimal_digits, to_fixed

#: Floats that are not short decimals count as equal when they differ by this share.
TOLERANCE = 1e-12
#: Rounding the values may move an objective by this share. With ROUNDING_GAP, that makes 1e-9.
PRECISION = 9e-10
#: A hard search on such floats ignores improvements below this share.
ROUNDING_GAP = 1e-10


def as_typed(number: Number) -> Fraction:
    """The decimal that a float prints as. A whole number is itself, though it prints rounded."""
    return Fraction(number if number == math.floor(number) else repr(number))


@dataclass(frozen=True, slots=True)
class Scale:
    """``score = sign * number * 10**digits * 2**exponent``, so that more is always better."""

    sign: int = 1
    digits: int = 0
    exponent: int = 0
    whole: bool = False  #: the numbers are Python ints
    exact: bool = True
    error: int = 0  #: the most that rounding moves the difference of two scores
    rough: bool = False  #: some plans may be too small for that error to be negligible
    #: Some term is so small that a plan with it may score as one without.
    erases: bool = field(default=False, kw_only=True)
    floating: ClassVar[bool] = False  #: scores keep the order of numbers, but not their ratios
    negligible: ClassVar[int] = 0  #: a search ignores improvements of the score up to this

    def objective(self, score: int) -> Number:
        if self.whole:
            return self.sign * score
        return math.ldexp(self.sign * score, -self.exponent) / 10.0**self.digits

    def objectives(self, scores: Array) -> Array:
        """The same for an array, which may be overwritten."""
        if self.sign < 0:
            np.negative(scores, out=scores)
        if self.exponent:
            return np.ldexp(1.0 * scores, -self.exponent)
        return scores if self.whole else scores / 10.0**self.digits

    def bound(self, score: int) -> Number:
        """No plan that scores this much or less has a better objective."""
        return self.objective(score + self.error)

    def widen(self, objective: Number) -> Number:
        """No plan that scores as one with this objective does, or less, is better than this."""
        return objective + self.sign * math.ldexp(self.error, -self.exponent)

    def is_precise(self, score: int) -> bool:
        """Whether a score tells its plan's objective, to the precision that is promised."""
        return not self.rough or self.error <= PRECISION * abs(score)

    def gaps(self, gap: float) -> tuple[float, int, float]:
        """The relative, absolute and rounding gaps of a run that may stop at this one."""
        return (gap, 0, 0) if self.exact else (gap * (1 - 1e-6), 0, ROUNDING_GAP)

    def add(self, terms: Array) -> Array:
        """Each row's sum. Where the order of addition matters, it is rounded only once."""
        if self.rough:
            return np.array([math.fsum(row) for row in terms.tolist()], np.float64)
        totals: Array = terms.sum(axis=1)
        return totals

    def floor(self, best: int, within: Number | None) -> int:
        """The least score of a plan whose objective may be this close to the best."""
        if within is None or within == math.inf:
            return 1 - LIMIT
        width = math.floor(self.units(within))
        if not self.exact:
            width += 2 * self.error + int(2 * TOLERANCE * (abs(best) + width))
        return max(best - width, 1 - LIMIT)

    def units(self, number: Number) -> Fraction:
        if self.exact:
            return as_typed(number) * int(10**self.digits)
        return Fraction(number) * Fraction(2) ** self.exponent

    def limits(self, capacity: Number, slack: int = 0) -> tuple[int, int]:
        """The least total that reaches a capacity, and the greatest that stays within it.

        Totals are below 2**62 in magnitude, so the limits are cut off there.
        """
        if abs(capacity) == math.inf:
            return (LIMIT, LIMIT) if capacity > 0 else (-LIMIT, -LIMIT)
        if self.exact:
            units = self.units(capacity)
            # A computed capacity, such as 0.1 + 0.2, means the total that it nearly equals.
            if units.denominator > 1 and decimal_digits(np.array([capacity])) is None:
                units = Fraction(round(units)) if _nearly_whole(units) else units
            low, high = math.ceil(units), math.floor(units)
        else:
            numerator, denominator = capacity.as_integer_ratio()
            middle = (numerator << max(self.exponent, 0)) // (denominator << max(-self.exponent, 0))
            slack += abs(middle) // round(1 / TOLERANCE) + (self.error + 1 if middle else 0)
            low, high = middle - slack, middle + slack
        return min(max(low, -LIMIT), LIMIT), min(max(high, -LIMIT), LIMIT)


def _nearly_whole(units: Fraction) -> bool:
    return abs(units - round(units)) <= min(TOLERANCE * abs(float(units)), 0.01)


WHOLE = {1: Scale(1, whole=True), -1: Scale(-1, whole=True)}


def fix_reals(row: Array, reach: float, terms: int, sign: int, name: str) -> tuple[Array, Scale]:
    """Floats in fixed point, given that sums of at most `terms` of them stay within `reach`."""
    if not reach < 1e308:
        raise ValueError(f"{name} can add up to more than a float can hold; scale them down")
    digits = decimal_digits(row)
    if digits is not None and reach * 10.0**digits < 0.99 * LIMIT:
        return to_fixed(row, sign * 10.0**digits)[0], Scale(sign, digits)
    exponent = 61 - math.frexp(reach)[1]
    fixed, rough = to_fixed(row, sign, exponent)
    erases = rough and bool(((abs(fixed) <= 2 * terms) & (row != 0)).any())
    return fixed, Scale(sign, 0, exponent, False, False, terms, rough, erases=erases)
