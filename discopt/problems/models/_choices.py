"""Problems in which each stage takes one value, under limits that have names."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from discopt._types import Number
from discopt.problems._instance import Instance
from discopt.problems._problem import Solvable
from discopt.problems.mip._integer_program import IntegerProgram
from discopt.problems.mip._reformulated import Reformulated

from ._instance import ChoicesInstance

#: The most limits that a reason names.
_MOST_BLAMED = 3


class Limit(NamedTuple):
    name: str
    low: Number
    high: Number
    rows: tuple[int, ...]  #: of the program's inequalities
    attainable: bool  #: by some plan, if the other limits are ignored


class Choices(Reformulated):
    _instance: ChoicesInstance
    _limits: list[Limit]

    def _without(self, limits: list[Limit]) -> Instance:
        program = self._program
        sides = program.b_ub.astype(np.float64)
        sides[[row for limit in limits for row in limit.rows]] = math.inf
        nothing = np.zeros(program._length, np.int64)
        return IntegerProgram(
            **program._arguments() | {"c": nothing, "constant": 0, "maximize": False, "b_ub": sides}
        )._instance

    def _why_infeasible(self, is_solvable: Solvable) -> str | None:
        for limit in self._limits:
            if not limit.attainable:
                return f"{_shown(limit)} cannot be met, whatever the other limits"
        # If dropping a set of limits does not help, no single one of them is to blame.
        blamed, suspects, sure = list[str](), [self._limits], True
        while suspects and len(blamed) < _MOST_BLAMED:
            group = suspects.pop()
            helps = is_solvable(self._without(group)) if group else False
            sure &= helps is not None
            if helps and len(group) == 1:
                blamed.append(_shown(group[0]))
            elif helps:
                suspects += [group[len(group) // 2 :], group[: len(group) // 2]]
        if not blamed:
            return "the limits cannot all be met" + "; no single one is to blame" * sure
        others = f" Dropping {' or '.join(blamed[1:])} would do too" if blamed[1:] else ""
        return (
            f"{blamed[0]} cannot be met together with the other limits{'.' * bool(others)}{others}"
        )


def _shown(limit: Limit) -> str:
    return f"{limit.name} ({bounds_in_words(limit.low, limit.high)})"


def bounds_in_words(low: Number, high: Number) -> str:
    if low == high:
        return f"exactly {low:.10g}"
    if high == math.inf:
        return f"at least {low:.10g}"
    return f"at most {high:.10g}" if low == -math.inf else f"from {low:.10g} to {high:.10g}"
