"""Location of several products."""

from __future__ import annotations

from typing import Any

import numpy as np

from discopt._types import Array, Number
from discopt.problems.knapsack._allocation_rows import fix_weights
from discopt.problems.numbers._arrays import are_whole

from ._arguments import (
    Sites,
    by_product,
    inbound,
    joined,
    outbound,
    read_amounts,
    read_costs,
    read_labels,
    read_products,
    read_sites,
    total_fixed,
)
from ._instance import Balance
from ._layout import Layout, carriage, with_surplus
from ._location import Location
from ._network import balanced, build_network, fix_amounts

_CORE = ("capacities", "fixed_costs", "demand", "site_names")
_AXES = "products, sites, customers"


def _read_demand(demand: Any, products: int, dimensions: int) -> Array:
    array = read_amounts(demand, "demand", dimensions)
    if len(array) != products:
        raise ValueError(f"demand needs an entry per product: {products}, not {len(array)}")
    return array


def _owns(sites: Sites) -> list[slice]:
    """Each product's options."""
    edges = sites.starts[:: sites.count].tolist()
    return list(map(slice, edges, edges[1:]))


class _Shipped(Location):
    transport: Array
    balance: str

    def _layout(self, x: Array, objective: Number, flows: list[Array]) -> Layout:
        chosen, count = x + self._sites.starts[:-1], self._sites.count
        sizes = self._sites.capacities[chosen].T.reshape(-1, count)
        if self.balance == "oversupply":
            flows = list(map(with_surplus, flows, sizes, self.transport))
        shipped, fixed = np.stack(flows), self._sites.fixed_costs[chosen].reshape(-1, count)
        costs = carriage(shipped, self.transport).sum(axis=(0, 2))
        return Layout(
            self, objective, sizes, shipped.sum(axis=2), shipped, None, fixed.sum(axis=0), costs
        )


class MultiProductLocation(_Shipped):
    """Choose a variant of specialisation for each site: a capacity for every product at once.

    Emelichev and Komlik's problem 3.1. A plan `x` holds a variant per site. Capacity may idle.

    Parameters
    ----------
    capacities : sequence of array_like
        ``[i][k][t]`` is the capacity for product t in variant k of site i.
    fixed_costs : sequence of array_like
        ``[i][k]`` is that variant's cost.
    demand : array_like
        Shape (products, customers).
    transport : array_like
        Shape (products, sites, customers): the cost per unit. ``inf`` forbids a route.
    site_names : sequence of str, optional
    """

    capacities: tuple[Array, ...]
    fixed_costs: tuple[Array, ...]
    balance = "spare"

    _form = "several products"
    _fields = (*_CORE, "transport")

    def __init__(
        self,
        capacities: Any,
        fixed_costs: Any,
        demand: Any,
        transport: Any,
        *,
        site_names: Any = None,
    ) -> None:
        sites = read_sites(capacities, fixed_costs, 2)[0]
        options, products = sites.capacities.shape
        demand = _read_demand(demand, products or 1, 2)
        transport = read_costs(
            transport, "transport", (products, sites.count, demand.shape[1]), _AXES
        )
        markets = [
            outbound(sites, 0, loads, amounts, costs, "spare")[0]
            for loads, amounts, costs in zip(sites.capacities.T, demand, transport, strict=True)
        ]
        goods, everything = [market.goods for market in markets], slice(0, options)
        # The tables hold the product whose capacity is scarcest, and the rest are limits.
        largest = [np.maximum.reduceat(each.loads, sites.starts[:-1]).sum() for each in goods]
        leading = int(
            np.argmax(
                [each.total / max(most, 1) for each, most in zip(goods, largest, strict=True)]
            )
        )
        limits = [
            (np.arange(options), -each.loads, each.tolerance - each.total)
            for t, each in enumerate(goods)
            if t != leading
        ]
        block = balanced(goods[leading], sites.count, everything, False)
        whole = are_whole(sites.capacities, sites.fixed_costs, demand, transport)
        self._settle(
            sites,
            build_network(sites.starts, sites.fixed_costs, [block], limits, markets, whole),
            capacities=sites.split(sites.capacities),
            fixed_costs=sites.split(sites.fixed_costs),
            demand=demand,
            transport=transport,
            site_names=read_labels(site_names, "site_names", sites.count),
            balances=[
                Balance(f" for product {t}", each, everything, False)
                for t, each in enumerate(goods)
            ],
        )

    _obstacles = "the allowed routes, for all products at once"


