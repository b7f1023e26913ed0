"""The one form that all location problems take for the core. See csrc/location/location.h."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from discopt._types import Array
from discopt.problems.numbers._arrays import LIMIT, too_large
from discopt.problems.numbers._floating import FLOATING
from discopt.problems.numbers._matrix import SparseMatrix, from_entries
from discopt.problems.numbers._prohibitive import thresholds, with_penalty
from discopt.problems.numbers._scale import WHOLE, Scale
from discopt.problems.numbers._scan import decimal_digits, to_fixed

SPARE, EXACT, INBOUND = range(3)
#: Unit costs up to this add up exactly as floats, along any route of a tree.
_EXACT_COST = 2.0**53
#: Of two: floating sums are kept below this power, which leaves the search's prices room.
_LARGEST_EXPONENT = 900


class Amounts(NamedTuple):
    """Loads by option and amounts by party, in fixed point: each times `factor`."""

    loads: Array
    amounts: Array
    factor: float
    tolerance: int  #: 0 if that is exact
    whole: bool

    @property
    def total(self) -> int:
        return int(self.amounts.sum())


def fix_amounts(loads: Array, amounts: Array, stages: int, name: str, *, surplus: bool) -> Amounts:
    """A load beyond the total is cut to that if a `surplus` may idle, and else to just beyond."""
    whole = loads.dtype.kind == amounts.dtype.kind == "i"
    with np.errstate(over="ignore"):
        total = float(amounts.sum(dtype=np.float64))
    if whole and total * (stages + 2) >= LIMIT:
        raise too_large(name)
    if not total * (stages + 2) < 1e307:
        raise ValueError(f"{name} can add up to more than a float can hold; scale them down")
    if whole:
        return Amounts(np.minimum(loads, amounts.sum() + (not surplus)), amounts, 1, 0, True)
    beyond = loads > total * (1 + 1e-9)
    numbers = np.concatenate([np.where(beyond, 0.0, loads), amounts])
    digits, tolerance = decimal_digits(numbers), 0
    if digits is not None and total * 10.0**digits * (stages + 2) < LIMIT / 2:
        fixed, factor = to_fixed(numbers, 10.0**digits)[0], 10.0**digits
    else:
        exponent = min(60 - math.frexp(total * (stages + 2))[1], 1000)
        fixed, factor = to_fixed(numbers, 1, exponent)[0], math.ldexp(1, exponent)
        tolerance = stages + len(amounts) + int(1e-13 * total * factor)
    loads, amounts = fixed[: len(loads)], fixed[len(loads) :]
    loads[beyond] = amounts.sum() + (0 if surplus else 2 * tolerance + 1)
    return Amounts(loads, amounts, factor, tolerance, False)


class Market(NamedTuple):
    kind: int
    first: int  #: stage
    goods: Amounts  #: with a load for every option of the problem
    cost: Array  #: (ports, parties): per unit of the user's at first, and then of fixed point


class Block(NamedTuple):
    stages: int
    weights: Array  #: of its own options
    low: int
    high: int


def balanced(goods: Amounts, stages: int, own: slice, exact: bool) -> Block:
    high = goods.total + goods.tolerance if exact else LIMIT
    return Block(stages, goods.loads[own], goods.total - goods.tolerance, high)


class Network(NamedTuple):
    starts: Array
    fixed: Array
    whole_fixed: Array | None
    blocks: list[Block]
    uses: SparseMatrix  #: (options, limits)
    most: Array
    markets: list[Market]
    scale: Scale


def _digits(numbers: Array) -> int | None:
    finite = np.ascontiguousarray(numbers[np.isfinite(numbers)])
    return 0 if finite.dtype.kind == "i" else decimal_digits(finite)


def _exact_scale(fixed: Array, stages: int, markets: list[Market], whole: bool) -> Scale | None:
    """If every plan's cost is a whole number of some decimal place, and fits."""
    places = [_digits(fixed)]
    for market in markets:
        digits = None if market.goods.tolerance else _digits(market.cost)
        places.append(None if digits is None else digits + round(math.log10(market.goods.factor)))
    if None in places:
        return None
    digits = max(place or 0 for place in places)
    size = stages * 10.0**digits * _dearest(fixed)
    for market in markets:
        dearest = _dearest(market.cost) * (10.0**digits / market.goods.factor)
        size += dearest * market.goods.total
        size = size if 4 * dearest * (min(market.cost.shape) + 1) < _EXACT_COST else math.inf
    if size < LIMIT * (1 - 1e-9):
        return WHOLE[-1] if whole else Scale(-1, digits)
    return None


