"""The twins for knapsacks take any model or program that has their form."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from discopt.problems import IntegerProgram, Problem
from discopt.problems.mip._reformulated import Reformulated

from ._exact import Choice, Exact, Row, Staged, staged_of
from ._program import Program, program_of
from ._twin import Run, Twin

#: A row's coefficients, and its lower and upper limits.
Range = tuple[list[Exact], Any, Any]
#: For each stage and each of its options, the values that the option gives to variables.
Options = list[list[dict[int, int]]]


def _ranges(program: Program) -> list[Range]:
    """The rows, with two opposite inequalities joined into one."""
    ranges: list[Range] = []
    for a, b in program.rows:
        opposite = [-w for w in a]
        for i, (row, low, high) in enumerate(ranges):
            if row == opposite and low == -math.inf and any(a):
                ranges[i] = row, -b, high
                break
        else:
            ranges.append((a, -math.inf, b))
    return ranges or [([0] * len(program.bounds), -math.inf, 0)]


def _staged(program: Program, options: Options, ranges: list[Range]) -> Staged:
    def table(numbers: list[Exact]) -> list[list[Exact]]:
        return [[sum(numbers[j] * v for j, v in each.items()) for each in own] for own in options]

    def decode(x: Choice) -> Choice:
        given = {j: v for own, k in zip(options, x, strict=True) for j, v in own[k].items()}
        return program.decode([given.get(j, 0) for j in range(len(program.bounds))])

    sign, gains = program.signs[0], table(program.gains[0])
    values = [
        [sign * (gain + program.constants[0] * (stage == 0)) for gain in own]
        for stage, own in enumerate(gains)
    ]
    rows = [Row(table(a), low, high) for a, low, high in ranges]
    return Staged(values, rows, sign > 0, False, program.whole[0], decode=decode)


def _stage_per_variable(program: Program, ranges: list[Range]) -> Staged:
    """A row with no negative weight limits each variable from 0 up, as a knapsack does."""
    bounds = list(program.bounds)
    for a, _, side in ranges:
        if all(w >= 0 and low >= 0 for w, (low, _) in zip(a, bounds, strict=True)):
            bounds = [
                (low, max(low, min(high, side // w)) if w else high)
                for w, (low, high) in zip(a, bounds, strict=True)
            ]
    options = [[{j: v} for v in range(low, high + 1)] for j, (low, high) in enumerate(bounds)]
    return _staged(program, options, ranges)


def _stage_per_choice(program: Program, ranges: list[Range]) -> Iterator[Staged]:
    """If every variable is in just one row that chooses one binary, those rows are stages."""
    choosing = [(a, low, high) for a, low, high in ranges if low == high == 1 and {*a} <= {0, 1}]
    members = [[j for j, w in enumerate(a) if w] for a, _, _ in choosing]
    options = [[{j: 1} for j in own if program.bounds[j][1] > 0] for own in members]
    others = [each for each in ranges if each not in choosing]
    once = sorted(j for own in members for j in own) == list(range(len(program.bounds)))
    if once and others and all(options) and not any(low for low, _ in program.bounds):
        yield _staged(program, options, others)


def knapsack_forms(problem: Problem) -> Iterator[Staged]:
    """Every way to see it as a knapsack or an allocation."""
    if not isinstance(problem, (IntegerProgram, Reformulated)):
        yield staged_of(problem)
    elif all((program := program_of(problem)).integer) and program.bounds:
        program = program.boxed()
        if any(low > high for low, high in program.bounds):
            yield Staged([[0]], [Row([[0]], -math.inf, -1)], True, False, True)
        else:
            ranges = _ranges(program)
            yield from _stage_per_choice(program, ranges)
            yield _stage_per_variable(program, ranges)


class OnKnapsacks(Twin):
    """A subclass says which form it takes, and solves that form by stage and option."""

    _needs = "a problem with one resource"

    def _fits(self, staged: Staged) -> bool:
        return len(staged.rows) == 1

    def _form_of(self, problem: Problem) -> Staged:
        for staged in filter(self._fits, knapsack_forms(problem)):
            return staged
        raise TypeError(
            f"{type(self).__name__} needs {self._needs}, or a model or program of that form, "
            f"not {problem!r}"
        )


class KnapsackSearch(OnKnapsacks):
    def _search_form(self, staged: Staged, run: Run) -> None:
        """As `_search`, with an option per stage in `run.best`."""
        raise NotImplementedError

    def _search(self, problem: Problem, run: Run) -> None:
        staged = self._form_of(problem)
        try:
            self._search_form(staged, run)
        finally:
            if run.best is not None:
                run.best = staged.decode(run.best[0]), run.best[1]
