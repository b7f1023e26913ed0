"""The book's plan sequences for location (chapter III)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from discopt._run import Run
from discopt._types import Array, Batch, Number
from discopt.algorithms.engine._relaxation_ranking import Judge, RelaxationRanking
from discopt.problems import (
    Allocation,
    FacilityLocation,
    MultiIndustryLocation,
    MultiProductLocation,
    ProcessingLocation,
    TwoStageLocation,
)
from discopt.problems.location._evaluator import LocationEvaluator
from discopt.problems.location._location import Location
from discopt.problems.location._network import SPARE, Block, balanced
from discopt.sequences._mapped import Mapped
from discopt.sequences._merged import Merged
from discopt.sequences._separable import separable_plans
from discopt.sequences._source import PlanSource

from ._bounds import transport_bounds


class _Bounds:
    """The book's g: a whole number per option, whose sum over a plan is at most `factor` times its
    cost in the network's units."""

    def __init__(self, problem: Location, run: Run) -> None:
        network = self.network = problem._network
        # An oversupplied product's bound, its cheapest route, is already among the fixed costs.
        oversupplied = getattr(problem, "balance", None) == "oversupply"
        markets = [m for m in network.markets if not (oversupplied and m.kind == SPARE)]
        parts = [transport_bounds(network, market, run) for market in markets]
        self.factor: Number = max((divisor for _, divisor in parts), default=1)
        terms = [
            network.fixed * self.factor,
            *(g * (self.factor // divisor) for g, divisor in parts),
        ]
        self.possible = np.isfinite(np.sum(terms, axis=0))
        finite = np.where(self.possible, terms, 0)
        size = float(abs(finite).sum())
        if not (network.scale.exact and size < 2**53):
            # Each is rounded down by more than its own rounding could have raised it.
            unit = math.ldexp(1, max(math.frexp(size)[1] - 45, -1000))
            finite, self.factor = finite / unit - 1, self.factor / unit
        self.values = np.floor(finite.sum(axis=0)).astype(np.int64)

    def objective(self, total: Number) -> Number:
        scale = self.network.scale
        if abs(total) == math.inf or not scale.exact:
            return total / self.factor * 2.0**-scale.exponent
        return scale.bound(int(-total // self.factor))

    def sequence(self, first: int, block: Block, run: Run) -> _Part:
        """The plans of the block that starts at this stage."""
        starts = self.network.starts[first : first + block.stages + 1]
        kept = [np.flatnonzero(self.possible[a:b]) for a, b in pairwise(starts)]
        options = [start + each for start, each in zip(starts, kept, strict=False)]
        if not all(map(len, kept)):
            kept = options = [np.zeros(1, np.int64)]
            block = Block(1, np.zeros(1, np.int64), 1, 0)
            starts = 0 * starts
        weights = [block.weights[each - starts[0]] for each in options]
        relaxation = Allocation([self.values[each] for each in options], weights, 0, maximize=False)
        relaxation = relaxation._altered(_lows=(block.low,), _highs=(block.high,))
        source = separable_plans(relaxation, run, None, compact=True, normal_numbers=True)
        return _Part(source, np.concatenate(kept), relaxation._starts[:-1])


class _Part(PlanSource):
    """Puts back the options that were left out as impossible."""

    def __init__(self, source: PlanSource, options: Array, starts: Array) -> None:
        super().__init__(source.problem, source.run)
        self._source, self._options, self._starts = source, options, starts

    def take(self, count: int) -> Batch:
        rows, totals = self._source.take(count)
        self.bound = self._source.bound
        return self._options[rows + self._starts], totals


class _Sequenced(RelaxationRanking):
    """A plan is judged by solving its transportation problems."""

    def _sequence(self, problem: Any, bounds: _Bounds, run: Run) -> PlanSource:
        return bounds.sequence(0, problem._network.blocks[0], run)

    def _relaxed(self, problem: Location, run: Run) -> PlanSource:
        bounds = _Bounds(problem, run)
        return Mapped(problem, self._sequence(problem, bounds, run), bounds.objective)

    def _judge(self, problem: Location, run: Run) -> Judge:
        books, scale = LocationEvaluator(problem._network, run), problem._network.scale

        def judge(rows: Array, _: list[Number]) -> list[Number | None]:
            scores = map(books.score, rows)
            return [None if score is None else scale.objective(score) for score in scores]

        return judge


@dataclass(frozen=True)
class LocationSequence(_Sequenced):
    """Lists layouts by their fixed costs and a bound on transport that has no prices.

    Emelichev and Komlik's III §1, with its bound for each of the three balances. It adds the
    counters ``evaluated`` and ``accepted`` to those of `SeparableOrdering`.
    """

    _needs = "a FacilityLocation"
    _takes = (FacilityLocation,)


@dataclass(frozen=True)
class TwoStageSequence(_Sequenced):
    """`LocationSequence`, with a second bound for the raw material (III §2)."""

    _needs = "a TwoStageLocation"
    _takes = (TwoStageLocation,)


@dataclass(frozen=True)
class LeadingProductSequence(_Sequenced):
    """Lists the layouts that meet one product's demand, and passes over those that miss another's.

    Emelichev and Komlik's III §3. The leading product is the one whose first bound is greatest. It
    is in ``stats`` as ``leading_product``, beside the counters of `LocationSequence`.
    """

    _needs = "a MultiProductLocation"
    _takes = (MultiProductLocation,)

    def _sequence(self, problem: Any, bounds: _Bounds, run: Run) -> PlanSource:
        blocks = [
            balanced(goods, problem._length, own, False) for _, goods, own, _ in problem._balances
        ]
        firsts = [bounds.sequence(0, block, run).take(1)[1].tolist() for block in blocks]
        leading = run.stats["leading_product"] = firsts.index(
            max(firsts, key=lambda f: f or [math.inf])
        )
        return bounds.sequence(0, blocks[leading], run)


@dataclass(frozen=True)
class MergedSequences(_Sequenced):
    """Merges one sequence of layouts per product, and passes over those that break a shared limit.

    Emelichev and Komlik's III §4, with the counters of `LocationSequence`.
    """

    _needs = "a MultiIndustryLocation or ProcessingLocation"
    _takes = (MultiIndustryLocation, ProcessingLocation)

    def _sequence(self, problem: Any, bounds: _Bounds, run: Run) -> PlanSource:
        blocks = enumerate(problem._network.blocks)
        return Merged(
            problem, run, [bounds.sequence(t * each.stages, each, run) for t, each in blocks]
        )
