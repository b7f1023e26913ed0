"""Choosing batches of raw material (Emelichev and Komlik, VI §5)."""

from __future__ import annotations

import math
from typing import Any

from ._builder import Builder, ratio, total
from ._cells import amount, shown
from ._input import REQUIRED, Table
from ._model import Model
from ._report import LimitUse, Report


class BatchSelection(Model):
    """Choose batches of raw material for the most valuable output, under limits on averages.

    A plan `x` holds 1 for each chosen batch. It has the ``batches`` by name, their ``output``, and
    ``averages``: the ``piece_weight``, ``cost``, ``yield`` and ``price``. Choosing nothing meets
    every limit on an average.

    Parameters
    ----------
    batches : table
        Columns ``weight``, ``yield`` in percent, and the ``price`` of a unit of output; and for
        their limits, the number of ``pieces`` and the ``cost`` of a unit of raw material.
    min_output : number, optional
        The total weight of the output.
    max_piece_weight, max_cost, min_yield, min_price : number, optional
        Averages over the chosen batches: per piece, per unit of raw material (the next two), and
        per unit of output.

    Examples
    --------
    >>> import discopt
    >>> batches = {"weight": [10, 10, 20], "yield": [50, 30, 36], "price": [8, 9, 7]}
    >>> discopt.solve(BatchSelection(batches, min_yield=40)).batches
    [0, 2]
    """

    _averages: dict[str, tuple[list[Any], list[Any]]]
    _bounds: dict[str, tuple[str, Any, Any]]  #: by the name of a limit
    _output: list[Any]

    def __init__(
        self,
        batches: Any,
        *,
        min_output: Any = None,
        max_piece_weight: Any = None,
        max_cost: Any = None,
        min_yield: Any = None,
        min_price: Any = None,
    ) -> None:
        batches, *_ = self._keep(
            batches=batches,
            min_output=min_output,
            max_piece_weight=max_piece_weight,
            max_cost=max_cost,
            min_yield=min_yield,
            min_price=min_price,
        )
        table = Table(batches, "batches", "batch", "weight pieces cost yield price")
        weight, price, percent = map(table.column, ("weight", "price", "yield"))
        pieces = table.column("pieces", default=0 if max_piece_weight is None else REQUIRED)
        cost = table.column("cost", default=0 if max_cost is None else REQUIRED)
        for i in (i for i, share in enumerate(percent) if share > 100):
            raise ValueError(f"batches, {table.axis.name(i)}: a yield is at most 100 percent")

        def times(first: list[Any], second: list[Any]) -> list[Any]:
            return [a * b for a, b in zip(first, second, strict=True)]

        output = [ratio(each, 100) for each in times(weight, percent)]
        averages = {
            "piece_weight": (weight, pieces),
            "cost": (times(cost, weight), weight),
            "yield": (times(percent, weight), weight),
            "price": (times(price, output), output),
        }
        builder, bounds = Builder([[1]] * len(weight), binary=True), dict[str, Any]()
        limits = {
            key: amount(cell, key)
            for key, cell in self._given.items()
            if key != "batches" and cell is not None
        }
        builder.limit("the output", builder.taken(output), limits.get("min_output", -math.inf))
        for argument in ("max_piece_weight", "max_cost", "min_yield", "min_price"):
            if argument in limits:
                side, key = limits[argument], argument[4:]
                sign, name = 1 if argument < "min" else -1, f"the average {key.replace('_', ' ')}"
                over, under = map(builder.taken, averages[key])
                builder.limit(name, total((sign, over), (-sign * side, under)), high=0)
                bounds[name] = key, *sorted((shown(side), -sign * math.inf))
        self._finish(builder, [builder.taken(averages["price"][0])], [True], table.axis)
        self._store(
            weight=weight, pieces=pieces, cost=cost, percent=percent, price=price, limits=limits
        )
        self._set(_averages=averages, _bounds=bounds, _output=output)
        for k, limit in enumerate(self._limits):
            if limit.name in bounds:
                self._limits[k] = limit._replace(
                    low=bounds[limit.name][1], high=bounds[limit.name][2]
                )

    def _report(self, x: list[int]) -> Report:
        chosen = [i for i, taken in enumerate(x) if taken]
        names, averages = [self._axes[0].labels[i] for i in chosen], {}
        for key, columns in self._averages.items():
            over, under = (sum(cells[i] for i in chosen) for cells in columns)
            averages[key] = ratio(over, under) if under else math.nan
        weight, value = self._averages["yield"][1], self._averages["price"][0]
        figures = {"weight": weight, "output": self._output, "value": value}
        table = {key: [cells[i] for i in chosen] for key, cells in figures.items()}
        return Report(
            {"batch": names} | table, batches=names, output=sum(table["output"]), averages=averages
        )

    def describe(self, x: Any) -> Report:
        report = super().describe(x)
        for k, (name, _, low, high) in enumerate(report.limits):
            if name in self._bounds:
                report.limits[k] = LimitUse(name, report.averages[self._bounds[name][0]], low, high)
        return report
