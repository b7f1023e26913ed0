"""Concave costs (Emelichev and Komlik, V §1 and §2)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise, product
from typing import Any

import numpy as np

from discopt._types import Number
from discopt.costs import FixedCharge, PiecewiseLinear, PowerLaw
from discopt.problems import ConcaveLocation, ConcaveProgram, Problem
from discopt.problems.nonlinear._concave_location import Standardization
from discopt.reference._exact import Choice, Exact, exact, is_whole
from discopt.reference._program import program_of
from discopt.reference._scheme import RelaxationRanking, by_judge
from discopt.reference._simplex import argmax, dot
from discopt.reference._twin import Plans, Run
from discopt.reference.knapsack._representatives import representatives

from ._vertices import Polytope, polytope_of


def cost_at(cost: Any, x: Exact) -> Exact:
    if isinstance(cost, (FixedCharge, PowerLaw)):
        power = cost.scale * float(x) ** cost.exponent if isinstance(cost, PowerLaw) else 0
        return exact(cost.fixed) + exact(cost.rate) * x + exact(power) if x else 0
    if isinstance(cost, PiecewiseLinear):
        points = [(exact(a), exact(b)) for a, b in cost.points]
        lines = (b + Fraction(d - b, c - a) * (x - a) for (a, b), (c, d) in pairwise(points))
        return min(lines) if x else 0
    return exact(cost(int(x) if x == int(x) else float(x))) if callable(cost) else exact(cost) * x


def _is_whole(cost: Any) -> bool:
    if isinstance(cost, PiecewiseLinear):
        steps = [(c - a, d - b) for (a, b), (c, d) in pairwise(cost.points)]
        return all(isinstance(run, int) and rise % run == 0 for run, rise in steps)
    if isinstance(cost, FixedCharge) or (isinstance(cost, PowerLaw) and not cost.scale):
        return isinstance(cost.fixed + cost.rate, int)
    return isinstance(cost, int)


class Sites:
    """`options[j][i]` is the cost and the load of serving j from i, where that is allowed."""

    def __init__(self, problem: Problem) -> None:
        assert isinstance(problem, (ConcaveLocation, Standardization))
        self.costs, demand = problem.costs, list(map(exact, problem.demand.tolist()))
        self.options: list[dict[int, tuple[Exact, Exact]]] = [{} for _ in demand]
        located = isinstance(problem, ConcaveLocation)
        if isinstance(problem, ConcaveLocation):
            table, usage, most = problem.transport, problem.usage, problem.max_sites
        else:
            table, usage, most = problem.output, np.array(1), problem.max_types
        usage = np.broadcast_to(usage, table.shape)
        for i, j in np.ndindex(table.shape):
            entry, use = table[i, j].item(), exact(usage[i, j].item())
            if located and entry < math.inf:
                self.options[j][i] = exact(entry) * demand[j], use * demand[j]
            elif not located and entry > 0:
                self.options[j][i] = 0, Fraction(demand[j]) / exact(entry)
        self.most = math.inf if most is None else most
        self.whole = (
            is_whole(table)
            and problem.demand.dtype.kind == usage.dtype.kind == "i"
            and all(load % 1 == 0 for own in self.options for _, load in own.values())
            and all(map(_is_whole, self.costs))
        )

    def cost(self, x: Choice) -> Number | None:
        loads: list[Exact] = [0] * len(self.costs)
        for own, i in zip(self.options, x, strict=True):
            loads[i] += own[i][1]
        if sum(load > 0 for load in loads) > self.most:
            return None
        total = sum(own[i][0] for own, i in zip(self.options, x, strict=True))
        total += sum(cost_at(f, load) for f, load in zip(self.costs, loads, strict=True) if load)
        return int(total) if self.whole else float(total)

    def plans(self) -> Iterator[tuple[Choice, Number | None]]:
        return ((x, self.cost(x)) for x in product(*self.options))


@dataclass(frozen=True)
class ConcaveSequence(RelaxationRanking):
    """The twin of `discopt.algorithms.ConcaveSequence`."""

    def _own_plans(self, problem: Problem, run: Run) -> Plans:
        sites = Sites(problem)
        tops = [
            sum(own[i][1] for own in sites.options if i in own) for i in range(len(sites.costs))
        ]
        rates = [
            top and Fraction(cost_at(f, top), top) for f, top in zip(sites.costs, tops, strict=True)
        ]
        sets = [[c + rates[i] * load for i, (c, load) in own.items()] for own in sites.options]

        def bounds() -> Plans:
            for ranks in representatives([[-c for c in own] for own in sets], 0):
                q = sum(own[k] for own, k in zip(sets, ranks, strict=True))
                x = tuple(list(own)[k] for own, k in zip(sites.options, ranks, strict=True))
                yield x, math.ceil(q) if sites.whole else float(q)

        return by_judge(lambda x, _: sites.cost(x), False, bounds() if all(sets) else iter(()), run)


def concave_cost(problem: ConcaveProgram, x: Choice) -> float:
    return float(sum(map(cost_at, problem.costs, x)))


@dataclass(frozen=True)
class VertexSequence(RelaxationRanking):
    """The twin of `discopt.algorithms.VertexSequence`."""

    def _own_plans(self, problem: Problem, run: Run) -> Plans:
        if isinstance(problem, ConcaveProgram):
            return self._concave(problem, run)
        program = program_of(problem).bounded_integers()
        if any(high - low > 1 for low, high in program.bounds):
            raise TypeError("this algorithm needs variables that are binary")
        vertices = Polytope(program.rows, program.bounds).in_order(program.gains[0], run)
        whole = (x for x in vertices if all(value % 1 == 0 for value in x))
        return (program.plan(list(map(int, x))) for x in whole)

    def _concave(self, problem: ConcaveProgram, run: Run) -> Plans:
        polytope, gains, constant = polytope_of(problem), [], Fraction(0)
        for j, f in enumerate(problem.costs):
            towards = [[sign * (j == k) for k in range(len(problem.costs))] for sign in (-1, 1)]
            first, last = (argmax(c, polytope.rows, polytope.bounds) for c in towards)
            if first is None or last is None:
                return
            low, high = first[j], last[j]
            gains.append((cost_at(f, low) - cost_at(f, high)) / Fraction(high - low or 1))
            constant += cost_at(f, low) + gains[j] * low
        bounds = ((x, float(constant - dot(gains, x))) for x in polytope.in_order(gains, run))
        for x, cost in by_judge(lambda x, _: concave_cost(problem, x), False, bounds, run):
            yield tuple(map(float, x)), cost
