"""Steady ore quality over a shift (Emelichev and Komlik, VI §3)."""

from __future__ import annotations

import math
from copy import copy
from functools import partial
from typing import Any

import numpy as np

from discopt._types import Array, Number
from discopt.problems.mip._instance import ProgramInstance
from discopt.problems.models._instance import Loads, ShiftInstance

from ._builder import Builder, Row, Terms, ratio
from ._cells import ceiling, label
from ._input import Axis, Table, grouped, numbers, periods_of
from ._model import Model
from ._report import Report, Schedule


def _names(cell: Any, where: str) -> list[Any]:
    return [label(each, where) for each in (cell if isinstance(cell, list) else [cell])]


class OreQuality(Model):
    """Choose when each face of a mine ships ore, to keep each level's grade near its target.

    The objective is the greatest deviation of the mean grade, over all levels and intervals. A
    level that ships nothing in an interval has no grade there. A plan `x` holds, face after face,
    1 for each interval in which the face ships. It is a `Schedule` whose ``loads`` are the grades
    by level, and has the ``tonnage`` by face.

    Parameters
    ----------
    faces : table
        Columns ``grade`` and ``target``, the least tonnage for the shift; optionally ``level``,
        and ``conveyor``: one name, or a list of those that its ore passes over.
    output : by face, and perhaps by interval
        What it ships in an interval in which it works.
    intervals : int, or their names
    target_grade : by level
    shaft_capacity : by level, and perhaps by interval; optional
    conveyor_capacity : by conveyor, and perhaps by interval; optional

    Examples
    --------
    >>> import discopt
    >>> faces = {"grade": [20, 30, 26], "target": [10, 10, 10]}
    >>> discopt.solve(OreQuality(faces, 10, 2, 25, shaft_capacity=20)).objective
    1.0
    """

    #: For each level and interval: tonnage times deviation, and tonnage.
    _grades: list[Row]
    _base: Builder

    def __init__(
        self,
        faces: Any,
        output: Any,
        intervals: Any,
        target_grade: Any,
        *,
        shaft_capacity: Any = None,
        conveyor_capacity: Any = None,
    ) -> None:
        faces, output, intervals, target_grade, shaft_capacity, conveyor_capacity = self._keep(
            faces=faces,
            output=output,
            intervals=intervals,
            target_grade=target_grade,
            shaft_capacity=shaft_capacity,
            conveyor_capacity=conveyor_capacity,
        )
        table = Table(faces, "faces", "face", "grade target level conveyor")
        faces, intervals = table.axis, periods_of(intervals, "intervals", "interval")
        grades, count = table.column("grade"), len(intervals)
        on_level = grouped(table.column("level", label) if "level" in table else [0] * len(faces))
        on_belt: dict[Any, list[int]] = {}
        for i, own in enumerate(table.column("conveyor", _names, [])):
            for name in dict.fromkeys(own):
                on_belt.setdefault(name, []).append(i)
        if conveyor_capacity is not None and "conveyor" not in table:
            raise ValueError("conveyor_capacity needs a column 'conveyor' in faces")
        levels, belts = Axis(on_level, "level"), Axis(on_belt, "conveyor")
        output = numbers(output, "output", faces, intervals)
        targets = numbers(target_grade, "target_grade", levels)
        builder = Builder([[1] * (tons > 0) for row in output for tons in row], binary=True)

        def shipped(members: list[int], t: int, factors: Any = None) -> Terms:
            return {
                j: output[i][t] * (factors[i] if factors else 1)
                for i in members
                for j in builder.columns[i * count + t].values()
            }

        self._store(output=output, grades=grades, targets=table.column("target"), capacities=[])
        self._store(levels=list(on_level.values()), target_grades=targets, horizon=count)
        for i, least in enumerate(self._data.targets):
            tons = {j: a for t in range(count) for j, a in shipped([i], t).items()}
            builder.limit(f"the target of {faces.name(i)}", tons, least)
        for kind, given, axis, members in (
            ("shaft", shaft_capacity, levels, on_level),
            ("conveyor", conveyor_capacity, belts, on_belt),
        ):
            capacity = numbers(
                given, f"{kind}_capacity", axis, intervals, read=ceiling, default=math.inf
            )
            for k, own in enumerate(members.values()):
                self._data.capacities.append((own, capacity[k]))
                name = f"the {'shaft' if kind == 'shaft' else 'capacity'} of {axis.name(k)}"
                for t, most in enumerate(capacity[k]):
                    builder.limit(f"{name} in {intervals.name(t)}", shipped(own, t), high=most)
        rows, worst = [], 0
        for own, target in zip(on_level.values(), targets, strict=True):
            deviations = [grade - target for grade in grades]
            worst = max(worst, *(abs(deviations[i]) for i in own))
            rows += [
                Row(shipped(own, t, deviations), 0, 0, 0, shipped(own, t)) for t in range(count)
            ]
        self._set(_grades=rows, _base=builder)
        shift = partial(
            ShiftInstance, minimax=True, program_below=self._program_below, faces=len(faces)
        )
        self._finish(*self._with_deviation(worst), [False], faces, levels, intervals, kind=shift)

    def _with_deviation(self, most: Any) -> tuple[Builder, list[Terms]]:
        """Add the deviation, and for each binary a variable that is at most their product."""
        builder = copy(self._base)
        builder.upper, builder.integer, builder.rows = (
            builder.upper[:],
            builder.integer[:],
            builder.rows[:],
        )
        count = len(builder.upper)
        deviation, *products = (builder.variable(most, integer=False) for _ in range(count + 1))
        for j, product in enumerate(products):
            builder.row({product: 1, deviation: -1}, high=0)
            builder.row({product: 1, j: -most}, high=0)
        for row in self._grades:
            allowance = {products[j]: -tons for j, tons in (row.gives or {}).items()}
            for sign in (1, -1):
                builder.row({j: sign * a for j, a in row.terms.items()} | allowance, high=0)
        return builder, [{deviation: 1}]

    def _program_below(self, objective: Number) -> ProgramInstance:
        # A round figure just above keeps the rows in short numbers.
        digits = 10 ** (3 - math.floor(math.log10(objective)))
        most = ratio(math.floor(objective * digits) + 1, ratio(digits, 1))
        builder, goals = self._with_deviation(most)
        return builder.program(goals, [False])[0]._instance

    def _deviations(self, x: Any) -> list[Any]:
        """None where nothing is shipped."""
        on = [x[i] for i, _, j in self._base.options if j >= 0]
        sums = [
            [sum(a for j, a in terms.items() if on[j]) for terms in (row.terms, row.gives or {})]
            for row in self._grades
        ]
        return [ratio(excess, tons) if tons else None for excess, tons in sums]

    def _complete(self, x: Array) -> list[Number]:
        worst = float(max((abs(each) for each in self._deviations(x.tolist()) if each), default=0))
        stages, columns = self._instance.stages, self._instance.columns
        return [worst, *(worst * x[stages[columns >= 0]]).tolist()]

    def _make_loads(self) -> Loads:
        return self._base.loads([row for _, row in self._base.limits] + self._grades)

    def _report(self, x: list[int]) -> Report:
        faces, levels, intervals = (axis.labels for axis in self._axes)
        works = [np.flatnonzero(own).tolist() for own in np.reshape(x, (-1, len(intervals)))]
        tonnage = [
            sum(row[t] for t in own) for row, own in zip(self._data.output, works, strict=True)
        ]
        active = [[intervals[t] for t in own] for own in works]
        deviations = iter(self._deviations(x))
        return Schedule(
            {
                "face": list(faces),
                "tonnage": tonnage,
                "intervals": [" ".join(map(str, own)) for own in active],
            },
            periods=intervals,
            active=dict(zip(faces, active, strict=True)),
            loads={
                level: [
                    math.nan if (d := next(deviations)) is None else target + d for _ in intervals
                ]
                for level, target in zip(levels, self._data.target_grades, strict=True)
            },
            tonnage=dict(zip(faces, tonnage, strict=True)),
            _quantity="grade",
        )
