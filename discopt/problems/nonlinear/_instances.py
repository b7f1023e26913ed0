"""The nonlinear problems as algorithms see them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from discopt._types import Array, Number
from discopt.problems._instance import Instance
from discopt.problems.mip._reformulated import ReformulatedInstance
from discopt.problems.numbers._arrays import TotalTooLarge
from discopt.problems.numbers._floating import FLOATING, FloatingScale

from ._concave_core import CoreCurves, CoreSites
from ._corrector import correct
from ._curves import Curves
from ._polytope import Polytope


@dataclass(frozen=True, eq=False)
class ConcaveSitesInstance(Instance):
    """Each customer goes to one site, whose cost is a concave function of its load."""

    curves: Curves
    cost: Array  #: by site and customer; infinite where forbidden
    load: Array
    most_sites: int
    whole_loads: bool
    penalty: Number  #: what stands in `cost` for a prohibitive cost; infinite if none does

    def bounds(self) -> tuple[Array, Array]:
        return np.zeros(self.length, np.int64), np.full(self.length, len(self.cost) - 1)

    def by_site(self, table: Array, x: Array) -> Array:
        return np.bincount(x, table[x, np.arange(self.length)], len(table)).astype(np.float64)

    def site_loads(self, x: Array) -> Array:
        loads = self.by_site(self.load, x)
        return loads.astype(np.int64) if self.whole_loads else loads

    def allows(self, x: Array) -> bool:
        return bool((self.cost[x, np.arange(self.length)] < math.inf).all())

    def is_feasible(self, x: Array) -> bool:
        return self.allows(x) and len(self.site_loads(x).nonzero()[0]) <= self.most_sites

    def score(self, x: Array) -> int:
        scale, cost = self.scale, CoreSites(self).totals(x[None]).item(0)
        return scale.score(cost) if isinstance(scale, FloatingScale) else -int(cost)

    def recompute(self, rows: Array) -> Array:
        totals = CoreSites(self).totals(rows)
        if ((totals > self.penalty / 2) & (totals < math.inf)).any():
            raise TotalTooLarge(self.scale.whole)
        return totals

    def magnitude(self, x: Array) -> float:
        carriage = self.by_site(abs(self.cost), x).sum()
        return self.curves.magnitude(self.site_loads(x)) + float(carriage)

    def restricted(self, lower: Array, upper: Array) -> tuple[Instance, int]:
        sites = np.arange(len(self.cost))[:, None]
        inside = (sites >= lower) & (sites <= upper)
        return replace(self, cost=np.where(inside, self.cost, np.inf)), 0


@dataclass(frozen=True, eq=False)
class PolytopeInstance(Instance):
    """Its plans are the vertices of a polytope. What they cost is for its user to say."""

    polytope: Polytope

    @property
    def is_real(self) -> bool:
        return True

    def bounds(self) -> tuple[Array, Array]:
        lower, upper = 1.0 * self.polytope.given["bounds"].T
        return lower, upper

    def is_feasible(self, x: Array) -> bool:
        return self.polytope.holds(x)

    def differing(self, position: int, value: float) -> None:
        return None  # since a part of a polytope has vertices of its own


@dataclass(frozen=True, eq=False)
class ConcaveProgramInstance(PolytopeInstance):
    curves: Curves

    def terms(self, x: Array) -> list[float]:
        return [self.curves.at_amount(j, amount) for j, amount in enumerate(x.tolist())]

    def score(self, x: Array) -> int:
        return FLOATING[-1].score(self.recompute(x[None]).item(0))

    def recompute(self, rows: Array) -> Array:
        return CoreCurves(self.curves).totals(rows)

    def magnitude(self, x: Array) -> float:
        return self.curves.magnitude(x)


@dataclass(frozen=True, eq=False)
class TrajectoryInstance(Instance):
    """See csrc/nonlinear/trajectory/trajectory.h. Each parameter is measured in its `units`."""

    starts: Array
    effects: Array
    target: Array
    units: Array
    most_impulses: int
    reachable: bool  #: with every moment

    def bounds(self) -> tuple[Array, Array]:
        return np.zeros(self.length, np.int64), np.ones(self.length, np.int64)

    def total(self, x: Array) -> float:
        """The least total impulse at these moments; infinite if they cannot reach the target."""
        found = correct(self, x) if self.reachable else None
        return math.inf if found is None else found[0]

    def is_feasible(self, x: Array) -> bool:
        return bool(x.sum() <= self.most_impulses) and self.total(x) < math.inf

    def score(self, x: Array) -> int:
        return FLOATING[-1].score(self.total(x))

    def recompute(self, rows: Array) -> Array:
        return np.array(list(map(self.total, rows)), np.float64)

    def magnitude(self, x: Array) -> float:
        return self.total(x)


@dataclass(frozen=True, eq=False)
class KittingInstance(ReformulatedInstance):
    """The program has the plan's own variables, and then a binary for each entry of each table of
    values. The other fields are those of `Kitting`."""

    values: tuple[Array, ...]
    needs: Array
    yields: Array
    usage: Array
    stock: Array
    max_runs: Array
    most_products: Array  #: that could be made, each by itself
    integer_runs: bool

    def encode(self, x: Array) -> Array:
        parts = [x]
        for j, table in enumerate(self.values):
            if table.ndim:
                parts.append(np.arange(len(table)) == x[j])
                if not parts[-1].any():
                    raise ValueError(
                        f"x[{j}] is {x[j]}, but its values go from 0 to {len(table) - 1}"
                    )
        return np.concatenate(parts)

    def decode(self, rows: Array) -> Array:
        return rows[:, : self.length]

    @property
    def keys(self) -> tuple[int, ...] | None:
        return tuple(range(len(self.values))) if self.integer_runs else None

    @property
    def decisions(self) -> tuple[int, ...]:
        return tuple(range(len(self.values)))

    @property
    def is_real(self) -> bool:
        return self.program.is_real

    @cached_property
    def dtype(self) -> np.dtype[Any]:
        return self.program.dtype

    def bounds(self) -> tuple[Array, Array]:
        lower, upper = self.program.bounds()
        return lower[: self.length], upper[: self.length]

    def initial(self) -> tuple[Array, int | None]:
        x = super().initial()[0]
        return x, None if self.program.variables.lower.any() else self.program.score(self.encode(x))

    def restricted(self, lower: Array, upper: Array) -> tuple[Instance, int]:
        least, most = self.program.bounds()
        least[: self.length], most[: self.length] = lower, upper
        return replace(self, program=self.program.restricted(least, most)[0]), 0
