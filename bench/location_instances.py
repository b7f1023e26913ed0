"""Seeded location problems in the unit square, and their strong mixed-integer models."""

from __future__ import annotations

from typing import Any

import numpy as np

import discopt

from .model import Model, Row


def _distances(rng: np.random.Generator, sites: Any, count: int) -> Any:
    return 10 * np.linalg.norm(sites[:, None] - rng.random((count, 2)), axis=2)


def _sizes(
    rng: np.random.Generator, sites: int, sizes: int, demand: int, step: int = 1
) -> tuple[Any, Any]:
    """Closed, or one of evenly spaced sizes at concave costs. The largest add up to about four
    times the demand."""
    largest = 4 * demand / sites * rng.uniform(0.6, 1.4, (sites, 1))
    capacities = step * np.round(largest * np.arange(sizes + 1) / sizes / step).astype(np.int64)
    return capacities, rng.uniform(10, 14, (sites, 1)) * capacities**0.7


def one_product(sites: int, customers: int, sizes: int, seed: int) -> Any:
    rng = np.random.default_rng([seed, sites, customers])
    demand, places = rng.integers(5, 36, customers), rng.random((sites, 2))
    options = _sizes(rng, sites, sizes, int(demand.sum()))
    return discopt.FacilityLocation(*options, demand, _distances(rng, places, customers))


def two_stage(seed: int) -> Any:
    rng = np.random.default_rng([seed, 2])
    demand, places = rng.integers(5, 36, 60), rng.random((18, 2))
    capacities, costs = _sizes(rng, 18, 8, int(demand.sum()))
    stocks = rng.integers(1, 6 * demand.sum() // 25, 25)
    raw = 2 * capacities, stocks, _distances(rng, places, 25).T / 2
    return discopt.TwoStageLocation(capacities, costs, demand, _distances(rng, places, 60), *raw)


def _three_products(rng: np.random.Generator) -> tuple[Any, Any, Any, Any, Any]:
    demand, places = rng.integers(5, 36, (3, 40)), rng.random((15, 2))
    transport = _distances(rng, places, 40) * rng.uniform(0.7, 1.3, (3, 1, 1))
    capacities, costs = zip(*(_sizes(rng, 15, 5, int(own.sum())) for own in demand), strict=True)
    return np.array(capacities), np.array(costs), demand, transport, places


def variants(seed: int) -> Any:
    rng = np.random.default_rng([seed, 31])
    sizes, _, demand, transport, _ = _three_products(rng)
    picks = rng.integers(0, 6, (3, 15, 9)) * (np.arange(9) > 0)
    capacities = np.take_along_axis(sizes, picks, axis=2).transpose(1, 2, 0)
    costs = rng.uniform(10, 14, (15, 1)) * (capacities**0.8).sum(axis=2) ** 0.85
    return discopt.MultiProductLocation(capacities, costs, demand, transport)


def processing(seed: int) -> Any:
    rng = np.random.default_rng([seed, 32])
    capacities, costs, demand, _, places = _three_products(rng)
    rates = np.array([1, 2, 3])
    stocks = rng.integers(1, 3 * (rates @ demand.sum(axis=1)) // 40, 40)
    raw = rates, stocks, _distances(rng, places, 40).T / 2
    return discopt.ProcessingLocation(capacities, costs, demand.sum(axis=1), *raw)


def industries(seed: int) -> Any:
    rng = np.random.default_rng([seed, 42])
    capacities, costs, demand, transport, _ = _three_products(rng)
    needs = np.round(capacities[..., None] ** 0.8 * rng.uniform(0.5, 1.5, (3, 15, 1, 2))).astype(
        int
    )
    resources = needs.max(axis=2).sum(axis=0) * 6 // 10
    return discopt.MultiIndustryLocation(capacities, costs, demand, transport, needs, resources)


class _Builder:
    def __init__(self, fixed_costs: Any) -> None:
        self.options = np.arange(fixed_costs.size).reshape(-1, fixed_costs.shape[-1])
        self.costs, self.upper = [fixed_costs.ravel()], [np.ones(fixed_costs.size)]
        self.rows = [Row(stage, np.ones(len(stage)), 1, 1) for stage in self.options]

    def row(self, low: float, high: float, *parts: tuple[Any, Any]) -> None:
        columns = np.concatenate([np.ravel(each) for each, _ in parts])
        numbers = np.concatenate(
            [np.broadcast_to(1.0 * n, np.shape(each)).ravel() for each, n in parts]
        )
        self.rows.append(Row(columns[numbers != 0], numbers[numbers != 0], low, high))

    def market(self, options: Any, loads: Any, amounts: Any, costs: Any, kind: str) -> None:
        """Flows between sites and parties, each also tied to its site's being open."""
        flows = sum(map(len, self.costs)) + np.arange(costs.size).reshape(costs.shape)
        self.costs.append(costs.ravel())
        self.upper.append(np.broadcast_to(amounts, costs.shape).ravel())
        for own, sizes, routes in zip(options, loads, flows, strict=True):
            self.row(-np.inf if kind == "spare" else 0, 0, (routes, 1), (own, -sizes))
            for route, amount in zip(routes, amounts, strict=True):
                self.row(-np.inf, 0, (route, 1), (own, -np.minimum(sizes, amount)))
        for routes, amount in zip(flows.T, amounts.tolist(), strict=True):
            self.row(-np.inf if kind == "raw" else amount, amount, (routes, 1))
        if kind != "raw":
            self.row(
                -amounts.sum() if kind == "exact" else -np.inf, -amounts.sum(), (options, -loads)
            )


def location_model(problem: Any) -> Model:
    """For sites with equally many options."""
    sizes, model = np.array(problem.capacities), _Builder(np.array(problem.fixed_costs))
    options: Any = model.options
    needs: Any
    if isinstance(problem, discopt.MultiProductLocation):
        for t, own in enumerate(zip(problem.demand, problem.transport, strict=True)):
            model.market(options, sizes[..., t], *own, "spare")
    elif isinstance(problem, discopt.MultiIndustryLocation):
        options, needs = options.reshape(sizes.shape), np.array(problem.resource_needs)
        for each in zip(options, sizes, problem.demand, problem.transport, strict=True):
            model.market(*each, problem.balance)
        for (site, r), most in np.ndenumerate(problem.resources):
            model.row(-np.inf, most, (options[:, site], needs[:, site, :, r]))
    elif isinstance(problem, discopt.ProcessingLocation):
        options, needs = options.reshape(sizes.shape), sizes * problem.raw_rates[:, None, None]
        for t, total in enumerate(problem.demand.tolist()):
            model.row(total, total, (options[t], sizes[t]))
        by_site = options.swapaxes(0, 1), needs.swapaxes(0, 1)
        model.market(*by_site, problem.stocks, problem.raw_transport.T, "raw")
    else:
        model.market(options, sizes, problem.demand, problem.transport, problem.balance)
        if isinstance(problem, discopt.TwoStageLocation):
            model.market(
                options, np.array(problem.raw_needs), problem.stocks, problem.raw_transport.T, "raw"
            )
    costs = np.concatenate(model.costs)
    return Model(
        costs,
        model.rows,
        False,
        1,
        np.concatenate(model.upper),
        np.arange(len(costs)) >= options.size,
    )
