"""Spreading a production programme over months (Emelichev and Komlik, VI §6)."""

from __future__ import annotations

import math
from functools import partial
from itertools import combinations
from typing import Any

from discopt import _tuning
from discopt._arguments import choice_argument
from discopt._types import Array, Number
from discopt.problems.models._instance import ChoicesInstance, Loads

from ._builder import Builder, Row, Terms, ratio, total
from ._cells import ceiling, count
from ._input import REQUIRED, Table, across, numbers, periods_of, profile
from ._model import Model, spans
from ._report import Report, Schedule

#: The loads count in a common unit if their sum then stays below this.
_MOST_UNITS = 10**9


class ProductionCalendar(Model):
    """Choose the month in which each product is started, for the most even loads.

    A plan `x` holds the position of each product's first month. It is a `Schedule` whose ``loads``
    are by machine, and has the ``starts`` by name and the value of the ``output`` of each month.

    Parameters
    ----------
    products : table
        Columns ``duration``, in months, and ``price``, which counts in its last month.
    load : by product and machine
        The time that it takes in each of its months: one number, or a list.
    months : int, or their names
    available : by machine, and perhaps by month; optional
    min_output : by month, optional
    balance : {"machines", "months"}
        The objective is the greatest difference between the loads of two machines in one month, as
        in the book; or between the loads of one machine in two months.

    Examples
    --------
    >>> import discopt
    >>> problem = ProductionCalendar({"duration": [1, 1, 2]}, [[5], [4], [2]], 2, balance="months")
    >>> discopt.solve(problem).objective
    1
    """

    _work: list[list[Terms]]  #: by machine and month
    _output: list[Terms]
    _sets: list[list[Terms]]  #: of loads that should be alike
    _unit: Any  #: every load is a multiple of this; None if that is too small to be of use

    def __init__(
        self,
        products: Any,
        load: Any,
        months: Any,
        *,
        available: Any = None,
        min_output: Any = None,
        balance: str = "machines",
    ) -> None:
        products, load, months, available, min_output, balance = self._keep(
            products=products,
            load=load,
            months=months,
            available=available,
            min_output=min_output,
            balance=balance,
        )
        choice_argument(balance, "balance", ("machines", "months"))
        table = Table(products, "products", "product", "duration price")
        products, months = table.axis, periods_of(months, "months", "month")
        machines, horizon = across(None, load, products, "machine"), len(months)
        durations = table.column("duration", count)
        prices = table.column("price", default=0 if min_output is None else REQUIRED)
        load = numbers(load, "load", products, machines, read=lambda *pair: pair, default=(0, ""))
        builder = Builder([range(horizon - length + 1) for length in durations])
        work: list[list[Terms]] = [[{} for _ in range(horizon)] for _ in machines.labels]
        output: list[Terms] = [{} for _ in range(horizon)]
        for i, (own, length) in enumerate(zip(builder.columns, durations, strict=True)):
            if not own:
                raise ValueError(
                    f"{products.name(i)} takes {length} months, and there are only {horizon}"
                )
            for k, (cell, where) in enumerate(load[i]):
                cell = cell if isinstance(cell, (list, dict)) else [cell] * length
                times = profile(cell, where, months)
                if len(times) > length or (isinstance(cell, list) and len(cell) < length):
                    raise ValueError(f"{where} has {len(cell)} months; its duration is {length}")
                load[i][k] = times + [0] * (length - len(times))
                for start, j in own.items():
                    for age, time in enumerate(times):
                        if time:
                            work[k][start + age][j] = time
            for start, j in own.items():
                output[start + length - 1][j] = prices[i]
        available = numbers(
            available, "available", machines, months, read=ceiling, default=math.inf
        )
        min_output = numbers(min_output, "min_output", months, default=-math.inf)
        for t, least in enumerate(min_output):
            builder.limit(f"the output in {months.name(t)}", output[t], least)
            for k, own_work in enumerate(work):
                builder.limit(
                    f"the time of {machines.name(k)} in {months.name(t)}",
                    own_work[t],
                    high=available[k][t],
                )
        sets = work if balance == "months" else [list(each) for each in zip(*work, strict=True)]
        self._store(durations=durations, prices=prices, load=load, balance=balance)
        self._store(available=available, min_output=min_output)
        self._set(_work=work, _output=output, _sets=sets)
        goal = self._add_spread(builder)
        kind = partial(ChoicesInstance, minimax=True, loose=self._unit is not None)
        self._finish(builder, [goal], [False], products, machines, months, kind=kind)

    def _add_spread(self, builder: Builder) -> Terms:
        """The loads of a set lie between its floor, and that plus the spread."""
        loads = [terms for each in self._sets for terms in each]
        most = max((builder.extremes(terms)[1] for terms in loads), default=0)
        unit = ratio(1, math.lcm(*(a.denominator for terms in loads for a in terms.values())))
        whole = most < _MOST_UNITS * unit
        self._set(_unit=unit if whole else None)
        unit = unit if whole else 1
        spread = builder.variable(most / unit, integer=whole)
        for each in self._sets:
            floor = builder.variable(most / unit, integer=whole)
            for terms in each:
                builder.row(terms | {floor: -unit}, low=0)
                builder.row(terms | {floor: -unit, spread: -unit}, high=0)
        return {spread: unit}

    def _totals(self, x: Any, table: list[list[Terms]]) -> list[list[Any]]:
        on = [own[start] for own, start in zip(self._builder.columns, x, strict=True)]
        return [[sum(terms.get(j, 0) for j in on) for terms in each] for each in table]

    def _complete(self, x: Array) -> list[Number]:
        totals = self._totals(x.tolist(), self._sets)
        values = [max((max(each) - min(each) for each in totals), default=0), *map(min, totals)]
        return [int(each / self._unit) if self._unit else float(each) for each in values]

    def _around_mean(self, loads: list[Terms]) -> list[Row]:
        """Far fewer rows than one for each pair, whose level is only a guide to the spread."""
        whole, count = total(*((1, terms) for terms in loads)), len(loads)
        if self._data.balance == "machines":
            return [Row(total((count, terms), (-1, whole)), 0, 0, count) for terms in loads]
        fixed = self._builder.extremes(whole)[0]
        return [Row(total((count, terms)), fixed, fixed, count) for terms in loads]

    def _make_loads(self) -> Loads:
        hard, give = [row for _, row in self._builder.limits], self._unit or 1
        terms = sum(len(each) * sum(map(len, each)) for each in self._sets)
        if terms > _tuning.default.most_pair_terms:
            return self._builder.loads(
                hard + [row for each in self._sets for row in self._around_mean(each)]
            )
        pairs = (pair for each in self._sets for pair in combinations(each, 2))
        rows = [Row(total((1, first), (-1, second)), 0, 0, give) for first, second in pairs]
        return self._builder.loads(hard + rows)._replace(step=float(self._unit is not None))

    def _report(self, x: list[int]) -> Report:
        products, machines, months = self._axes
        active = spans(products, months, x, self._data.durations)
        starts, ends = ([own[k] for own in active.values()] for k in (0, -1))
        return Schedule(
            {"product": list(products.labels), "start": starts, "end": ends},
            periods=months.labels,
            active=active,
            loads=dict(zip(machines.labels, self._totals(x, self._work), strict=True)),
            starts=dict(zip(products.labels, starts, strict=True)),
            output=self._totals(x, [self._output])[0],
            _quantity="load",
        )
