"""Counting a set of plans and drawing from it, which `count` and `sample` share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from discopt._counts import Count, Sample, too_large
from discopt._results import Status
from discopt._run import Run
from discopt._types import Array, Batch
from discopt.problems._instance import Instance, Reformulation
from discopt.sequences._source import NoPlans, PlanSource, joined

#: The draws are brought up to date after this many plans, or as many as there are draws.
_LEAST_BLOCK = 1024


class Tally:
    """The number of plans met so far, and independent uniform draws from among them.

    Each draw is a reservoir of one plan: a new block of m plans out of N in all takes it over with
    probability m / N. The blocks have a fixed size, so that a seed gives the same draws however
    the plans are batched.
    """

    def __init__(self, instance: Instance, run: Run, draws: int = 0, seed: int = 0) -> None:
        self.instance, self.run, self.draws, self.seed = instance, run, draws, seed
        self.count = 0
        self.unbounded = False
        self._drawn = NoPlans(instance, run).nothing()
        self._waiting: list[Batch] = []
        self._weighed = 0  # how many plans have had their chance to be drawn
        self._random = np.random.default_rng(seed) if draws else None

    def add(self, batch: Batch) -> None:
        self.count += len(batch[0])
        if self.draws:
            self._waiting.append(batch)
            block = max(self.draws, _LEAST_BLOCK)
            while self.count - self._weighed >= block:
                self._weigh(block)

    def add_all(self, source: PlanSource) -> None:
        while self.run.check_limits() and len((batch := source.take(source.batch))[0]):
            self.add(batch)

    def _weigh(self, size: int) -> None:
        """Give this many of the waiting plans their chance."""
        assert self._random is not None
        rows, objectives = joined(self._waiting)
        self._waiting = [(rows[size:], objectives[size:])]
        self._weighed += size
        picks = self._random.integers(self._weighed, size=self.draws)
        block = rows[:size], objectives[:size]
        rows, objectives = joined([block, self._drawn]) if len(self._drawn[0]) else block
        picks = np.where(picks < size, picks, size + np.arange(self.draws))
        self._drawn = rows[picks], objectives[picks]

    def drawn(self) -> Batch:
        """The draws from all the plans so far; none if the run has stopped."""
        if self.run.reason is not None:
            return NoPlans(self.instance, self.run).nothing()
        if self.draws and self.count > self._weighed:
            self._weigh(self.count - self._weighed)
        return self._drawn

    def replace(self, count: int, drawn: Batch) -> None:
        """Take the outcome of a method that has started afresh on the same set."""
        self.count = self._weighed = max(self.count, count)
        self._drawn, self._waiting = drawn, []

    @contextmanager
    def through(self, reformulation: Reformulation[Any]) -> Iterator[Tally]:
        """A tally for a reformulation that has just one plan for each of the instance's."""
        instance, inner = self.instance, Tally(reformulation.inner, self.run, self.draws, self.seed)
        try:
            yield inner
        finally:
            self.count = inner.count
        rows, objectives = inner.drawn()
        if len(rows):
            plans: Array = reformulation.decode(rows).astype(instance.dtype)
            true = None if instance.scale.exact else instance.recompute(plans)
            self.replace(inner.count, (plans, objectives if true is None else true))

    def reserve(self) -> bool:
        """Count the memory of the draws, the waiting plans, and the copies that join them."""
        row_bytes = self.instance.length * self.instance.dtype.itemsize + 16
        return self.run.reserve(4 * self.draws * row_bytes)

    @property
    def status(self) -> Status:
        if self.unbounded:
            return Status.UNBOUNDED
        return self.run.reason or (Status.OPTIMAL if self.count else Status.INFEASIBLE)

    def as_count(self) -> Count:
        return Count(self.status, self.count, self.run.stats)

    def as_sample(self) -> Sample:
        drawn = NoPlans(self.instance, self.run).nothing()
        with self.run:
            drawn = drawn if self.unbounded else self.drawn()
        if not self.draws:
            return Sample(Status.OPTIMAL, *drawn, 0, self.run.stats)
        reason = None if self.run.reason is None else too_large(self.count)
        return Sample(self.status, *drawn, self.count, self.run.stats, reason)
