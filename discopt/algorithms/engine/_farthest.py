"""Plans near the optimum, each as far as can be from those before it."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from discopt._margins import Margin, absolute, floor_of
from discopt._results import widened
from discopt._search import Optimization, Search
from discopt._types import Array, Batch, Bracket, Number, Positions
from discopt.problems._instance import Instance
from discopt.problems.mip._distances import kept_apart, takes_distance_rows
from discopt.sequences._source import PlanSource, joined
from discopt.sequences._within import worst_within

from ._projection import project

#: Where distance rows can be used, the plans are not listed if there seem to be more than this.
_MOST_LISTED = 4096


class Farthest(PlanSource):
    """The first plan is optimal. Each next one has the greatest least distance to those before it,
    and among such the best objective.

    If all the plans within the margin can be listed, it chooses among those. Otherwise it searches
    for the greatest distance at which a program with distance rows still has such a plan.
    """

    in_order = False

    def __init__(
        self,
        plans: PlanSource,
        on: Positions,
        within: Margin,
        improve: Callable[[Instance, Search], None],
    ) -> None:
        super().__init__(plans.instance, plans.run)
        self._plans, self._on, self._within, self._improve = plans, on, within, improve
        self._known = self.nothing()  #: the listed plans in order, and then those of the searches
        self._least = np.empty(0, np.int64)  #: by known plan, its least distance to the chosen
        self._chosen: list[Array] = []
        self._complete = False  #: all the plans within the margin are known
        self._reach = len(on)  #: no plan has a greater least distance
        self._most = 2**62

    def expect(self, count: int) -> None:
        self._most = count

    def bracket(self) -> Bracket:
        return self._opening or self._plans.bracket()

    def _list(self) -> None:
        may_search = takes_distance_rows(self.instance, self._on)
        batches, listed, last = [], 1, self.bound
        with self.run:
            while not (may_search and self._are_too_many(listed, last)):
                rows, objectives = self._plans.take(self.batch)
                if len(rows) == 0:
                    self._complete = self.run.reason is None
                    break
                batches.append((rows, objectives))
                listed, last = listed + len(rows), objectives.item(-1)
                if not self.run.reserve(4 * (rows.nbytes + objectives.nbytes) + 300):
                    break
        self._learn(batches)

    def _are_too_many(self, listed: int, last: Number) -> bool:
        """A guess, which takes the number of plans to grow as the cube of the margin."""
        width = absolute(self._within, self.bound)
        share = abs(last - self.bound) / width if width and listed >= 16 else 1
        return listed >= _MOST_LISTED * share**3

    def _learn(self, batches: list[Batch]) -> None:
        if not batches:
            return
        batch = joined(batches)
        part, least = project(batch[0], self._on), np.full(len(batch[0]), len(self._on) + 1)
        for x in self._chosen:
            np.minimum(least, self._distances(part, x), out=least)
        self._known = joined([self._known, batch]) if len(self._least) else batch
        self._least = np.append(self._least, least)

    def _distances(self, part: Array, x: Array) -> Array:
        distances: Array = np.count_nonzero(part != project(x[None], self._on), axis=1)
        return distances

    def _choose(self) -> Batch:
        """The best of the known plans that are farthest, unless all have been chosen."""
        rows, objectives = self._known
        if not self._least.any():
            return self.nothing()
        farthest = np.flatnonzero(self._least == self._least.max())
        pick = np.argmax if self.instance.maximize else np.argmin
        i = farthest[pick(objectives[farthest])] if self._chosen else 0
        self._chosen.append(widened(rows[i]))
        np.minimum(self._least, self._distances(project(rows, self._on), rows[i]), out=self._least)
        return rows[i : i + 1], objectives[i : i + 1]

    def _search_at(self, distance: int) -> bool:
        """Learn the best plan within the margin that keeps this distance, if there is one."""
        instance, optimum = self.instance, self._chosen[0]
        others = np.array(self._chosen)[:, list(self._on)].astype(np.int64)
        form = kept_apart(instance, self._on, others, distance, np.zeros(len(self._on), bool))
        floor = floor_of(instance.scale, instance.score(optimum), self._within)
        search = Optimization(form.inner, self.run, floor=floor)
        search.conduct(self._improve)
        if self.run.reason is None and not search.proved:
            raise ValueError("the numbers are too badly scaled to rank the plans")
        if search.x is None or search.score is None or search.score < floor:
            return False
        batch = self.batch_of(form.decode(search.x[None])[0])
        if not instance.scale.exact:
            worst = worst_within(self.bound, self._within, instance.maximize)
            if batch[1].item() < worst if instance.maximize else batch[1].item() > worst:
                return False
        self._learn([batch])
        return True

    def _search(self) -> None:
        """Make the next plan known. A distance that is too great is mostly quick to refute, and the
        greatest never rises from one plan to the next. So the search comes down from the last, in
        steps that double, and then bisects."""
        reached, misses = 0, 0  # a best plan at the distance `reached` is known
        while reached < self._reach and self.run.check_limits():
            known = max(int(self._least.max()), reached + 1)
            step = 2 ** max(misses - 2, 0) - 1
            distance = max(self._reach - step, (known + self._reach + 1) // 2)
            if self._search_at(distance):
                reached = int(self._least[-1])
            else:
                self._reach, misses = distance - 1, misses + 1

    def take(self, count: int) -> Batch:
        if not self._chosen:
            self._learn([batch for batch in [self._plans.take(1)] if len(batch[0])])
            self.bound = self._known[1].item(0) if len(self._least) else self._plans.bound
            self._opening = (self.bound, self.bound) if len(self._least) else None
            return self._choose()
        if len(self._least) == 1 and not self._complete:
            self._list()
        if not self._complete:
            self._search()
        return self._choose() if self.run.check_limits() else self.nothing()

    def unproved(self) -> Batch:
        """The farthest among the plans that are known, for as long as that takes little work."""
        if not self._chosen:
            rows, objectives = self._plans.unproved()
            return rows[:1], objectives[:1]
        affordable = max(2**26 // (self._known[0].size + 2**14), 1)
        batches = [self._choose() for _ in range(min(self._most - len(self._chosen), affordable))]
        return joined([batch for batch in batches if len(batch[0])] or [self.nothing()])
