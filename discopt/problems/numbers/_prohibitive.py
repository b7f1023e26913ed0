"""Costs such as ``sys.maxsize`` that stand for "forbidden", and are too large to add up.

Each is replaced by a penalty just large enough to outweigh all the ordinary costs, which keeps the
plans in order. A score then tells how many penalties its plan pays, and what the rest comes to.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from discopt._types import Array, Number

from ._arrays import LIMIT, TotalTooLarge
from ._scale import TOLERANCE, WHOLE, Scale, fix_reals


@dataclass(frozen=True, slots=True)
class PenaltyScale(Scale):
    """Each `penalty` that is taken off a score stands for a cost of `prohibitive`, or of at least
    that if it is not `uniform`. The rest of the score is less than half a penalty in size."""

    penalty: int = 1
    prohibitive: Number = 0
    uniform: bool = True

    def _split(self, score: int) -> tuple[int, int]:
        count = max((self.penalty // 2 - score) // self.penalty, 0)
        return count, score + count * self.penalty

    def _total(self, score: int) -> Number:
        count, rest = self._split(score)
        return Scale.objective(self, rest) - self.sign * count * self.prohibitive

    def is_precise(self, score: int) -> bool:
        if self._split(score)[0]:
            return self.uniform and abs(self._total(score)) < math.inf
        return Scale.is_precise(self, score)

    def objective(self, score: int) -> Number:
        if self._split(score)[0] and not self.is_precise(score):
            raise TotalTooLarge(self.whole)
        return self._total(score)

    def objectives(self, scores: Array) -> Array:
        if scores.min(initial=0) > -(self.penalty // 2):
            return Scale.objectives(self, scores)
        totals = [self.objective(score) for score in scores.tolist()]
        fits = max(map(abs, totals)) < 2**63
        return np.array(totals, np.float64 if not self.whole else np.int64 if fits else object)

    def bound(self, score: int) -> Number:
        return max(min(self._total(score + self.error), sys.float_info.max), -sys.float_info.max)

    def gaps(self, gap: float) -> tuple[float, int, float]:
        # A penalty is a smaller share of a score than its cost is of the objective.
        return Scale.gaps(self, gap / 4)

    def floor(self, best: int, within: Number | None) -> int:
        if within is None or within == math.inf:
            return 1 - LIMIT
        count, rest = self._split(best)
        cost = self.units(self.prohibitive)
        least = rest - count * cost - self.units(within)
        if not self.exact:
            least -= 2 * self.error + abs(least) * Fraction(2 * TOLERANCE)
        count, half = max(round(-least / cost), 0), self.penalty // 2
        rest = min(max(math.ceil(least + count * cost), -half), half)
        return max(min(rest - count * self.penalty, best), 1 - LIMIT)

    def add(self, terms: Array) -> Array:
        if self.whole and terms.dtype.kind == "i":
            return np.array(terms.astype(object).sum(axis=1), object)
        with np.errstate(over="ignore"):
            totals = np.array(terms.sum(axis=1))
        paying = (-self.sign * terms >= self.prohibitive).any(axis=1)
        if not self.exact:
            unknown = paying & np.isfinite(terms).all(axis=1)
            if (unknown & (np.isinf(totals) | (not self.uniform))).any():
                raise TotalTooLarge(False)
        totals[~paying] = Scale.add(self, terms[~paying])
        return totals


def thresholds(costs: Array, sign: int, ratio: float) -> Iterator[Number]:
    """The sizes of bad costs that are `ratio` times the next smaller, the largest first. A cost is
    bad if it is opposite to `sign`."""
    bad = np.unique(costs[(costs < 0 if sign > 0 else costs > 0) & np.isfinite(costs)])
    bad = bad[::-1] if sign > 0 else bad
    sizes = abs(1.0 * bad)
    for k in np.flatnonzero(sizes / ratio > np.append(0, sizes[:-1]))[::-1][:8]:
        yield abs(bad.item(k))


def fix_with_penalties(
    costs: Array, terms: int, sign: int, headroom: int = 1
) -> tuple[Array, Scale] | None:
    """Scores for costs of which a plan takes `terms`, if they fit once some are penalties."""
    whole, flat = costs.dtype.kind == "i", costs.ravel()
    for least in thresholds(flat, sign, 8 * terms):
        huge = flat <= -least if sign > 0 else flat >= least
        # What a cost has beyond the least prohibitive one is ordinary, if that fits too.
        beyond = np.where(huge, flat, -sign * least) - (-sign * least)
        for uniform in (True, False):
            rest = np.where(huge, beyond if uniform else 0, flat)
            size = 4 * terms * (float(abs(1.0 * rest).max()) or 1)
            reach = headroom * (terms + 1) * size
            if not (2 * size < least and reach < (0.99 * LIMIT if whole else 1e308)):
                continue
            if not whole and uniform and beyond.any():
                continue
            scores, scale = (
                (sign * rest, WHOLE[sign]) if whole else fix_reals(rest, reach, terms, sign, "")
            )
            penalty = 4 * terms * int(abs(scores).max()) + 4
            scores = (scores - penalty * huge).reshape(costs.shape)
            return scores, with_penalty(scale, penalty, least, uniform)
    return None


def with_penalty(scale: Scale, penalty: int, prohibitive: Number, uniform: bool) -> PenaltyScale:
    fields = scale.sign, scale.digits, scale.exponent, scale.whole, scale.exact, scale.error
    return PenaltyScale(*fields, scale.rough, penalty, prohibitive, uniform, erases=scale.erases)
