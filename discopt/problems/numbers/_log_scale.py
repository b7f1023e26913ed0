"""Products as sums of logarithms."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from discopt._types import Array, Number

from ._arrays import LIMIT
from ._scale import TOLERANCE, Scale
from ._scan import stage_reach, to_fixed


@dataclass(frozen=True, slots=True)
class LogScale(Scale):
    """``score = sign * log(product) * 2**exponent``.

    A factor of zero gets a logarithm so low that any plan with one falls below `zero`, and any
    plan without stays above it.
    """

    zero: float = -math.inf

    def objective(self, score: int) -> Number:
        logarithm = math.ldexp(self.sign * score, -self.exponent)
        if logarithm < self.zero:
            return 0.0
        if logarithm < 709:
            return math.exp(logarithm)
        # Only integers multiply to this much. Round towards the better.
        doublings = int(logarithm / math.log(2)) - 100
        rest = logarithm * (1 + self.sign * 1e-15) - doublings * math.log(2)
        return int(math.exp(rest)) << doublings

    def objectives(self, scores: Array) -> Array:
        return np.array([*map(self.objective, scores.tolist())], object)

    def widen(self, objective: Number) -> Number:
        margin = (int(objective) * 3 * self.error) >> self.exponent
        return objective + self.sign * margin

    def is_precise(self, score: int) -> bool:
        return True

    def gaps(self, gap: float) -> tuple[float, int, float]:
        if self.sign < 0 and gap >= 1:
            return 0, LIMIT, 0
        width = math.ldexp(math.log1p(self.sign * gap) * self.sign, self.exponent)
        return 0, max(int(min(width * (1 - 1e-6), LIMIT)) - 2 * self.error, 0), 0

    def floor(self, best: int, within: Number | None) -> int:
        if within is None:
            return 1 - LIMIT
        optimum = self.objective(best)
        worst = optimum - self.sign * (min(within, 1e308) + 1e3 * TOLERANCE * optimum)
        if self.sign > 0 and not worst > 0:
            return 1 - LIMIT
        logarithm = max(math.log(max(worst, 5e-324)), self.zero)
        score = max(math.ldexp(self.sign * logarithm, self.exponent), -LIMIT)
        return max(min(int(score), best) - 2 * self.error, 1 - LIMIT)


def fix_factors(row: Array, starts: Array, sign: int) -> tuple[Array, Scale]:
    """The logarithms of factors that are not negative, in fixed point."""
    zeros = row == 0
    logarithms = np.log(np.where(zeros, 1.0, row))
    span = float(stage_reach(logarithms, starts))
    if float(stage_reach(np.maximum(logarithms, 0), starts)) > 709 and row.dtype.kind == "f":
        raise ValueError("values can multiply to more than a float can hold; scale them down")
    logarithms[zeros] = -2 * span - 2
    exponent = 61 - math.frexp(max(stage_reach(logarithms, starts), 1))[1]
    # Rounding to fixed point, and the logarithms' own rounding.
    error = len(starts) + int(math.ldexp(4e-16 * (span + len(starts)), exponent))
    # Whole products that differ by 1 must still differ in score, or be ranked again exactly.
    rough = row.dtype.kind == "i" and span + math.log(4 * error) > exponent * math.log(2)
    scale = LogScale(sign, 0, exponent, False, False, error, rough, -span - 1)
    return to_fixed(logarithms, sign, exponent)[0], scale


def multiply_rows(factors: Array) -> Array:
    """In pairs, which keeps long integers cheap; floats keep their exponents apart meanwhile, so
    that no partial product underflows."""
    real, exponents = factors.dtype.kind == "f", 0
    while True:
        if real:
            factors, shifts = np.frexp(factors)
            exponents += shifts.sum(axis=1)
        half = factors.shape[1] // 2
        if half == 0:
            products: Array = factors.prod(axis=1)
            return np.ldexp(products, exponents) if real else products
        pairs = factors[:, :half] * factors[:, half : 2 * half]
        factors = np.hstack([pairs, factors[:, 2 * half :]])