def _dearest(costs: Array) -> float:
    return float(abs(1.0 * costs[np.isfinite(costs)]).max(initial=0))


def _with_penalties(
    fixed: Array, stages: int, markets: list[Market]
) -> tuple[Array, list[Market], Scale]:
    """For integers that are too large: the costs with a penalty in place of the prohibitive."""
    tables = [fixed, *(market.cost for market in markets)]
    counts = [stages, *(market.goods.total for market in markets)]
    candidates = {least for table in tables for least in thresholds(table, -1, 8)}
    for least in sorted(candidates, reverse=True):
        marks = [(table >= least) & np.isfinite(table) for table in tables]
        parts = list(zip(tables, marks, counts, strict=True))
        penalty = 4 * sum(int(_dearest(table[~huge])) * count for table, huge, count in parts) + 4
        if penalty > min(least, LIMIT):
            continue
        cheaper, *costs = (np.where(huge, penalty, table) for table, huge, _ in parts)
        changed = [market._replace(cost=cost) for market, cost in zip(markets, costs, strict=True)]
        if _exact_scale(cheaper, stages, changed, True):
            uniform = all((table[huge] == least).all() for table, huge, _ in parts)
            return cheaper, changed, with_penalty(WHOLE[-1], penalty, int(least), uniform)
    raise too_large("the costs")


def _floating_scale(fixed: Array, stages: int, markets: list[Market]) -> Scale:
    """With an exponent that keeps all sums far from overflow."""
    parts = [(fixed, stages), *((m.cost, max(m.goods.total, 1) / m.goods.factor) for m in markets)]
    size = max(math.frexp(_dearest(costs))[1] + math.frexp(count)[1] for costs, count in parts)
    return replace(FLOATING[-1], exponent=min(_LARGEST_EXPONENT - size, 0))


def build_network(
    starts: Array,
    fixed: Array,
    blocks: list[Block],
    limits: list[tuple[Array, Array, int]],
    markets: list[Market],
    whole: bool | None,
) -> Network:
    """Each limit is some options, their uses, and the most that those may add up to. A problem is
    `whole` if all its numbers are integers, but for infinite costs. None asks for floating scores,
    whatever the numbers."""
    scale = None if whole is None else _exact_scale(fixed, len(starts) - 1, markets, whole)
    whole_fixed = None
    if scale is None and whole:
        fixed, markets, scale = _with_penalties(fixed, len(starts) - 1, markets)
    if scale is None:
        scale = _floating_scale(fixed, len(starts) - 1, markets)
        factor = 2.0**scale.exponent
        fixed = fixed * factor
        markets = [
            m._replace(cost=np.ascontiguousarray(m.cost * factor / m.goods.factor)) for m in markets
        ]
    else:
        factor, allowed = 10.0**scale.digits, np.isfinite(fixed)
        whole_fixed = (
            fixed * 10**scale.digits
            if fixed.dtype.kind == "i"
            else np.round(np.where(allowed, fixed, 0) * factor).astype(np.int64)
        )
        fixed = np.where(allowed, whole_fixed, math.inf)
        markets = [
            m._replace(cost=np.ascontiguousarray(np.round(m.cost * (factor / m.goods.factor))))
            for m in markets
        ]
    nothing = [np.zeros(0, np.int64)]
    uses = from_entries(
        np.concatenate(nothing + [options for options, _, _ in limits]),
        np.repeat(np.arange(len(limits)), [len(options) for options, _, _ in limits]),
        np.concatenate(nothing + [numbers for _, numbers, _ in limits]),
        (len(fixed), len(limits)),
    )
    most = np.array([limit for _, _, limit in limits], np.int64)
    return Network(starts, 1.0 * fixed, whole_fixed, blocks, uses, most, markets, scale)