class MultiIndustryLocation(_Shipped):
    """Choose a size for each product at each site, where the products share the site's resources.

    Emelichev and Komlik's problem 4.2. A plan `x` holds an option per site for the first product,
    then for the second, and so on: ``x.reshape(products, sites)``.

    Parameters
    ----------
    capacities, fixed_costs : nested sequences
        ``[t][i][k]`` is option k for product t at site i.
    demand : array_like
        Shape (products, customers).
    transport : array_like
        Shape (products, sites, customers): the cost per unit. ``inf`` forbids a route.
    resource_needs : nested sequences
        ``[t][i][k][r]`` is what that option needs of resource r.
    resources : array_like
        Shape (sites, resources).
    balance : {"exact", "spare", "oversupply"}
        As for `FacilityLocation`.
    site_names : sequence of str, optional
    """

    capacities: tuple[tuple[Array, ...], ...]
    fixed_costs: tuple[tuple[Array, ...], ...]
    resource_needs: tuple[tuple[Array, ...], ...]
    resources: Array

    _form = "a block per product"
    _fields = (*_CORE, "transport", "resource_needs", "resources", "balance")
    _obstacles = "the sites' resources and the allowed routes"

    def __init__(
        self,
        capacities: Any,
        fixed_costs: Any,
        demand: Any,
        transport: Any,
        resource_needs: Any,
        resources: Any,
        *,
        balance: str = "exact",
        site_names: Any = None,
    ) -> None:
        sites, sizes = read_products(capacities, fixed_costs)
        demand, owns, exact = _read_demand(demand, len(sizes), 2), _owns(sites), balance == "exact"
        transport = read_costs(
            transport, "transport", (len(sizes), sites.count, demand.shape[1]), _AXES
        )
        resources = read_amounts(resources, "resources", 2, infinite=True)
        needs = by_product(resource_needs, "resource_needs", sizes, dimensions=2)
        if any(resources.shape != (sites.count, stage.shape[1]) for stage in needs):
            raise ValueError(
                f"resources must have shape ({sites.count}, {needs[0].shape[1]}), to match "
                f"resource_needs; not {resources.shape}"
            )
        markets, extras = [], []
        for t, own in enumerate(owns):
            loads = np.zeros_like(sites.capacities)
            loads[own] = sites.capacities[own]
            market, extra = outbound(
                sites, t * sites.count, loads, demand[t], transport[t], balance
            )
            markets.append(market)
            extras.append(extra)
        goods = [market.goods for market in markets]
        blocks = [
            balanced(each, sites.count, own, exact) for each, own in zip(goods, owns, strict=True)
        ]
        whole = are_whole(sites.capacities, sites.fixed_costs, demand, transport)
        limits = _resource_limits(sites, joined(needs), resources)
        self._settle(
            sites,
            build_network(sites.starts, total_fixed(sites, extras), blocks, limits, markets, whole),
            capacities=sites.split(sites.capacities, True),
            fixed_costs=sites.split(sites.fixed_costs, True),
            demand=demand,
            transport=transport,
            resource_needs=sites.split(joined(needs), True),
            resources=resources,
            balance=balance,
            site_names=read_labels(site_names, "site_names", sites.count),
            balances=[
                Balance(f" for product {t}", goods[t], own, exact) for t, own in enumerate(owns)
            ],
        )


def _resource_limits(
    sites: Sites, needs: Array, resources: Array
) -> list[tuple[Array, Array, int]]:
    limits, lengths = [], np.diff(sites.starts)
    places = np.repeat(np.arange(len(lengths)) % sites.count, lengths)
    for site in range(sites.count):
        options, starts = (
            np.flatnonzero(places == site),
            np.append(0, np.cumsum(lengths[site :: sites.count])),
        )
        for r, most in enumerate(resources[site].tolist()):
            uses, _, _, high = fix_weights(starts, needs[options, r], most, "<=")
            if high < np.maximum.reduceat(uses, starts[:-1]).sum():
                limits.append((options, uses, high))
    return limits


