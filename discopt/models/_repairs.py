"""Repair schedules for a power system (Emelichev and Komlik, VI §4)."""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from discopt._arguments import choice_argument
from discopt._types import Array, Number
from discopt.problems.models._instance import Loads, RepairsInstance

from ._builder import Builder, Row, Terms, ratio
from ._cells import ceiling, count, label, signed
from ._input import REQUIRED, Axis, Table, grouped, numbers, periods_of
from ._model import Model, spans
from ._report import Report, Schedule


class RepairSchedule(Model):
    """Choose when each unit goes out for repair, in one stretch.

    Two units of one type at one station are never out together. A plan `x` holds the position of
    each unit's first period. It is a `Schedule` whose ``loads`` are the ``units`` out, their
    ``staff`` and the ``outage``; and has the ``starts`` by name, its ``cost`` and ``violation``.

    Parameters
    ----------
    units : table
        Column ``duration``, in periods. Optionally the ``earliest`` and ``latest`` start, ``type``,
        ``station``, the ``staff`` that it needs, and the ``power`` that is lost.
    cost : by unit, and perhaps by period
        For each period in which it is out.
    periods : int, or their names
    max_at_once : by type, and perhaps by period; optional
    max_staff, max_outage : by period, optional
    goal : {"cost", "violation"}
        ``"violation"`` lets plans break the limits, and minimises the greatest excess as a share
        of its limit; or as it stands, where the limit is 0.

    Examples
    --------
    >>> import discopt
    >>> units = {"T1": {"duration": 2, "power": 300}, "T2": {"duration": 1, "power": 200}}
    >>> cost = [[4, 1, 2], [5, 1, 9]]
    >>> problem = RepairSchedule(units, cost, ["Jun", "Jul", "Aug"], max_outage=400)
    >>> discopt.solve(problem).starts
    {'T1': 'Jul', 'T2': 'Jun'}
    """

    _costs: Terms
    _caps: list[Row]

    def __init__(
        self,
        units: Any,
        cost: Any,
        periods: Any,
        *,
        max_at_once: Any = None,
        max_staff: Any = None,
        max_outage: Any = None,
        goal: str = "cost",
    ) -> None:
        units, cost, periods, max_at_once, max_staff, max_outage, goal = self._keep(
            units=units,
            cost=cost,
            periods=periods,
            max_at_once=max_at_once,
            max_staff=max_staff,
            max_outage=max_outage,
            goal=goal,
        )
        choice_argument(goal, "goal", ("cost", "violation"))
        table = Table(units, "units", "unit", "duration earliest latest type station staff power")
        units, periods = table.axis, periods_of(periods, "periods", "period")
        durations, horizon = table.column("duration", count), len(periods)
        windows = zip(
            table.column("earliest", periods.place, 0),
            table.column("latest", periods.place, horizon),
            durations,
            strict=True,
        )
        builder = Builder(
            [range(first, min(last, horizon - length) + 1) for first, last, length in windows]
        )
        for i in (i for i, own in enumerate(builder.columns) if not own):
            raise ValueError(
                f"{units.name(i)} has no start, from its earliest to its latest, "
                f"that lets it end in time"
            )
        cost = numbers(cost, "cost", units, periods, read=signed)
        costs = {
            j: sum(cost[i][t : t + durations[i]])
            for i, own in enumerate(builder.columns)
            for t, j in own.items()
        }
        amounts = {
            "units": [1] * len(units),
            "staff": table.column("staff", default=0 if max_staff is None else REQUIRED),
            "outage": table.column("power", default=0 if max_outage is None else REQUIRED),
        }
        kinds = table.column("type", label, None if max_at_once is None else REQUIRED)
        stations, everyone = table.column("station", label, None), list(range(len(units)))
        types = Axis(grouped(kinds), "type")
        at_once = numbers(
            max_at_once, "max_at_once", types, periods, read=ceiling, default=math.inf
        )
        caps = [
            (f"the number out of {types.name(k)}", own, "units", at_once[k])
            for k, own in enumerate(grouped(kinds).values())
        ]
        places = [
            None if at is None else (kind, at) for kind, at in zip(kinds, stations, strict=True)
        ]
        for (kind, at), own in grouped(places).items():
            name = (
                "the number out" + f" of type {kind!r}" * (kind is not None) + f" at station {at!r}"
            )
            caps += [(name, own, "units", [1] * horizon)] * (len(own) > 1)
        for key, given in (("staff", max_staff), ("outage", max_outage)):
            most = numbers(given, f"max_{key}", periods, read=ceiling, default=math.inf)
            caps.append((f"the {key}", everyone, key, most))
        for name, members, key, most in caps:
            for t, side in enumerate(most):
                out = {
                    j: amounts[key][i]
                    for i in members
                    for start, j in builder.columns[i].items()
                    if start <= t < start + durations[i]
                }
                builder.limit(f"{name} in {periods.name(t)}", out, high=side)
        rows = [row._replace(give=row.high or 1) for _, row in builder.limits]
        self._set(_costs=costs, _caps=rows)
        self._store(durations=durations, cost=cost, caps=caps, amounts=amounts, goal=goal)
        self._store(starts=[list(own) for own in builder.columns])
        if goal == "violation":
            level = builder.variable(
                max([0, *(ratio(sum(r.terms.values()), r.give) for r in rows)]), integer=False
            )
            builder.rows = [
                (Row(row.terms | {level: -row.give}, high=row.high), None) for row in rows
            ]
            costs = {level: 1}
        kind = partial(RepairsInstance, minimax=goal == "violation")
        self._finish(builder, [costs], [False], units, periods, kind=kind)

    def _violation(self, x: Any) -> Any:
        on = {own[start] for own, start in zip(self._builder.columns, x, strict=True)}
        excesses = (
            (sum(a for j, a in r.terms.items() if j in on) - r.high, r.give) for r in self._caps
        )
        return max([0, *(ratio(*pair) for pair in excesses if pair[0] > 0)])

    def _complete(self, x: Array) -> list[Number]:
        return [float(self._violation(x.tolist()))] if self._instance.minimax else []

    def _make_loads(self) -> Loads:
        return self._builder.loads(self._caps, self._costs)

    def _report(self, x: list[int]) -> Report:
        units, periods = self._axes
        active = spans(units, periods, x, self._data.durations)
        costs = [
            self._costs[own[start]] for own, start in zip(self._builder.columns, x, strict=True)
        ]
        starts, ends = ([own[k] for own in active.values()] for k in (0, -1))
        out = [
            [i for i, own in enumerate(active.values()) if period in own]
            for period in periods.labels
        ]
        return Schedule(
            {"unit": list(units.labels), "start": starts, "end": ends, "cost": costs},
            periods=periods.labels,
            active=active,
            loads={
                key: [sum(each[i] for i in own) for own in out]
                for key, each in self._data.amounts.items()
            },
            starts=dict(zip(units.labels, starts, strict=True)),
            cost=sum(costs),
            violation=self._violation(x),
            _quantity="under repair",
        )
