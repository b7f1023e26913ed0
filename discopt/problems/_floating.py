"""Scores for an objective whose size is not known beforehand. See csrc/base/floating.h."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from typing import ClassVar

from .._types import Number
from ._numbers import LIMIT
from ._scale import ROUNDING_GAP, Scale

_MAGNITUDE = 2**63 - 1
_INFINITY = 0x7FF << 52


@dataclass(frozen=True, slots=True)
class FloatingScale(Scale):
    """A score is the place of ``sign * number`` among all floats, less its last two bits."""

    floating: ClassVar[bool] = True
    # One step of the score is at most a relative 2**-50.
    negligible: ClassVar[int] = int(ROUNDING_GAP * 2**50)

    def score(self, number: Number) -> int:
        bits: int = struct.unpack("q", struct.pack("d", self.sign * number + 0.0))[0]
        return (bits ^ _MAGNITUDE if bits < 0 else bits) >> 2

    def objective(self, score: int) -> Number:
        key = max(min(4 * score, _INFINITY), -_INFINITY - 1)
        gain: float = struct.unpack("d", struct.pack("q", key ^ _MAGNITUDE if key < 0 else key))[0]
        return self.sign * gain + 0.0

    def bound(self, score: int) -> Number:
        bound = self.objective(score + 2)
        return bound if abs(bound) > 1e-300 else 0.0

    def gaps(self, gap: float) -> tuple[float, int, float]:
        return gap * (1 - 1e-6), 0, 0

    def floor(self, best: int, within: Number | None) -> int:
        if within is None or within > 1e300:
            return 1 - LIMIT
        optimum = self.objective(best)
        return self.score(optimum - self.sign * (within + 1e-9 * (abs(optimum) + within))) - 1


FLOATING = {sign: FloatingScale(sign, exact=False) for sign in (1, -1)}
