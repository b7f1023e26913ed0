"""The plan sequences for location (Emelichev and Komlik, chapter III)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count, islice
from typing import Any

from discopt.problems import Problem
from discopt.reference._exact import Choice, Row, Staged
from discopt.reference._scheme import RelaxationRanking, by_judge
from discopt.reference._twin import Plans, Run
from discopt.reference.knapsack._separable import SeparableOrdering

from ._location import Market, Statement, statement_of

Sequence = Iterator[tuple[Choice, Any]]


def _cheapest(offers: list[tuple[Any, Any]], wanted: Any) -> Any:
    """The least cost of an amount, from offers of a unit cost and a limit."""
    total = 0
    for cost, limit in sorted(offers):
        if wanted and limit and cost < math.inf:
            total, wanted = total + cost * min(limit, wanted), wanted - min(limit, wanted)
    return math.inf if wanted else total


def _transport_bound(market: Market, site: int, load: Any) -> Any:
    if market.kind == "oversupply":
        return load and load * min(market.costs[site], default=math.inf)
    if market.kind != "spare":  # (1.7)
        return _cheapest(list(zip(market.costs[site], market.amounts, strict=True)), load)
    limits = [load if other == site else max(own) for other, own in enumerate(market.loads)]
    total = sum(
        _cheapest([(costs[j], limit) for costs, limit in zip(market.costs, limits, strict=True)], b)
        for j, b in enumerate(market.amounts)
    )
    return total if total == math.inf else Fraction(total, len(limits))


def _bounds(statement: Statement) -> list[list[Any]]:
    """The book's g, by stage and option."""
    g = [list(own) for own in statement.fixed]
    for market in statement.markets:
        for site, loads in enumerate(market.loads):
            for k, load in enumerate(loads):
                g[market.first + site][k] += _transport_bound(market, site, load)
    return g


def _sequence(g: list[list[Any]], first: int, total: Row, run: Run) -> Sequence:
    """The plans of one product's stages that meet its total, by their bound."""
    g = g[first : first + len(total.weights)]
    kept = [[k for k, bound in enumerate(own) if bound < math.inf] for own in g]
    values = [[own[k] for k in each] for own, each in zip(g, kept, strict=True)]
    # A size beyond the demand does no more than one that equals it.
    most = total.low if total.high == math.inf else total.low + 1
    weights: Any = [
        [min(own[k], most) for k in each] for own, each in zip(total.weights, kept, strict=True)
    ]
    staged = Staged(values, [Row(weights, total.low, total.high)], False, False, False)
    for x, _ in SeparableOrdering()._list(staged, run) if all(kept) else ():
        yield tuple(each[k] for each, k in zip(kept, x, strict=True)), staged.objective(x)


@dataclass(frozen=True)
class LocationSequence(RelaxationRanking):
    """The twin of `discopt.algorithms.LocationSequence`."""

    def _sequence(self, statement: Statement, g: list[list[Any]], run: Run) -> Sequence:
        return _sequence(g, *statement.totals[0], run)

    def _own_plans(self, problem: Problem, run: Run) -> Plans:
        statement = statement_of(problem)

        def judge(x: Choice, bound: Any) -> Any:
            cost = statement.cost(x)
            return None if cost == math.inf else statement.shown(cost)

        sequence = self._sequence(statement, _bounds(statement), run)
        bounds = ((x, math.ceil(q) if statement.whole else float(q)) for x, q in sequence)
        return by_judge(judge, False, bounds, run)


@dataclass(frozen=True)
class TwoStageSequence(LocationSequence):
    """The twin of `discopt.algorithms.TwoStageSequence`."""


@dataclass(frozen=True)
class LeadingProductSequence(LocationSequence):
    """The twin of `discopt.algorithms.LeadingProductSequence`."""

    def _sequence(self, statement: Statement, g: list[list[Any]], run: Run) -> Sequence:
        firsts = [next(_sequence(g, *total, run), ((), math.inf))[1] for total in statement.totals]
        leading = run.stats["leading_product"] = firsts.index(max(firsts))
        return _sequence(g, *statement.totals[leading], run)


@dataclass(frozen=True)
class MergedSequences(LocationSequence):
    """The twin of `discopt.algorithms.MergedSequences`."""

    def _sequence(self, statement: Statement, g: list[list[Any]], run: Run) -> Sequence:
        parts = [_sequence(g, *total, run) for total in statement.totals]
        known: list[list[tuple[Choice, Any]]] = [[] for _ in parts]
        heap: list[tuple[Any, int, int, list[int]]] = []
        serial = count()

        def add(last: int, ranks: list[int]) -> None:
            for plans, part, rank in zip(known, parts, ranks, strict=True):
                plans.extend(islice(part, int(rank == len(plans))))
                if rank == len(plans):
                    return
            total = sum(plans[rank][1] for plans, rank in zip(known, ranks, strict=True))
            heappush(heap, (total, next(serial), last, ranks))

        add(0, [0] * len(parts))
        while heap:
            total, _, last, ranks = heappop(heap)
            yield sum((plans[rank][0] for plans, rank in zip(known, ranks, strict=True)), ()), total
            for t in range(last, len(parts)):
                add(t, [rank + (other == t) for other, rank in enumerate(ranks)])
