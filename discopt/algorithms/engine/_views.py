"""One problem seen as another, with the same scores; and any linear problem as a program."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from discopt._run import Run
from discopt._search import Search
from discopt._types import Array, Batch, Bracket, Number
from discopt.problems import (
    Allocation,
    GeneralizedAssignment,
    IntegerProgram,
    Knapsack,
    LinearAssignment,
    Problem,
)
from discopt.problems._problem import P
from discopt.problems.mip._reformulated import Reformulated
from discopt.problems.mip._rows import LARGEST_COUNT, Rows, Variables, joined, whole_rows
from discopt.problems.numbers._arrays import LIMIT
from discopt.problems.numbers._matrix import compressed, from_entries
from discopt.problems.numbers._scale import WHOLE
from discopt.sequences._source import PlanSource

from ._algorithm import Algorithm

LINEAR = "a linear problem, such as an IntegerProgram or a Knapsack"


class Reformulation(NamedTuple):
    """`encode` takes a plan to the inner problem's; `decode` takes a batch of those back."""

    inner: Any
    encode: Callable[[Array], Array]
    decode: Callable[[Array], Array]


def stand_in(kind: type[P], outer: Problem, decode: Callable[[Array], Array], **fields: Any) -> P:
    """A problem for solvers only, built from fixed-point fields."""
    inner = object.__new__(kind)
    inner.__dict__.update(
        fields,
        maximize=outer.maximize,
        _scales=outer._scales,
        _recompute=lambda rows: outer._recompute(decode(rows)),
    )
    return inner


def search_through(view: Reformulation, algorithm: Algorithm, search: Search) -> None:
    fallback, score = view.inner._fallback()
    inner = fallback if search.score is None else np.array(view.encode(search.plan), fallback.dtype)
    with search.through(inner, view.decode):
        if score is not None:
            search.offer(fallback, score)
        algorithm._search(view.inner, search)


