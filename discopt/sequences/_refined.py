"""From the core's order, which is by rounded score, to the order of the user's own numbers."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from typing import Any

from discopt._arguments import UNLIMITED
from discopt._margins import Margin
from discopt._results import widened
from discopt._run import Run
from discopt._types import Array, Batch, Bracket, Number
from discopt.problems._instance import Instance
from discopt.problems.numbers._scale import PRECISION

from ._rank_and_evaluate import RankAndEvaluate
from ._source import PlanSource
from ._within import Within, worst_within

#: Lists a problem's plans by score, down to this distance from the best.
ByScore = Callable[[Any, Run, "Margin | None"], PlanSource]


def by_objective(
    by_score: ByScore, instance: Instance, run: Run, within: Margin | None
) -> PlanSource:
    instance.check_rankable()
    scale = instance.scale
    if scale.rough:
        return _Refined(by_score, instance, run, within)
    source = by_score(instance, run, within)
    return source if within is None or scale.exact else Within(source, within)


class BestKnown:
    """The best plan and the best bound so far, in the user's own numbers.

    Where rounding could reorder plans, the scale is refined and the search repeated. This keeps
    what the earlier searches found. A sharpened problem gives the plans that beat `x` their true
    objectives, so its searches can report to this too.
    """

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._better, self._tighter = (max, min) if instance.maximize else (min, max)
        self.x: Array | None = None
        self.objective: Number | None = None
        self.bound: Number = math.inf if instance.maximize else -math.inf
        self._shown: Number | None = None

    def offer(self, x: Array) -> None:
        objective = self._instance.evaluate(x)
        if self.objective is None or self._better(self.objective, objective) != self.objective:
            self.x, self.objective = widened(x), objective

    def tighten(self, bound: Number) -> None:
        self.bound = self._tighter(self.bound, bound)

    def bracket(self, current: Callable[[], Bracket]) -> Bracket:
        """Together with the search that is under way."""
        incumbent, bound = current()
        known = [each for each in (self._shown, self.objective, incumbent) if each is not None]
        self._shown = self._better(known, default=None)
        return self._shown, self._tighter(self.bound, bound)

    def is_optimal(self) -> bool:
        """Whether the bound rules out a better plan: for floats, to the promised precision."""
        if self.objective is None or abs(self.bound) == math.inf:
            return False
        doubt = (self.bound - self.objective) * (1 if self._instance.maximize else -1)
        if isinstance(self.objective, int):
            return doubt < 1
        room = doubt / PRECISION
        return room <= abs(self.objective) or room <= self._instance.smallest_term()

    def rank(self, relaxed: PlanSource, gap: float = 0) -> RankAndEvaluate:
        """The plans of a sharpened problem, whose objectives are only bounds, in the true order."""
        instance = self._instance

        def evaluate(rows: Array, bounds: list[Number]) -> list[Number | None]:
            return list(bounds if (true := instance.recompute(rows)) is None else true.tolist())

        widen = relaxed.instance.scale.widen
        scheme = RankAndEvaluate(
            instance, relaxed.run, relaxed, evaluate, vectorized=True, widen=widen, gap=gap
        )
        scheme.tighten(self.bound)
        return scheme


class _Refined(PlanSource):
    """For values so far apart in size that rounding could reorder plans: treat the scores as
    bounds only, on a scale fitted to the best plan."""

    def __init__(
        self, by_score: ByScore, instance: Instance, run: Run, within: Margin | None
    ) -> None:
        super().__init__(instance, run)
        self._by_score, self._within = by_score, within
        self._known = BestKnown(instance)
        self._relaxed = by_score(instance, run, None)
        self._scheme: RankAndEvaluate | None = None
        self._expected = UNLIMITED

    def expect(self, count: int) -> None:
        self._expected = count

    def _sharpen(self) -> Array:
        """Refine the scale for as long as that helps. Returns the plans taken from the last."""
        known = self._known
        while True:
            rows = self._relaxed.take(1)[0]
            for x in rows if len(rows) else self._relaxed.unproved()[0][:1]:
                known.offer(x)
            known.tighten(self._relaxed.bracket()[1])
            self.bound, relaxation = known.bound, self._relaxed.instance
            if known.x is None or len(rows) == 0:
                return rows
            if (sharper := relaxation.sharpened(known.x)) is relaxation:
                return rows
            self._relaxed = self._by_score(sharper, self.run, None)

    def take(self, count: int) -> Batch:
        if self._scheme is None:
            rows = self._sharpen()
            if len(rows) == 0:
                return self.nothing()
            scheme = self._known.rank(self._relaxed)
            scheme.expect(self._expected)
            if self._within is not None:
                maximize = self.instance.maximize
                scheme.restrict(partial(worst_within, within=self._within, maximize=maximize))
            scheme.hold(rows[0], self.instance.evaluate(rows[0]))
            self._scheme = scheme
        batch = self._scheme.take(count)
        self.bound = self._scheme.bound
        return batch

    def bracket(self) -> Bracket:
        return self._known.bracket((self._scheme or self._relaxed).bracket)

    def unproved(self) -> Batch:
        if self._scheme is not None:
            return self._scheme.unproved()
        return self.nothing() if self._known.x is None else self.batch_of(self._known.x)
