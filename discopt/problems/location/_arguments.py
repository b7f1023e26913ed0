"""Checks on the arguments of the location problems, and their markets."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from discopt._arguments import choice_argument
from discopt._types import Array
from discopt.problems._problem import plural
from discopt.problems.numbers._arrays import LIMIT, are_whole, as_numbers, first_where, not_negative

from ._network import EXACT, INBOUND, SPARE, Market, fix_amounts

BALANCES = ("exact", "spare", "oversupply")


class Sites(NamedTuple):
    """The options of all stages, joined."""

    count: int  # type: ignore[assignment]
    starts: Array
    capacities: Array
    fixed_costs: Array

    def split(self, joined: Array, by_product: bool = False) -> Any:
        stages = tuple(np.split(joined, self.starts[1:-1]))
        if not by_product:
            return stages
        return tuple(stages[i : i + self.count] for i in range(0, len(stages), self.count))


def read_amounts(data: Any, name: str, dimensions: int, *, infinite: bool = False) -> Array:
    array = not_negative(data, name, infinite=infinite)
    if array.ndim != dimensions:
        raise ValueError(
            f"{name} must have {plural(dimensions, 'dimension')}, not shape {array.shape}"
        )
    return array


def _each(data: Any, name: str, what: str) -> list[Any]:
    if isinstance(data, (str, dict, set)) or not hasattr(data, "__len__"):
        raise TypeError(f"{name} must be a sequence with an entry per {what}, not {data!r}")
    if len(data) == 0:
        raise ValueError(f"{name} needs at least one {what}")
    return list(data.to_numpy() if hasattr(data, "to_numpy") else data)


def read_options(
    data: Any, name: str, like: list[Array] | None, dimensions: int = 1, *, signed: bool = False
) -> list[Array]:
    """An array per site, with an entry per option."""
    sites = _each(data, name, "site")
    if like is not None and len(sites) != len(like):
        raise ValueError(f"{name} has {plural(len(sites), 'site')}, but capacities has {len(like)}")
    arrays: list[Array] = []
    for i, site in enumerate(sites):
        label = f"{name}[{i}]"
        array = (
            as_numbers(site, label)
            if signed
            else read_amounts(site, label, dimensions, infinite=like is None)
        )
        if array.ndim != dimensions or len(array) == 0:
            raise ValueError(f"{label} must list the site's options, at least one")
        if like is not None and len(array) != len(like[i]):
            raise ValueError(
                f"{label} has {plural(len(array), 'option')}, but capacities has {len(like[i])}"
            )
        if arrays and array.shape[1:] != arrays[0].shape[1:]:
            raise ValueError(f"the options of {label} differ in length from those of {name}[0]")
        arrays.append(array)
    return arrays


def joined(arrays: list[Array]) -> Array:
    array = np.concatenate(arrays)
    array.flags.writeable = False
    return array


def _sites(count: int, sizes: list[Array], costs: list[Array]) -> Sites:
    return Sites(
        count, np.cumsum([0, *map(len, sizes)], dtype=np.int64), joined(sizes), joined(costs)
    )


def read_sites(capacities: Any, fixed_costs: Any, dimensions: int = 1) -> tuple[Sites, list[Array]]:
    sizes = read_options(capacities, "capacities", None, dimensions)
    return _sites(
        len(sizes), sizes, read_options(fixed_costs, "fixed_costs", sizes, signed=True)
    ), sizes


def by_product(data: Any, name: str, like: list[list[Array]], **settings: Any) -> list[Array]:
    products = _each(data, name, "product")
    if len(products) != len(like):
        raise ValueError(
            f"{name} has {plural(len(products), 'product')}, but capacities has {len(like)}"
        )
    parts = enumerate(zip(products, like, strict=True))
    return [
        site
        for t, (own, sizes) in parts
        for site in read_options(own, f"{name}[{t}]", sizes, **settings)
    ]


def read_products(capacities: Any, fixed_costs: Any) -> tuple[Sites, list[list[Array]]]:
    products = enumerate(_each(capacities, "capacities", "product"))
    sizes = [read_options(own, f"capacities[{t}]", None) for t, own in products]
    for t, own in enumerate(sizes):
        if len(own) != len(sizes[0]):
            raise ValueError(
                f"capacities[{t}] has {plural(len(own), 'site')}, unlike capacities[0]"
            )
    costs = by_product(fixed_costs, "fixed_costs", sizes, signed=True)
    return _sites(len(sizes[0]), [site for own in sizes for site in own], costs), sizes


def read_costs(data: Any, name: str, shape: tuple[int, ...], axes: str) -> Array:
    costs = as_numbers(data, name, infinite=True)
    costs = costs.reshape(shape) if costs.size == 0 == math.prod(shape) else costs
    if costs.shape != shape:
        raise ValueError(f"{name} must have shape {shape}, which is ({axes}); not {costs.shape}")
    if (costs == -math.inf).any():
        raise ValueError(
            f"{first_where(name, costs, costs == -math.inf)}; only inf forbids a route"
        )
    return costs


def _as_integers(array: Array) -> Array:
    return np.minimum(array, LIMIT).astype(np.int64) if are_whole(array) else array


def outbound(
    sites: Sites, first: int, loads: Array, demand: Array, transport: Array, balance: str
) -> tuple[Market, Array | int]:
    """A product's market among the sites from stage `first` on, and what it adds to fixed costs.

    A surplus goes to a site's cheapest customer. So oversupply is spare capacity in which the whole
    capacity pays that cost, and each route only what it costs more.
    """
    choice_argument(balance, "balance", BALANCES)
    stages = len(sites.starts) - 1
    goods = fix_amounts(_as_integers(loads), demand, stages, "demand", surplus=balance != "exact")
    if balance != "oversupply":
        return Market(EXACT if balance == "exact" else SPARE, first, goods, transport), 0
    if np.isinf(loads).any():
        raise ValueError(
            'with balance="oversupply" all of a capacity is shipped, so it must be finite'
        )
    least = transport.min(axis=1) if transport.size else np.full(len(transport), math.inf)
    by_stage = np.zeros(stages, least.dtype)
    by_stage[first : first + len(least)] = least
    rates = np.repeat(by_stage, np.diff(sites.starts))
    if loads.dtype.kind == rates.dtype.kind == "i" and (abs(1.0 * rates * loads) >= 2**61).any():
        raise ValueError("capacities times transport reach 2**62; scale them down, or pass floats")
    with np.errstate(over="ignore"):
        extra = _tidy(np.where(loads > 0, rates, 0) * loads)
    rest = _tidy(transport - np.where(np.isfinite(least), least, 0)[:, None])
    return Market(SPARE, first, goods, rest), extra


def _tidy(array: Array) -> Array:
    """Sums and products of short decimals, as the short decimals that they are."""
    if array.dtype.kind == "i":
        return array
    size = abs(array[np.isfinite(array)]).max(initial=0)
    for digits in range(0, 13 - math.ceil(math.log10(max(size, 1)))):
        rounded = np.round(array, digits)
        if np.allclose(rounded, array, 1e-12, 0):
            return rounded
    return array


def total_fixed(sites: Sites, extras: list[Any]) -> Array:
    fixed = sites.fixed_costs
    return (
        _tidy(sum(extras, fixed)) if any(isinstance(each, np.ndarray) for each in extras) else fixed
    )


def inbound(
    sites: Sites, needs: Array, stocks: Array, costs: Array
) -> tuple[Market, tuple[Array, Array, int]]:
    """The market for raw material, and the limit on all needs together."""
    stages = len(sites.starts) - 1
    most = np.maximum.reduceat(needs, sites.starts[:-1]).sum(dtype=np.float64)
    ample = 10 ** math.ceil(math.log10(most)) if most > 0 else 0
    stocks = _as_integers(stocks)
    stocks = np.where(
        stocks > ample, min(ample, LIMIT) if stocks.dtype.kind == "i" else float(ample), stocks
    )
    goods = fix_amounts(_tidy(needs), stocks, stages, "stocks", surplus=False)
    market = Market(INBOUND, 0, goods, np.tile(costs.T, (stages // sites.count, 1)))
    return market, (np.arange(len(needs)), goods.loads, goods.total + goods.tolerance)


def read_labels(names: Any, name: str, count: int) -> tuple[str, ...] | None:
    if names is not None and (isinstance(names, str) or len(names) != count):
        raise ValueError(f"{name} must have {count} entries")
    return None if names is None else tuple(map(str, names))


def read_points(points: Any, name: str, count: int) -> Array | None:
    array = None if points is None else as_numbers(points, name)
    if array is not None and array.shape != (count, 2):
        raise ValueError(f"{name} must have shape ({count}, 2), not {array.shape}")
    return array
