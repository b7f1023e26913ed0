"""The book's plan sequences for location (chapter III)."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import ClassVar

import numpy as np

from discopt._run import Run
from discopt._types import Array, Batch, Number
from discopt.algorithms.engine._relaxation_ranking import Evaluator, RelaxationRanking
from discopt.problems import Allocation
from discopt.problems._instance import Instance
from discopt.problems.location._evaluator import LocationEvaluator
from discopt.problems.location._instance import Form, LocationInstance
from discopt.problems.location._network import SPARE, Block, balanced
from discopt.sequences._mapped import Mapped
from discopt.sequences._merged import Merged
from discopt.sequences._separable import separable_plans
from discopt.sequences._source import PlanSource

from ._bounds import transport_bounds


class _Bounds:
    """The book's g: a whole number per option, whose sum over a plan is at most `factor` times its
    cost in the network's units."""

    def __init__(self, instance: LocationInstance, run: Run) -> None:
        network = self.network = instance.network
        # An oversupplied product's bound, its cheapest route, is already among the fixed costs.
        markets = [m for m in network.markets if not (instance.oversupplied and m.kind == SPARE)]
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
        sizes = Allocation([self.values[each] for each in options], weights, 0, maximize=False)
        relaxation = replace(sizes._instance, lows=(block.low,), highs=(block.high,))
        source = separable_plans(relaxation, run, None, compact=True, normal_numbers=True)
        return _Part(source, np.concatenate(kept), relaxation.starts[:-1])


class _Part(PlanSource):
    """Puts back the options that were left out as impossible."""

    def __init__(self, source: PlanSource, options: Array, starts: Array) -> None:
        super().__init__(source.instance, source.run)
        self._source, self._options, self._starts = source, options, starts

    def take(self, count: int) -> Batch:
        rows, totals = self._source.take(count)
        self.bound = self._source.bound
        return self._options[rows + self._starts], totals


class _Sequenced(RelaxationRanking[LocationInstance]):
    """A plan is evaluated by solving its transportation problems."""

    _form: ClassVar[Form]

    def _accepts(self, instance: Instance) -> bool:
        return isinstance(instance, LocationInstance) and instance.form == self._form

    def _sequence(self, instance: LocationInstance, bounds: _Bounds, run: Run) -> PlanSource:
        return bounds.sequence(0, instance.network.blocks[0], run)

    def _relaxed(self, instance: LocationInstance, run: Run) -> PlanSource:
        bounds = _Bounds(instance, run)
        return Mapped(instance, self._sequence(instance, bounds, run), bounds.objective)

    def _evaluator(self, instance: LocationInstance, run: Run) -> Evaluator:
        evaluator, scale = LocationEvaluator(instance.network, run), instance.network.scale

        def evaluate(rows: Array, _: list[Number]) -> list[Number | None]:
            scores = map(evaluator.score, rows)
            return [None if score is None else scale.objective(score) for score in scores]

        return evaluate


@dataclass(frozen=True)
class LocationSequence(_Sequenced):
    """Lists layouts by their fixed costs and a bound on transport that has no multipliers.

    Emelichev and Komlik's III §1, with its bound for each of the three balances. It adds the
    counters ``evaluated`` and ``accepted`` to those of `SeparableOrdering`.
    """

    _needs = "a FacilityLocation"
    _form = "one product"


@dataclass(frozen=True)
class TwoStageSequence(_Sequenced):
    """`LocationSequence`, with a second bound for the raw material (III §2)."""

    _needs = "a TwoStageLocation"
    _form = "two stages"


@dataclass(frozen=True)
class LeadingProductSequence(_Sequenced):
    """Lists the layouts that meet one product's demand, and passes over those that miss another's.

    Emelichev and Komlik's III §3. The leading product is the one whose first bound is greatest. It
    is in ``stats`` as ``leading_product``, beside the counters of `LocationSequence`.
    """

    _needs = "a MultiProductLocation"
    _form = "several products"

    def _sequence(self, instance: LocationInstance, bounds: _Bounds, run: Run) -> PlanSource:
        blocks = [
            balanced(goods, instance.length, own, False) for _, goods, own, _ in instance.balances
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
    _form = "a block per product"

    def _sequence(self, instance: LocationInstance, bounds: _Bounds, run: Run) -> PlanSource:
        blocks = enumerate(instance.network.blocks)
        return Merged(
            instance, run, [bounds.sequence(t * each.stages, each, run) for t, each in blocks]
        )
