"""The book's plan sequences for kitting."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from discopt._run import Run
from discopt._types import Array, Batch
from discopt.algorithms.engine._relaxation_ranking import RelaxationRanking
from discopt.algorithms.knapsack.published._separable import SeparableOrdering
from discopt.algorithms.mip.published._surrogate_sequence import SurrogateSequence
from discopt.problems import Allocation, IntegerProgram
from discopt.problems.nonlinear._instances import KittingInstance
from discopt.problems.nonlinear._polytope import Polytope
from discopt.sequences._source import NoPlans, PlanSource
from discopt.sequences._walk import Walk

_ROOM = 1 + 1e-9


def _most_runs(instance: KittingInstance) -> Array:
    """Where nothing else limits a process, no more runs are needed than would make everything."""
    wanted = 1.0 * instance.needs @ instance.most_products
    enough = np.ceil(wanted[:, None] / np.where(instance.yields > 0, instance.yields, math.inf))
    unlimited = (instance.max_runs == math.inf) & ~instance.usage.any(axis=0)
    return np.where(unlimited, enough.max(axis=0, initial=0), instance.max_runs)


class _WholeRuns:
    """The book's sequence of Y, by the blocks that they yield in all."""

    def __init__(self, instance: KittingInstance, run: Run) -> None:
        self._instance, self._run = instance, run
        most = _most_runs(instance)
        program = IntegerProgram(
            instance.yields.sum(axis=0),
            instance.usage,
            instance.stock,
            bounds=np.stack([np.zeros(len(most)), most], axis=1),
            maximize=True,
        )
        ordering = SurrogateSequence(weights=[1] * len(instance.stock))
        self._source = ordering._plans(program._instance, run, None)
        self._runs, self._totals = self._source.take(1)
        self.total = self._totals.item(0) if len(self._totals) else 0

    def supply(self, wanted: Array) -> Array | None:
        first = 0
        while first < len(self._runs):
            runs = self._runs[first:]
            room = 1 if self._instance.yields.dtype.kind == wanted.dtype.kind == "i" else 1 + 1e-12
            for k in np.flatnonzero((runs @ self._instance.yields.T * room >= wanted).all(axis=1)):
                found: Array = runs[k]
                return found
            first = len(self._runs)
            if self._totals[-1] * _ROOM >= wanted.sum():
                runs, self._totals = self._source.take(min(first, self._source.batch))
                self._totals = self._totals if len(runs) else np.array([-1])
                self._run.reserve(runs.nbytes)
                self._runs = np.vstack([self._runs, runs])
        return None


class _RealRuns:
    def __init__(self, instance: KittingInstance, run: Run) -> None:
        self._instance, self._run = instance, run
        gains = instance.yields.sum(axis=0)
        runs = self._best(-1.0 * gains, np.zeros(len(instance.needs)))
        self.total = 0.0 if runs is None else float(gains @ runs)

    def _best(self, costs: Array, wanted: Array) -> Array | None:
        instance, most = self._instance, _most_runs(self._instance)
        rows, sides = (
            np.vstack([instance.usage, -instance.yields]),
            np.append(instance.stock, -wanted),
        )
        bounds = np.stack([np.zeros(len(most)), most], axis=1)
        walk = Walk(Polytope(len(most), rows, sides, None, None, bounds), self._run)
        walk.start(costs)
        return next(iter(walk.take(1)), None)

    def supply(self, wanted: Array) -> Array | None:
        return self._best(np.zeros(len(self._instance.max_runs)), wanted)


class _Supplied(PlanSource):
    """The products in order, each with runs that supply it if there are any."""

    def __init__(self, instance: KittingInstance, run: Run) -> None:
        super().__init__(instance, run)
        self._needs = instance.needs
        self._runs = (_WholeRuns if instance.integer_runs else _RealRuns)(instance, run)
        counts = [np.arange(most + 1) for most in instance.most_products.tolist()]
        self._source: PlanSource = NoPlans(instance, run)
        values = [
            table[own] if table.ndim else table * own
            for table, own in zip(instance.values, counts, strict=True)
        ]
        weights = list(map(np.multiply, instance.needs.sum(axis=0), counts))
        relaxation = Allocation(values, weights, self._runs.total * _ROOM, maximize=True)._instance
        if run.reason is None:
            self._source = SeparableOrdering()._plans(relaxation, run, None)

    def take(self, count: int) -> Batch:
        rows, values = self._source.take(1)
        self.bound = self._source.bound
        if len(rows) == 0:
            return self.nothing()
        runs = self._runs.supply(self._needs @ rows[0].astype(np.int64))
        if self.run.reason is not None:
            return self.nothing()
        if runs is None:
            runs = np.full(self.instance.length - rows.shape[1], -1)  # which is never feasible
        return np.append(rows[0], runs).astype(self.instance.dtype)[None], values


@dataclass(frozen=True)
class KittingSequence(RelaxationRanking[KittingInstance]):
    """Lists the products that the most blocks in all would allow, until some runs supply one.

    Emelichev and Komlik's V §4. Whole runs come from a sequence of their own, by the blocks that
    they yield; other runs, from a linear program. The counters are ``evaluated`` and ``accepted``,
    and the sums of those of its orderings.
    """

    _needs = "a Kitting"
    _takes = KittingInstance

    def _relaxed(self, instance: KittingInstance, run: Run) -> PlanSource:
        # Its tables have an entry per count.
        if not run.reserve(40 * sum(instance.most_products.tolist())):
            return NoPlans(instance, run)
        return _Supplied(instance, run)
