"""Problems in which each stage takes one row of a table of costs."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from discopt._types import Array, Number
from discopt.problems._problem import Problem, read_senses
from discopt.problems.numbers._arrays import LIMIT, are_whole, first_where, too_large
from discopt.problems.numbers._prohibitive import fix_with_penalties
from discopt.problems.numbers._scale import WHOLE, Scale, fix_reals


def _fix(table: Array, sign: int, headroom: int) -> tuple[Array, Scale]:
    if table.dtype.kind == "f":
        with np.errstate(over="ignore"):
            reach = headroom * float(abs(table).max(axis=0, initial=0).sum())
        if reach >= 1e308 and (found := fix_with_penalties(table, table.shape[1], sign, headroom)):
            return found
        fixed, scale = fix_reals(table.ravel(), reach, table.shape[1], sign, "costs")
        return fixed.reshape(table.shape), scale
    ends = table.max(axis=0, initial=0).tolist(), table.min(axis=0, initial=0).tolist()
    if headroom * sum(max(high, -low) for high, low in zip(*ends, strict=True)) < LIMIT:
        return sign * table, WHOLE[sign]
    if found := fix_with_penalties(table, table.shape[1], sign, headroom):
        return found
    raise too_large("costs" if headroom == 1 else f"{headroom} times the costs")


class CostTable(Problem):
    costs: Array

    _tables: Array  #: (objectives, options, stages)
    _allowed: Array  #: bool, (options, stages)
    _first = 0  #: the least option; -1 is the last row

    def _take_costs(self, costs: Array, tables: Array, maximize: Any, headroom: int = 1) -> None:
        maximize, signs = read_senses(maximize, len(tables))
        best = costs == (np.reshape(signs, (-1, 1, 1)) if costs.ndim == 3 else signs[0]) * math.inf
        if best.any():
            raise ValueError(
                f"{first_where('costs', costs, best)}; only an infinitely bad cost, which forbids "
                "a pair, is allowed"
            )
        allowed = np.ascontiguousarray(np.isfinite(tables).all(axis=0))
        finite = np.where(allowed, tables, 0).astype(np.int64 if are_whole(costs) else float, "C")
        values, scales = zip(*map(_fix, finite, signs, [headroom] * len(signs)), strict=True)
        self.__dict__.update(
            costs=costs,
            maximize=maximize,
            _length=tables.shape[2],
            _tables=tables,
            _allowed=allowed,
            _values=values,
            _scales=scales,
        )

    def _misfits(self, plan: Array) -> Array:
        end = len(self._allowed) + self._first
        wrong: Array = (plan < self._first) | (plan >= end) | (plan != np.floor(plan))
        return wrong

    def evaluate(self, x: Any) -> Any:
        plan, stages = self._as_plan(x), np.arange(self._length)
        for i in np.flatnonzero(self._misfits(plan)):
            last = len(self._allowed) + self._first - 1
            raise ValueError(
                f"x[{i}] is {plan[i]}, but must be a whole number from {self._first} to {last}"
            )
        totals: list[Number] = [
            scale.objective(score)
            if scale.exact
            and self._allowed[plan, stages].all()
            and scale.is_precise(score := int(scores[plan, stages].sum()))
            else scale.add(table[plan, stages][None]).item(0)
            for table, scores, scale in zip(self._tables, self._values, self._scales, strict=True)
        ]
        return totals[0] if self.costs.ndim == 2 else np.array(totals)

    def _fits(self, plan: Array) -> bool:
        raise NotImplementedError

    def is_feasible(self, x: Any) -> bool:
        plan = self._as_plan(x)
        if self._misfits(plan).any():
            return False
        return bool(self._allowed[plan, np.arange(self._length)].all()) and self._fits(plan)

    def _box(self) -> tuple[Array, Array]:
        last = len(self._allowed) + self._first - 1
        return np.full(self._length, self._first), np.full(self._length, last)

    def _within(self, lower: Array, upper: Array) -> Problem:
        if self._first:
            raise TypeError("subset needs an assignment with no more rows than columns")
        options = np.arange(len(self._allowed))[:, None]
        return self._altered(_allowed=self._allowed & (options >= lower) & (options <= upper))

    def _terms(self, rows: Array) -> Array:
        terms: Array = self._tables[0][rows, np.arange(self._length)]
        return terms

    def _score(self, x: Array) -> int:
        return int(self._values[0][x, np.arange(self._length)].sum())

    def _points(self, rows: Array) -> Array:
        stages = np.arange(self._length)
        return np.stack([scores[rows, stages].sum(axis=1) for scores in self._values], axis=1)

    def _recompute(self, rows: Array) -> Array:
        return self._scales[0].add(self._terms(rows))

    def _magnitude(self, x: Array) -> float:
        return sum(abs(1.0 * self._terms(x)).tolist(), 0.0)

    def _smallest_term(self) -> float:
        return float(abs(1.0 * self.costs[self.costs != 0]).min(initial=1e300))

    def _sharpened(self, x: Array) -> Problem:
        gains = np.where(self._allowed, self._tables[0], 0) * self._scales[0].sign
        most = sum(gains.max(axis=0, initial=0).tolist(), 0.0)
        size = 1e3 * max(self._magnitude(x), self._smallest_term(), most)
        clipped = np.maximum(self.costs, -size) if self.maximize else np.minimum(self.costs, size)
        clipped = np.where(np.isfinite(self.costs), clipped, self.costs)
        if np.array_equal(clipped, self.costs):
            return self
        return type(self)(**{**self._arguments(), "costs": clipped})
