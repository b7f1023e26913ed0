"""Counting and drawing the plans of a problem with one resource, by a dynamic program.

This lays out the steps and the bounds that csrc/knapsack/counting/paths.h describes. Each stage is
measured from its lightest option, so that no change has a negative weight.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from discopt._margins import Margin, floor_of
from discopt._run import Run
from discopt._types import Array
from discopt.algorithms.engine._tally import Tally
from discopt.algorithms.knapsack.bindings._paths import count_paths
from discopt.problems.knapsack._instances import KnapsackInstance, Staged
from discopt.sequences._source import PlanSource

_LARGEST = 2**63 - 2
#: States are bounded at these multiples of the linear relaxation's price. The best price for a
#: state is the further from that, the further its weight is from the relaxation's.
_PRICE_FACTORS = (1, 0.99, 1.01, 0.95, 1.05, 0.8, 1.25, 0)


class Paths(NamedTuple):
    steps: Array  #: a row for each, with the fields of a `dopt_path_step`
    low: int
    high: int
    floor: int
    prices: Array
    needs: Array
    words: int


class _Change(NamedTuple):
    amount: int
    weight: int
    score: int
    compounds: bool = False  #: it adds to the stage's earlier changes, rather than replacing them


class _Stage(NamedTuple):
    position: int
    options: int
    changes: list[_Change]
    #: The weights and scores of some options, from (0, 0) on. The rest lie between these.
    weights: list[int]
    scores: list[int]


def _copies(position: int, most: int, weight: int, score: int) -> _Stage:
    """Each binary digit of the number of options doubles them, and a 1 then adds one more."""
    changes, options = [], 1
    for digit in f"{most + 1:b}"[1:]:
        changes.append(_Change(options, options * weight, options * score, True))
        options *= 2
        if digit == "1":
            changes.append(_Change(options, options * weight, options * score))
            options += 1
    return _Stage(position, options, changes, [0, most * weight], [0, most * score])


class _Stages:
    """The stages that leave a choice, and the limits as seen from `origin`, the lightest plan."""

    def __init__(self, instance: Staged) -> None:
        self.origin = np.zeros(instance.length, np.int64)
        weights, scores = instance.weights[0], instance.values[0]
        if isinstance(instance, KnapsackInstance):
            low, high = 0, instance.capacities[0]
            items = enumerate(np.stack([instance.upper, weights, scores], axis=1).tolist())
            self.stages = [_copies(j, *item) for j, item in items if item[0] > 0]
        else:
            low, high, firsts = instance.lows[0], instance.highs[0], instance.starts[:-1]
            if high >= np.maximum.reduceat(weights, firsts).sum():
                # Plans that only have to be heavy enough are counted from the heaviest.
                weights, low, high = -weights, -high, -low
            self.stages = list(self._choices(instance.starts.tolist(), weights, scores))
            least = int(weights[firsts + self.origin].sum())
            low, high = low - least, high - least
        self.low, self.high = max(low, 0), min(high, _LARGEST)

    def _choices(
        self, starts: list[int], all_weights: Array, all_scores: Array
    ) -> Iterator[_Stage]:
        for j in range(len(starts) - 1):
            options = slice(starts[j], starts[j + 1])
            self.origin[j] = lightest = int(all_weights[options].argmin())
            weights, scores = (
                (row[options] - row[options][lightest]).tolist()
                for row in (all_weights, all_scores)
            )
            changes = [
                _Change(i - lightest, weights[i], scores[i])
                for i in range(len(weights))
                if i != lightest
            ]
            if changes:
                yield _Stage(j, len(weights), changes, weights, scores)


class _Relaxation:
    """The Lagrangian bounds on what the stages can add to a score."""

    def __init__(self, stages: list[_Stage], low: int, high: int) -> None:
        self._low, self._high = low, min(high, sum(max(stage.weights) for stage in stages))
        self._sizes = np.array([len(stage.weights) for stage in stages], np.int64)
        self._firsts = np.cumsum(self._sizes) - self._sizes
        self._weights = np.array([each for stage in stages for each in stage.weights], np.float64)
        self._scores = np.array([each for stage in stages for each in stage.scores], np.float64)

    def _side(self, price: float) -> int:
        return self._high if price >= 0 else self._low

    def _priced(self, price: float) -> tuple[Array, Array]:
        """The greatest priced score of each stage, and how far each option falls short of it."""
        priced = self._scores - price * self._weights
        best = np.maximum.reduceat(priced, self._firsts)
        return best, np.repeat(best, self._sizes) - priced

    def best_price(self) -> float:
        """By bisection on a scale that is logarithmic on both sides of 0."""
        below, above = -90.0, 90.0
        for _ in range(40):
            middle = (below + above) / 2
            price = math.sinh(middle) / 2**63
            chosen = np.where(self._priced(price)[1] == 0, self._weights, math.inf)
            too_heavy = np.minimum.reduceat(chosen, self._firsts).sum() > self._side(price)
            below, above = (middle, above) if too_heavy else (below, middle)
        return price

    def regrets(self, price: float) -> Array:
        """What each stage loses by its second best option."""
        losses = self._priced(price)[1]
        order = np.lexsort((losses, np.repeat(self._firsts, self._sizes)))
        regrets: Array = losses[order[self._firsts + 1]]
        return regrets

    def needs(self, price: float, floor: int, order: Array) -> Array:
        """The least priced score from which a path can reach the floor, before each stage in this
        order and after the last. It is lowered by more than rounding can have raised it."""
        still = np.append(np.cumsum(self._priced(price)[0][order][::-1])[::-1], 0)
        sizes = np.maximum.reduceat(abs(self._scores) + abs(price) * self._weights, self._firsts)
        side = price * self._side(price)
        margin = (len(order) + 16) * 2.0**-51 * (sizes.sum() + abs(floor) + abs(side))
        needs: Array = floor - side - still - margin
        return needs


def _clipped(number: int) -> int:
    return max(-_LARGEST, min(number, _LARGEST))


def _paths(stages: list[_Stage], low: int, high: int, floor: int | None, run: Run) -> Paths | None:
    """None if the run stops. The stages that are least likely to change go first, or without a
    floor the heaviest, since either keeps the layers small."""
    weight_left = sum(max(stage.weights) for stage in stages)
    loss_left = sum(min(stage.scores) for stage in stages)
    order = np.argsort([-max(stage.weights) for stage in stages], kind="stable")
    prices, needs = np.empty(0), np.empty((len(stages) + 1, 0))
    if floor is None or floor <= loss_left:
        floor = -_LARGEST
    elif stages:
        relaxation = _Relaxation(stages, low, high)
        price = relaxation.best_price()
        order = order[np.argsort(-relaxation.regrets(price)[order], kind="stable")]
        prices = price * np.array(_PRICE_FACTORS)
        needs = np.stack([relaxation.needs(each, floor, order) for each in prices], axis=1)

    def limits(ends_stage: bool) -> tuple[int, int, int, int]:
        safe_weight = _clipped(high - weight_left) if ends_stage else -1
        safe_score = _clipped(floor - loss_left) if len(prices) else floor
        return ends_stage, _clipped(low - weight_left), safe_weight, safe_score

    steps, stages_done, bits = [(-1, 0, 0, 0, 0, *limits(True))], [0], 2.0
    for done, stage in enumerate(map(stages.__getitem__, order.tolist())):
        if not run.check_limits():
            return None
        base, ending = len(steps), limits(False)
        for change in stage.changes:
            if change is stage.changes[-1]:
                weight_left -= max(stage.weights)
                loss_left -= min(stage.scores)
                ending = limits(True)
            source = len(steps) if change.compounds else base
            score = change.score if len(prices) else 0
            steps.append((source, stage.position, change.amount, change.weight, score, *ending))
            stages_done.append(done + ending[0])
        bits += math.log2(stage.options)
    table = np.array(steps, np.int64)
    return Paths(table, low, high, floor, prices, needs[stages_done], int(bits) // 64 + 1)


def _list_first(tally: Tally, source: PlanSource) -> Array | None:
    """Add the first plans. Returns the best of them if there may be more."""
    run = tally.run
    best: Array | None = None
    source.report()
    while best is None or tally.count < run.tuning.most_listed_plans:
        batch = source.take(min(source.batch, run.tuning.most_listed_plans - tally.count))
        if len(batch[0]) == 0:
            return None
        best = batch[0][0].astype(np.int64) if best is None else best
        tally.add(batch)
    return best


def tally_paths(instance: Staged, tally: Tally, within: Margin | None, ranking: PlanSource) -> None:
    """`ranking` lists the same plans, and the scale is exact if there is a margin.

    Under a floor on the score or on the weight, the states may far outnumber the plans. Then the
    ranking goes first, in case it soon ends.
    """
    run, floor, layout = tally.run, None, _Stages(instance)
    if layout.high < layout.low:
        return
    if within is not None or layout.low > 0:
        best = _list_first(tally, ranking)
        if best is None:
            return
        if within is not None:
            floor = floor_of(instance.scale, instance.score(best), within)
            floor -= instance.score(layout.origin)
    paths = _paths(layout.stages, layout.low, layout.high, floor, run)
    if paths is None or not run.reserve(8 * instance.length * tally.draws):
        return
    entries = np.zeros((instance.length, tally.draws), np.int64)
    tally.replace(count_paths(paths, run, entries, tally.seed), ranking.nothing())
    if tally.count and tally.draws and run.reason is None:
        entries += layout.origin[:, None]
        rows = entries.astype(instance.dtype).T.copy()
        scores = instance.points(rows)[:, 0]
        tally.replace(tally.count, (rows, instance.objectives(rows, scores)))