class ProcessingLocation(Location):
    """Choose how much of each product each site makes from one raw material, which must be brought.

    Emelichev and Komlik's problem 3.2. The sizes of a product add up to just its demand, and the
    products' own transport is not counted. A plan `x` is as for `MultiIndustryLocation`.

    Parameters
    ----------
    capacities, fixed_costs : nested sequences
        ``[t][i][k]`` is option k for product t at site i.
    demand : array_like
        One number per product.
    raw_rates : array_like
        The raw material for a unit of each product.
    stocks : array_like
        One number per source.
    raw_transport : array_like
        Shape (sources, sites): the cost per unit. ``inf`` forbids a route.
    site_names : sequence of str, optional
    """

    capacities: tuple[tuple[Array, ...], ...]
    fixed_costs: tuple[tuple[Array, ...], ...]
    raw_rates: Array
    stocks: Array
    raw_transport: Array

    _form = "a block per product"
    _fields = (*_CORE, "raw_rates", "stocks", "raw_transport")
    _obstacles = "the stocks and the allowed routes"

    def __init__(
        self,
        capacities: Any,
        fixed_costs: Any,
        demand: Any,
        raw_rates: Any,
        stocks: Any,
        raw_transport: Any,
        *,
        site_names: Any = None,
    ) -> None:
        sites, sizes = read_products(capacities, fixed_costs)
        demand, rates = _read_demand(demand, len(sizes), 1), read_amounts(raw_rates, "raw_rates", 1)
        if rates.shape != demand.shape:
            raise ValueError(
                f"raw_rates needs an entry per product: {len(demand)}, not {len(rates)}"
            )
        stocks, owns = read_amounts(stocks, "stocks", 1, infinite=True), _owns(sites)
        costs = read_costs(
            raw_transport, "raw_transport", (len(stocks), sites.count), "sources, sites"
        )
        products = np.repeat(np.arange(len(owns)), [own.stop - own.start for own in owns])
        made = np.minimum(sites.capacities, 2 * demand[products])
        if (
            made.dtype.kind == rates.dtype.kind == "i"
            and (1.0 * made * rates[products] >= 2**61).any()
        ):
            raise ValueError(
                "capacities times raw_rates reach 2**62; scale them down, or pass floats"
            )
        market, limit = inbound(sites, made * rates[products], stocks, costs)
        goods = [
            fix_amounts(
                np.where(products == t, sites.capacities, 0),
                demand[t : t + 1],
                sites.count,
                "demand",
                surplus=False,
            )
            for t in range(len(owns))
        ]
        blocks = [
            balanced(each, sites.count, own, True) for each, own in zip(goods, owns, strict=True)
        ]
        whole = are_whole(sites.capacities, sites.fixed_costs, demand, rates, stocks, costs)
        self._settle(
            sites,
            build_network(sites.starts, sites.fixed_costs, blocks, [limit], [market], whole),
            capacities=sites.split(sites.capacities, True),
            fixed_costs=sites.split(sites.fixed_costs, True),
            demand=demand,
            raw_rates=rates,
            stocks=stocks,
            raw_transport=costs,
            site_names=read_labels(site_names, "site_names", sites.count),
            balances=[
                Balance(f" for product {t}", goods[t], own, True) for t, own in enumerate(owns)
            ],
        )

    def _layout(self, x: Array, objective: Number, flows: list[Array]) -> Layout:
        chosen, shape = x + self._sites.starts[:-1], (len(self.demand), self._sites.count)
        sizes, fixed = (
            array[chosen].reshape(shape)
            for array in (self._sites.capacities, self._sites.fixed_costs)
        )
        raw = flows[0].reshape(len(self.stocks), *shape).sum(axis=1)
        costs = carriage(raw, self.raw_transport).sum(axis=0)
        return Layout(self, objective, sizes, sizes, raw, raw, fixed.sum(axis=0), costs)
