"""Choosing orders (Emelichev and Komlik, I §6)."""

from __future__ import annotations

import math
from typing import Any

from ._builder import Builder, ratio
from ._cells import ceiling, optional, positive, signed
from ._input import REQUIRED, Table, across, numbers
from ._model import Model, goals_of
from ._report import Report


class OrderPortfolio(Model):
    """Choose the orders to accept. A plan `x` holds 1 for each of them, and 0 for the others.

    A plan has the ``orders`` by name, and their unweighted ``profit``, ``labor`` and ``wages``.

    Parameters
    ----------
    orders : table
        Columns ``profit``, ``labor`` and ``wages``, as far as the goal and the limits need them;
        and ``priority``, 1 by default.
    usage : by order and material
    stock : by material
    goal : str, or a list of them for `pareto`
        The most ``"profit"`` times priority; the widest ``"range"``, which is the sum of the
        priorities; the least ``"labor"`` over priority; or the most equipment ``"load"``.
    wage_fund, min_profit : number, optional
    load : by order and machine, optional
    min_load, max_load : by machine, optional

    Examples
    --------
    >>> import discopt
    >>> orders = {"pump": {"profit": 9}, "fan": {"profit": 5}, "valve": {"profit": 6}}
    >>> usage = {"pump": {"steel": 4}, "fan": {"steel": 2}, "valve": {"steel": 3}}
    >>> discopt.solve(OrderPortfolio(orders, usage, {"steel": 5})).orders
    ['fan', 'valve']
    """

    def __init__(
        self,
        orders: Any,
        usage: Any = None,
        stock: Any = None,
        *,
        goal: Any = "profit",
        wage_fund: Any = None,
        min_profit: Any = None,
        load: Any = None,
        min_load: Any = None,
        max_load: Any = None,
    ) -> None:
        orders, usage, stock, goal, wage_fund, min_profit, load, min_load, max_load = self._keep(
            orders=orders,
            usage=usage,
            stock=stock,
            goal=goal,
            wage_fund=wage_fund,
            min_profit=min_profit,
            load=load,
            min_load=min_load,
            max_load=max_load,
        )
        goals = goals_of(goal, ("profit", "range", "labor", "load"))
        if (usage is None) != (stock is None):
            raise ValueError("usage and stock must be given together")
        if load is None and ("load" in goals or (min_load, max_load) != (None, None)):
            raise ValueError("a goal or a limit on the equipment needs the table load")
        table = Table(orders, "orders", "order", "profit priority labor wages")
        needed = {"profit": min_profit, "labor": None, "wages": wage_fund}
        figures = {
            column: table.column(
                column, signed, 0 if limit is None and column not in goals else REQUIRED
            )
            for column, limit in needed.items()
        }
        axis, priority = table.axis, table.column("priority", positive, 1)
        materials, machines = (
            across(stock, usage, axis, "material"),
            across(None, load, axis, "machine"),
        )
        usage = numbers(usage, "usage", axis, materials, default=0)
        stock = numbers(stock, "stock", materials, read=ceiling)
        load = numbers(load, "load", axis, machines, default=0)
        least = numbers(min_load, "min_load", machines, default=-math.inf)
        most = numbers(max_load, "max_load", machines, read=ceiling, default=math.inf)

        builder = Builder([[1]] * len(axis), binary=True)
        for k, held in enumerate(stock):
            used = builder.taken(row[k] for row in usage)
            builder.limit(f"the stock of {materials.name(k)}", used, high=held)
        for k, sides in enumerate(zip(least, most, strict=True)):
            builder.limit(
                f"the load of {machines.name(k)}", builder.taken(r[k] for r in load), *sides
            )
        fund = optional(wage_fund, "wage_fund", math.inf, ceiling)
        builder.limit("the wage fund", builder.taken(figures["wages"]), high=fund)
        floor = optional(min_profit, "min_profit", -math.inf, signed)
        builder.limit("the profit", builder.taken(figures["profit"]), floor)
        gains = {
            "profit": [c * v for c, v in zip(figures["profit"], priority, strict=True)],
            "range": priority,
            "labor": list(map(ratio, figures["labor"], priority)),
            "load": list(map(sum, load)),
        }
        senses = [each != "labor" for each in goals]
        self._finish(
            builder, [builder.taken(gains[g]) for g in goals], senses, axis, materials, machines
        )
        self._store(goals=goals, priority=priority, usage=usage, stock=stock, load=load, **figures)
        self._store(min_load=least, max_load=most, wage_fund=fund, min_profit=floor)
        self._store(listed=[column for column in figures if column in table])

    def _report(self, x: list[int]) -> Report:
        def chosen(cells: Any) -> list[Any]:
            return [cell for cell, taken in zip(cells, x, strict=True) if taken]

        names = chosen(self._axes[0].labels)
        figures = {key: chosen(getattr(self._data, key)) for key in ("profit", "labor", "wages")}
        return Report(
            {"order": names} | {key: figures[key] for key in self._data.listed},
            orders=names,
            **{key: sum(cells) for key, cells in figures.items()},
        )
