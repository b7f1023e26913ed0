"""What all location problems have in common."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, ClassVar

import numpy as np

from discopt._run import Run
from discopt._types import Array, Number
from discopt.problems._problem import Labels, Problem, plural
from discopt.problems.knapsack._allocation import Allocation
from discopt.problems.numbers._arrays import LIMIT

from ._arguments import Sites
from ._evaluator import LocationEvaluator
from ._layout import Layout
from ._network import INBOUND, Amounts, Network


class Location(Problem):
    """Choose an option at each stage; transport follows at the least cost.

    The stages are the sites, or the sites of one product after another. `evaluate` gives ``inf``
    for an infeasible plan.
    """

    maximize = False
    demand: Array
    site_names: tuple[str, ...] | None = None

    _fields: ClassVar[tuple[str, ...]]
    _network: Network
    _sites: Sites
    #: What each product's sizes must add up to: its name, its loads, their options, and if exactly.
    _balances: list[tuple[str, Amounts, slice, bool]]

    def _settle(self, sites: Sites, network: Network, **fields: Any) -> None:
        self.__dict__.update(
            fields,
            _sites=sites,
            _network=network,
            _length=len(network.starts) - 1,
            _scales=(network.scale,),
        )

    def _labels(self) -> Labels:
        names = getattr(self, "site_names", None)
        return Labels(names if names and len(names) == self._length else None)

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._fields}

    def _misfits(self, plan: Array) -> Array:
        wrong: Array = (
            (plan < 0) | (plan >= np.diff(self._network.starts)) | (plan != np.floor(plan))
        )
        return wrong

    def _account(self, x: Any) -> tuple[LocationEvaluator, int | None]:
        plan, run = self._as_plan(x), Run()
        for stage in np.flatnonzero(self._misfits(plan)):
            options = plural(int(np.diff(self._network.starts)[stage]), "option")
            raise ValueError(f"x[{stage}] is {plan[stage]}, but that site has {options}")
        books = LocationEvaluator(self._network, run)
        score = books.score(plan)
        if run.reason is not None:
            raise run.error or MemoryError()
        return books, score

    def evaluate(self, x: Any) -> Any:
        score = self._account(x)[1]
        return math.inf if score is None else self._network.scale.objective(score)

    def is_feasible(self, x: Any) -> bool:
        return not self._misfits(self._as_plan(x)).any() and self._account(x)[1] is not None

    def layout(self, x: Any) -> Layout:
        """A feasible plan's flows, loads and costs. Plans from the verbs offer these themselves."""
        books, score = self._account(x)
        if score is None:
            raise ValueError("x is not a feasible plan")
        flows = []
        for k, market in enumerate(self._network.markets):
            flows.append(
                books.flows(k) if market.goods.whole else books.flows(k) / market.goods.factor
            )
        return self._layout(self._as_plan(x), self._network.scale.objective(score), flows)

    def _layout(self, x: Array, objective: Number, flows: list[Array]) -> Layout:
        raise NotImplementedError

    def _details(self, x: Array) -> Layout:
        return self.layout(x)

    def _score(self, x: Array) -> int:
        score = self._account(x)[1]
        assert score is not None
        return score

    def _objective(self, x: Array, score: int) -> Number:
        return self._network.scale.objective(score)

    def _objectives(self, rows: Array, scores: Array) -> Array:
        scale = self._network.scale
        return (
            scale.objectives(scores)
            if scale.exact
            else np.array([*map(scale.objective, scores.tolist())], float)
        )

    def _magnitude(self, x: Array) -> float:
        return float(abs(self._sites.fixed_costs[x + self._network.starts[:-1]]).sum())

    def _box(self) -> tuple[Array, Array]:
        return np.zeros(self._length, np.int64), np.diff(self._network.starts) - 1

    def _within(self, lower: Array, upper: Array) -> Problem:
        starts = self._network.starts
        stages = np.repeat(np.arange(self._length), np.diff(starts))
        options = np.arange(len(stages)) - starts[stages]
        inside = (options >= lower[stages]) & (options <= upper[stages])
        fixed = np.where(inside, self._network.fixed, math.inf)
        return self._altered(_network=self._network._replace(fixed=fixed))

    def _why_infeasible(self, is_solvable: Callable[[Problem], bool | None]) -> str:
        network = self._network
        for name, goods, own, exact in self._balances:
            starts = network.starts[(network.starts >= own.start) & (network.starts <= own.stop)]
            loads = np.split(goods.loads[own], starts[1:-1] - own.start)
            demand, most = goods.total, sum(int(stage.max()) for stage in loads)
            wanted = f"the demand{name} of {demand / goods.factor:.12g}"
            if most < demand - goods.tolerance:
                return f"the largest sizes add up to {most / goods.factor:.12g}, less than {wanted}"
            sums = Allocation(loads, loads, demand, maximize=True, relation="==")
            sums = sums._altered(
                _lows=(demand - goods.tolerance,), _highs=(min(demand + goods.tolerance, LIMIT),)
            )
            if exact and is_solvable(sums) is False:
                return f"no choice of sizes adds up to exactly {wanted}"
        for market in network.markets:
            cut_off = np.isinf(market.cost).all(axis=0) & (market.goods.amounts > 0)
            for j in np.flatnonzero(cut_off & (market.kind != INBOUND)):
                names = getattr(self, "customer_names", None)
                return f"no route leads to customer {repr(names[j]) if names else j}"
        return "no sizes that meet the demand can be served by " + self._obstacles

    _obstacles: ClassVar[str] = "the allowed routes"

    def __repr__(self) -> str:
        parts = [plural(self._sites.count, "site"), plural(len(self._network.fixed), "option")]
        markets = [market for market in self._network.markets if market.kind != INBOUND]
        parts += [plural(len(self._balances), "product")] * (len(self._balances) > 1)
        parts += [plural(market.cost.shape[1], "customer") for market in markets[:1]]
        return f"{type(self).__name__}({', '.join(parts)})"
