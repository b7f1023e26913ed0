"""The book's separable bounds on transport (III §1), in the units of a problem's network."""

from __future__ import annotations

import math

import numpy as np

from discopt._run import Run
from discopt._types import Array
from discopt.problems.location._network import SPARE, Market, Network


def _cheapest(costs: Array, limits: Array, wanted: Array, tolerance: int) -> Array:
    """For each column: the least cost of its wanted amount, from rows in order of cost."""
    limits = np.where(np.isfinite(costs), limits, 0)
    taken = np.clip(wanted - (np.cumsum(limits, axis=0) - limits), 0, limits)
    total = (np.where(taken > 0, costs, 0) * taken).sum(axis=0)
    return np.where(taken.sum(axis=0) >= wanted - tolerance, total, math.inf)


def _alone(market: Market, port: int, loads: Array) -> Array:
    """(1.7): the site ships its whole load, as if it were the only one."""
    order = np.argsort(market.cost[port])
    costs, amounts = market.cost[port, order, None], market.goods.amounts[order, None]
    return _cheapest(costs, amounts, loads, market.goods.tolerance)


def transport_bounds(network: Network, market: Market, run: Run) -> tuple[Array, int]:
    """A number per option, and a divisor: their sum over a plan, so divided, bounds its transport.

    With spare capacity each customer is served as if it were the only one, and the other sites
    had their largest sizes. That bounds all the transport, so each site counts a share of it.
    """
    starts, goods, ports = network.starts, market.goods, len(market.cost)
    bounds, order = np.zeros(len(network.fixed)), np.argsort(market.cost, axis=0)
    costs = np.take_along_axis(market.cost, order, axis=0)
    largest = np.maximum.reduceat(goods.loads, starts[:-1])[market.first :][order]
    for port in range(ports):
        options = range(starts[market.first + port], starts[market.first + port + 1])
        if market.kind != SPARE:
            bounds[options] = _alone(market, port, goods.loads[options])
        for option in options if market.kind == SPARE and run.check_limits() else ():
            limits = np.where(order == port, goods.loads[option], largest)
            bounds[option] = _cheapest(costs, limits, goods.amounts, goods.tolerance).sum()
    return bounds, ports if market.kind == SPARE else 1
