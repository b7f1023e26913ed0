"""Location of one product, with or without its raw material."""

from __future__ import annotations

from typing import Any

import numpy as np

from discopt._types import Array, Number
from discopt.problems._problem import Solvable
from discopt.problems.numbers._arrays import TotalTooLarge, are_whole

from ._arguments import (
    inbound,
    joined,
    outbound,
    read_amounts,
    read_costs,
    read_labels,
    read_options,
    read_points,
    read_sites,
    total_fixed,
)
from ._instance import Balance
from ._layout import Layout, carriage, with_surplus
from ._location import Location
from ._network import balanced, build_network
from ._tables import from_tables

_CORE = ("capacities", "fixed_costs", "demand", "transport", "balance", "site_names")


class _OneProduct(Location):
    capacities: tuple[Array, ...]
    fixed_costs: tuple[Array, ...]
    transport: Array
    balance: str
    raw_transport: Array

    def _build(self, given: dict[str, Any], raw: tuple[Any, Any, Any] | None = None) -> None:
        sites, sizes = read_sites(given["capacities"], given["fixed_costs"])
        demand, balance = read_amounts(given["demand"], "demand", 1), given["balance"]
        transport = read_costs(
            given["transport"], "transport", (sites.count, len(demand)), "sites, customers"
        )
        market, extra = outbound(sites, 0, sites.capacities, demand, transport, balance)
        markets, limits, own = [market], [], slice(0, len(sites.capacities))
        numbers, fields = [sites.capacities, sites.fixed_costs, demand, transport], {}
        if raw is not None:
            needs = joined(read_options(raw[0], "raw_needs", sizes))
            stocks = read_amounts(raw[1], "stocks", 1, infinite=True)
            costs = read_costs(
                raw[2], "raw_transport", (len(stocks), sites.count), "sources, sites"
            )
            supply, limit = inbound(sites, needs, stocks, costs)
            markets, limits = [market, supply], [limit]
            numbers += [needs, stocks, costs]
            fields = {"raw_needs": sites.split(needs), "stocks": stocks, "raw_transport": costs}
        block = balanced(market.goods, sites.count, own, balance == "exact")
        fixed = total_fixed(sites, [extra])
        self._settle(
            sites,
            build_network(sites.starts, fixed, [block], limits, markets, are_whole(*numbers)),
            capacities=sites.split(sites.capacities),
            fixed_costs=sites.split(sites.fixed_costs),
            demand=demand,
            transport=transport,
            balance=balance,
            site_names=read_labels(given["site_names"], "site_names", sites.count),
            balances=[Balance("", market.goods, own, balance == "exact")],
            **fields,
        )

    def _why_infeasible(self, is_solvable: Solvable) -> str:
        # With oversupply, a size is left out if shipping it all overflows a float.
        routed = np.repeat(np.isfinite(self.transport).any(axis=1), np.diff(self._sites.starts))
        if self.balance == "oversupply" and np.isinf(self._instance.network.fixed[routed]).any():
            raise TotalTooLarge(False)
        return super()._why_infeasible(is_solvable)

    def _layout(self, x: Array, objective: Number, flows: list[Array]) -> Layout:
        chosen = x + self._sites.starts[:-1]
        sizes, shipped, raw = self._sites.capacities[chosen], flows[0], (*flows, None)[1]
        if self.balance == "oversupply":
            shipped = with_surplus(shipped, sizes, self.transport)
        costs = carriage(shipped, self.transport).sum(axis=1)
        if raw is not None:
            costs = costs + carriage(raw, self.raw_transport).sum(axis=0)
        fixed = self._sites.fixed_costs[chosen]
        return Layout(self, objective, sizes, shipped.sum(axis=1), shipped, raw, fixed, costs)


