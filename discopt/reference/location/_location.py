"""The location problems in exact numbers, read from their public attributes only."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import Any

import numpy as np

from discopt._types import Number
from discopt.problems import (
    MultiIndustryLocation,
    MultiProductLocation,
    Problem,
    ProcessingLocation,
)
from discopt.reference._exact import Choice, Exact, Row, exact, is_whole, limits_of
from discopt.reference._simplex import argmax, dot

#: Whether a site's flows, and a party's, may fall short of their amount (-1) or pass it (1).
_PLAY = {"exact": (0, 0), "spare": (-1, 0), "oversupply": (0, 1), "raw": (0, -1)}


def _exact(numbers: Any) -> Any:
    if isinstance(numbers, (np.ndarray, tuple, list)):
        return [
            _exact(each)
            for each in (numbers.tolist() if isinstance(numbers, np.ndarray) else numbers)
        ]
    return numbers if abs(numbers) == math.inf else exact(numbers)


@dataclass(frozen=True)
class Market:
    """Transport between the stages from `first` on and some parties."""

    kind: str
    first: int
    loads: list[list[Any]]  #: by stage and option
    amounts: list[Any]
    costs: list[list[Any]]  #: by stage and party

    def cost(self, x: Choice) -> Any:
        loads = [own[k] for own, k in zip(self.loads, x[self.first :], strict=False)]
        routes = [
            (i, j)
            for i, j in product(range(len(loads)), range(len(self.amounts)))
            if loads[i] and self.costs[i][j] < math.inf
        ]
        rows = []
        for end, (totals, play) in enumerate(
            zip((loads, self.amounts), _PLAY[self.kind], strict=True)
        ):
            for index, total in enumerate(totals):
                row = [int(route[end] == index) for route in routes]
                rows += [(row, total)] * (play <= 0 and total < math.inf)
                rows += [([-a for a in row], -total)] * (play >= 0)
        costs = [self.costs[i][j] for i, j in routes]
        if any(total == -math.inf for _, total in rows):
            return math.inf
        flows = argmax([-cost for cost in costs], rows, [(0, math.inf)] * len(routes))
        return math.inf if flows is None else dot(costs, flows)


@dataclass(frozen=True)
class Statement:
    fixed: list[list[Exact]]
    totals: list[tuple[int, Row]]  #: for each product: its first stage, and its sizes
    limits: list[Row]
    markets: list[Market]
    whole: bool

    def cost(self, x: Choice) -> Any:
        """Infinite for an infeasible plan."""
        if not all(row.holds(x[first : first + len(row.weights)]) for first, row in self.totals):
            return math.inf
        if not all(row.holds(x) for row in self.limits):
            return math.inf
        fixed = sum(own[k] for own, k in zip(self.fixed, x, strict=True))
        return fixed + sum(market.cost(x) for market in self.markets)

    def shown(self, cost: Exact) -> Number:
        return int(cost) if self.whole else float(cost)

    def plans(self) -> Iterator[Choice]:
        return product(*(range(len(own)) for own in self.fixed))


def _total(sizes: list[list[Any]], demand: Any, balance: str) -> Row:
    total = sum(demand)
    return Row(sizes, total, total if balance == "exact" else math.inf)


def _is_whole(problem: Problem) -> bool:
    names = "capacities fixed_costs demand transport raw_needs raw_rates stocks raw_transport"

    def arrays(item: Any) -> list[Any]:
        return [a for each in item for a in arrays(each)] if isinstance(item, tuple) else [item]

    given = [
        np.concatenate([a.ravel() for a in arrays(getattr(problem, name))])
        for name in names.split()
        if hasattr(problem, name)
    ]
    return all(map(is_whole, given))


def statement_of(problem: Problem) -> Statement:
    given = problem._arguments()
    sizes, fixed, demand = (_exact(given[name]) for name in ("capacities", "fixed_costs", "demand"))
    balance, limits, markets = getattr(problem, "balance", "exact"), [], []
    if isinstance(problem, (MultiIndustryLocation, ProcessingLocation)):
        sites, fixed = len(sizes[0]), [own for each in fixed for own in each]
        firsts = [t * sites for t in range(len(sizes))]
    elif isinstance(problem, MultiProductLocation):
        sizes = [[[option[t] for option in own] for own in sizes] for t in range(len(demand))]
        firsts = [0] * len(demand)
    else:
        sizes, demand, firsts = [sizes], [demand], [0]
    if isinstance(problem, ProcessingLocation):
        demand, rates = [[total] for total in demand], _exact(problem.raw_rates)
        needs = [
            [rate * a for a in own] for rate, each in zip(rates, sizes, strict=True) for own in each
        ]
    else:
        transport = _exact(np.array(given["transport"], ndmin=3))
        markets = [
            Market(balance, *each) for each in zip(firsts, sizes, demand, transport, strict=True)
        ]
        needs = _exact(given.get("raw_needs", []))
    if needs:
        costs = _exact(given["raw_transport"].T)
        markets.append(
            Market("raw", 0, needs, _exact(given["stocks"]), costs * (len(needs) // len(costs)))
        )
    if isinstance(problem, MultiIndustryLocation):
        stages = [own for each in problem.resource_needs for own in each]
        for (site, r), most in np.ndenumerate(problem.resources):
            uses = [(own[:, r] * (k % sites == site)).tolist() for k, own in enumerate(stages)]
            numbers = [use for own in uses for use in own]
            limits.append(Row(_exact(uses), *limits_of(numbers, most.item(), "<=")))
    totals = [
        (first, _total(own, wanted, balance))
        for first, own, wanted in zip(firsts, sizes, demand, strict=True)
    ]
    return Statement(fixed, totals, limits, markets, _is_whole(problem))
