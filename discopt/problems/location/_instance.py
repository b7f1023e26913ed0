"""Location problems as algorithms see them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from discopt._run import Run
from discopt._types import Array
from discopt.problems._instance import Instance

from ._evaluator import LocationEvaluator
from ._network import Amounts, Network

#: The book's forms of the problem, which its algorithms are specific to.
Form = Literal["one product", "two stages", "several products", "a block per product"]


class Balance(NamedTuple):
    """What the sizes for one product must add up to."""

    name: str  #: as it follows "the demand" in a message
    goods: Amounts
    options: slice
    exact: bool


@dataclass(frozen=True, eq=False)
class LocationInstance(Instance):
    network: Network
    form: Form
    balances: list[Balance]
    oversupplied: bool  #: the fixed costs include shipping all of a size by its cheapest route
    fixed_costs: Array  #: the user's own, by option

    def bounds(self) -> tuple[Array, Array]:
        return np.zeros(self.length, np.int64), np.diff(self.network.starts) - 1

    def transport(self, x: Array) -> tuple[LocationEvaluator, int | None]:
        """Solve a plan's transportation problems. Its score is None if it is infeasible."""
        run = Run()
        evaluator = LocationEvaluator(self.network, run)
        score = evaluator.score(x)
        if run.reason is not None:
            raise run.error or MemoryError()
        return evaluator, score

    def is_feasible(self, x: Array) -> bool:
        return self.transport(x)[1] is not None

    def score(self, x: Array) -> int:
        score = self.transport(x)[1]
        assert score is not None
        return score

    def magnitude(self, x: Array) -> float:
        return float(abs(self.fixed_costs[x + self.network.starts[:-1]]).sum())

    def restricted(self, lower: Array, upper: Array) -> tuple[Instance, int]:
        starts = self.network.starts
        stages = np.repeat(np.arange(self.length), np.diff(starts))
        options = np.arange(len(stages)) - starts[stages]
        inside = (options >= lower[stages]) & (options <= upper[stages])
        fixed = np.where(inside, self.network.fixed, math.inf)
        return replace(self, network=self.network._replace(fixed=fixed)), 0
