"""The concave costs that the core evaluates itself."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise
from typing import Any

from discopt._types import Number
from discopt.problems.numbers._arrays import as_number, as_numbers

#: Where a piece starts, its value there, and its slope.
Piece = tuple[Number, Number, Number]


class Cost:
    """0 at 0; elsewhere the last of its pieces that has started, plus a power."""

    def _pieces(self) -> list[Piece]:
        raise NotImplementedError

    def _power(self) -> tuple[Number, Number]:
        """The factor and the exponent."""
        return 0, 1

    def _take_numbers(self, *names: str) -> None:
        for name in names:
            number = as_number(getattr(self, name), name)
            if not abs(number) < 1e300:
                raise ValueError(f"{name} is {number}; it must be a finite number")
            if name == "fixed" and number < 0:
                raise ValueError(f"fixed is {number}; a negative one is not concave")
            object.__setattr__(self, name, number)

    def __call__(self, amount: Any) -> Number:
        x = as_number(amount, "amount")
        if x < 0:
            raise ValueError(f"amount is {x}, but {self!r} is defined from 0 up")
        start, value, slope = max(piece for piece in self._pieces() if piece[0] <= x)
        scale, exponent = self._power()
        return value + slope * (x - start) + (scale and scale * math.pow(x, exponent)) if x else 0


@dataclass(frozen=True)
class FixedCharge(Cost):
    """``fixed + rate * x`` for any x above 0."""

    fixed: Number
    rate: Number = 0

    def __post_init__(self) -> None:
        self._take_numbers("fixed", "rate")

    def _pieces(self) -> list[Piece]:
        return [(0, self.fixed, self.rate)]


@dataclass(frozen=True)
class PowerLaw(Cost):
    """``fixed + rate * x + scale * x**exponent`` for any x above 0.

    The exponent is at most 1, or with a negative scale at least 1.
    """

    scale: Number
    exponent: Number
    _: KW_ONLY
    fixed: Number = 0
    rate: Number = 0

    def __post_init__(self) -> None:
        self._take_numbers("scale", "exponent", "fixed", "rate")
        if self.exponent <= 0 or self.scale * (self.exponent - 1) > 0:
            raise ValueError(
                f"{self!r} is not concave: the exponent must be above 0, at most 1 with a positive "
                "scale, and at least 1 with a negative one"
            )

    def _pieces(self) -> list[Piece]:
        return [(0, self.fixed, self.rate)]

    def _power(self) -> tuple[Number, Number]:
        return self.scale, self.exponent


@dataclass(frozen=True)
class PiecewiseLinear(Cost):
    """Straight lines through (amount, cost) points. The last line goes on without end.

    The first amount is 0, and a cost there is a fixed charge. The slopes must not rise.
    """

    points: Any

    def __post_init__(self) -> None:
        points = as_numbers(self.points, "points")
        if points.ndim != 2 or points.shape[1] != 2 or len(points) < 2:
            raise ValueError(f"points must be two or more (amount, cost), not shape {points.shape}")
        object.__setattr__(self, "points", tuple(map(tuple, points.tolist())))
        if points[0, 0] != 0 or points[0, 1] < 0:
            raise ValueError(f"points[0] is {self.points[0]}; it must be (0, a cost from 0 up)")
        for k in range(1, len(points)):
            if points[k, 0] <= points[k - 1, 0]:
                raise ValueError(f"the amounts must rise, but points[{k}] is {self.points[k]}")
        for k, (before, after) in enumerate(pairwise(self._pieces()), 1):
            if after[2] - before[2] > 1e-12 * abs(before[2]):
                raise ValueError(
                    f"the cost is not concave: at points[{k}] its slope rises from {before[2]} "
                    f"to {after[2]}"
                )

    def _pieces(self) -> list[Piece]:
        pieces = []
        for (x, y), (next_x, next_y) in pairwise(self.points):
            whole, rest = divmod(next_y - y, next_x - x)
            pieces.append((x, y, (next_y - y) / (next_x - x) if rest else whole))
        return pieces