class Decoded(PlanSource):
    """The plans of a view's inner problem, as the outer one's."""

    def __init__(self, problem: Problem, source: PlanSource, view: Reformulation) -> None:
        super().__init__(problem, source.run)
        self._source, self._decode = source, view.decode

    def _convert(self, batch: Batch) -> Batch:
        inner, objectives = batch
        rows = np.empty((len(inner), self.problem._length), self.problem._row_type)
        for first in range(0, len(rows), self.batch):
            rows[first : first + self.batch] = self._decode(inner[first : first + self.batch])
        self.bound = self._source.bound
        return rows, objectives

    def take(self, count: int) -> Batch:
        return self._convert(self._source.take(count))

    def top(self, count: int) -> Batch:
        rows, objectives = self._source.top(count)
        row_bytes = max(self.problem._length * self.problem._row_type.itemsize, 1)
        kept = max(self.run.spare_bytes // row_bytes, 1)
        self.run.reserve(len(rows) * row_bytes)
        return self._convert((rows[:kept], objectives[:kept]))

    def expect(self, count: int) -> None:
        self._source.expect(count)

    def bracket(self) -> Bracket:
        return self._source.bracket()

    def unproved(self) -> Batch:
        return self._convert(self._source.unproved())


def is_linear(problem: Problem) -> bool:
    if isinstance(problem, Reformulated):
        return problem._keys is None
    kinds = IntegerProgram, Knapsack, Allocation, GeneralizedAssignment, LinearAssignment
    return isinstance(problem, kinds)


def _program(
    outer: Problem, decode: Callable[[Array], Array], rows: Rows, upper: Array, gains: Any
) -> IntegerProgram:
    count = len(upper)
    return stand_in(
        IntegerProgram,
        outer,
        decode,
        names=None,
        _length=count,
        _rows=rows,
        _row_scales=[WHOLE[1]] * len(rows.lengths),
        _variables=Variables(np.zeros(count), 1.0 * upper, np.ones(count, bool)),
        _values=tuple(np.append(row, 0) for row in gains),
        _mixed=False,
    )


def choice_maps(stages: Array, options: Array, length: int) -> tuple[Any, Any]:
    """Between an option per stage and a binary per option, given each binary's stage and option.
    The first takes one plan, the second a batch."""

    def to_binaries(plan: Array) -> Array:
        binaries: Array = (plan[..., stages] == options).astype(np.int8)
        return binaries

    def to_options(rows: Array) -> Array:
        plans = np.zeros((len(rows), length), np.int64)
        row, column = np.nonzero(rows)
        plans[row, stages[column]] = options[column]
        return plans

    return to_binaries, to_options


def _choices(
    problem: Problem, stages: Array, options: Array, rows: Rows, gains: Any
) -> Reformulation:
    encode, decode = choice_maps(stages, options, problem._length)
    ones = np.ones(len(stages), np.int64)
    once = from_entries(stages, np.arange(len(ones)), ones, (problem._length, len(ones)))
    rows = joined(rows, whole_rows(once, 1, 1))
    return Reformulation(_program(problem, decode, rows, ones, gains), encode, decode)


def as_program(problem: Problem) -> Reformulation:
    """A linear problem as an `IntegerProgram`."""
    same = np.asarray
    if isinstance(problem, Reformulated):
        return Reformulation(problem._program, problem._encode, problem._decode)
    if isinstance(problem, Knapsack):
        if problem._most.max(initial=0) > LARGEST_COUNT:
            raise ValueError("for this algorithm at most 2**50 copies may fit; limit copies")
        used = problem._most > 0
        rows = whole_rows(
            compressed(np.stack(problem._weights) * used), -LIMIT, problem._capacities
        )
        gains = [row * used for row in problem._values]
        return Reformulation(_program(problem, same, rows, problem._most, gains), same, same)
    if isinstance(problem, Allocation):
        stages = np.repeat(np.arange(problem._length), np.diff(problem._starts))
        rows = whole_rows(compressed(np.stack(problem._weights)), problem._lows, problem._highs)
        options = np.arange(len(stages)) - problem._starts[stages]
        return _choices(problem, stages, options, rows, problem._values)
    if isinstance(problem, GeneralizedAssignment):
        jobs, agents = np.nonzero(problem._allowed.T)
        resources, count = problem._capacities.shape
        places = (agents + count * np.arange(resources)[:, None]).ravel()
        loads = from_entries(
            places,
            np.tile(np.arange(len(jobs)), resources),
            problem._weights[:, agents, jobs].ravel(),
            (resources * count, len(jobs)),
        )
        rows = whole_rows(loads, -LIMIT, problem._capacities.ravel())
        return _choices(problem, jobs, agents, rows, [row[agents, jobs] for row in problem._values])
    if isinstance(problem, LinearAssignment):
        stages, columns = np.nonzero(problem._allowed.T)
        count, ones = len(problem._allowed) + problem._first, np.ones_like(stages)
        used = columns < count
        once = from_entries(columns[used], np.flatnonzero(used), ones[used], (count, len(ones)))
        rows = whole_rows(once, 1 if count < problem._length else -LIMIT, 1)
        gains = [row[columns, stages] for row in problem._values]
        return _choices(problem, stages, np.where(used, columns, -1), rows, gains)
    return Reformulation(problem, same, same)


class OnPrograms(Algorithm):
    """An algorithm for integer programs, which takes the other linear problems as such."""

    def _search_program(self, program: IntegerProgram, search: Search) -> None:
        raise NotImplementedError

    def _rank_program(self, program: IntegerProgram, run: Run, within: Number | None) -> PlanSource:
        raise NotImplementedError

    def _search(self, problem: Problem, search: Search) -> None:
        if isinstance(problem, IntegerProgram):
            self._search_program(problem, search)
        else:
            search_through(as_program(problem), self, search)

    def _by_score(self, problem: Problem, run: Run, within: Number | None) -> PlanSource:
        if isinstance(problem, IntegerProgram):
            return self._rank_program(problem, run, within)
        view = as_program(problem)
        return Decoded(problem, self._rank_program(view.inner, run, within), view)
