"""How far from the optimum a plan may be: the keyword `within`."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias

from ._arguments import real_argument
from ._types import Number
from .problems.numbers._scale import Scale, as_typed

_PERCENTAGE = re.compile(r"\s*((?:\d{1,30}\.?\d{0,30}|\.\d{1,30})(?:[eE][-+]?\d{1,2})?)\s*%\s*")


@dataclass(frozen=True, slots=True)
class Relative:
    """A share of the optimum's magnitude."""

    share: Fraction


#: A plain number is in the objective's units.
Margin: TypeAlias = int | float | Relative


def within_argument(within: object) -> Margin | None:
    if not isinstance(within, str):
        return None if within is None else real_argument(within, "within")
    match = _PERCENTAGE.fullmatch(within)
    if match is None:
        kind = ValueError if "%" in within else TypeError
        raise kind(f"within must be a number, or a percentage such as '2%', not {within!r}")
    return Relative(Fraction(match[1]) / 100)


def absolute(within: Margin, optimum: Number) -> Number:
    """The margin in the objective's units."""
    if not isinstance(within, Relative):
        return within
    if abs(optimum) == math.inf:
        return 0
    width = within.share * as_typed(abs(optimum))
    # From here on a float has no fraction, and would round to the nearest rather than down.
    return math.floor(width) if width >= 2**52 else float(width)


def floor_of(scale: Scale, best: int, within: Margin | None) -> int:
    """The least score of a plan that may be within the margin, given the best score."""
    if isinstance(within, Relative):
        within = absolute(within, max(abs(scale.objective(best)), abs(scale.bound(best))))
    return scale.floor(best, within)