class FacilityLocation(_OneProduct):
    """Choose a size for each site, for the least fixed and transport costs that meet the demand.

    Emelichev and Komlik's problems 1.1 to 1.3. A plan `x` holds an option per site. Plans from the
    verbs also have the attributes of their `Layout`, such as ``flows``, and print as a table.

    Parameters
    ----------
    capacities, fixed_costs : sequence of array_like
        ``[i][k]`` is option k of site i. To let a site stay closed, give it a capacity of 0.
    demand : array_like
        One number per customer. A customer may be served by several sites.
    transport : array_like
        Shape (sites, customers): the cost per unit. ``inf`` forbids a route.
    balance : {"spare", "exact", "oversupply"}
        Capacity may idle; or it must all be used; or it is all shipped, perhaps beyond the demand.
    site_names, customer_names : sequence of str, optional
    site_coordinates, customer_coordinates : array_like, optional
        One (x, y) each, for ``plot``.

    Examples
    --------
    >>> problem = FacilityLocation([[0, 9], [0, 5]], [[0, 40], [0, 30]], [3, 4], [[1, 2], [2, 1]])
    >>> problem.evaluate([1, 0]), problem.is_feasible([0, 1])
    (51, False)
    """

    customer_names: tuple[str, ...] | None
    site_coordinates: Array | None
    customer_coordinates: Array | None

    _form = "one product"
    _fields = (*_CORE, "customer_names", "site_coordinates", "customer_coordinates")

    def __init__(
        self,
        capacities: Any,
        fixed_costs: Any,
        demand: Any,
        transport: Any,
        *,
        balance: str = "spare",
        site_names: Any = None,
        customer_names: Any = None,
        site_coordinates: Any = None,
        customer_coordinates: Any = None,
    ) -> None:
        given = capacities, fixed_costs, demand, transport, balance, site_names
        self._build(dict(zip(_CORE, given, strict=True)))
        sites, customers = self.transport.shape
        self.__dict__.update(
            customer_names=read_labels(customer_names, "customer_names", customers),
            site_coordinates=read_points(site_coordinates, "site_coordinates", sites),
            customer_coordinates=read_points(
                customer_coordinates, "customer_coordinates", customers
            ),
        )

    @classmethod
    def from_tables(
        cls, sites: Any, customers: Any, costs: Any, *, balance: str = "spare"
    ) -> FacilityLocation:
        """Build the problem from DataFrames, dicts of columns, or lists of dicts.

        Parameters
        ----------
        sites : table
            A row per size: ``site``, ``capacity``, ``fixed_cost``, and optionally ``x``, ``y`` and
            ``required``. A site's options are its rows, after a free closed one unless it is
            required or has a row of capacity 0.
        customers : table
            ``customer``, ``demand``, and optionally ``x`` and ``y``.
        costs : table
            A row per allowed route: ``site``, ``customer``, and ``cost`` per unit.
        """
        return cls(**from_tables(sites, customers, costs), balance=balance)


class TwoStageLocation(_OneProduct):
    """A `FacilityLocation` whose sites also draw raw material from sources with limited stocks.

    Emelichev and Komlik's I §2. Plans also have ``raw_flows``.

    Parameters
    ----------
    capacities, fixed_costs, demand, transport, site_names
        As for `FacilityLocation`.
    raw_needs : sequence of array_like
        ``[i][k]`` is the raw material that option k of site i needs, whatever it ships.
    stocks : array_like
        One number per source.
    raw_transport : array_like
        Shape (sources, sites): the cost per unit. ``inf`` forbids a route.
    balance : {"exact", "spare", "oversupply"}
    """

    raw_needs: tuple[Array, ...]
    stocks: Array

    _form = "two stages"
    _fields = (*_CORE, "raw_needs", "stocks", "raw_transport")
    _obstacles = "the stocks and the allowed routes"

    def __init__(
        self,
        capacities: Any,
        fixed_costs: Any,
        demand: Any,
        transport: Any,
        raw_needs: Any,
        stocks: Any,
        raw_transport: Any,
        *,
        balance: str = "exact",
        site_names: Any = None,
    ) -> None:
        given = capacities, fixed_costs, demand, transport, balance, site_names
        self._build(dict(zip(_CORE, given, strict=True)), (raw_needs, stocks, raw_transport))
