"""Placing enterprises in towns (Emelichev and Komlik, I §4, problems 4.1 and 4.3)."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, NamedTuple

from discopt._types import Array, Number
from discopt.problems.models._instance import ChoicesInstance

from ._agglomeration import Agglomeration, Setting
from ._builder import Builder, Terms, total
from ._cells import amount, ceiling, price
from ._input import REQUIRED, Axis, Table, across, axis_of, numbers
from ._model import Model
from ._report import Report


class TownPlacement(Model):
    """Place each enterprise in a town, at the least cost, within the towns' resources.

    A plan `x` holds the position of each enterprise's town. It has the ``towns`` by enterprise;
    and by town, the ``savings``, and the ``tiers``: the volume that is built of each resource.

    Parameters
    ----------
    cost : by enterprise and town
        Of building. A missing or infinite cost forbids the pair.
    usage : by enterprise and resource, optional
    supply : by town and resource, optional
    enterprises : table, optional
        The objective counts ``production_cost``, 0 by default, plus ``efficiency``, 1 by default,
        times the cost of building. The ``workers`` include the ``women``. For the savings:
        ``group``, gross ``output``, and the ``auxiliary_share`` of the cost of building.
    towns : table, optional
        Any of ``max_population`` and ``cost_per_resident``, for the newcomers; and ``min_ratio``
        and ``max_ratio`` of men to women among the workers.
    family_size : number
        Newcomers for each worker.
    tiers : table, optional
        Columns ``town``, ``resource``, ``volume`` and ``cost``. A town that uses such a resource
        pays for the cheapest tier that is enough. The resource may be ``"population"``.
    production_savings, construction_savings : table, optional
        Columns ``cohesion``, ``count`` and ``share``. A town's cohesion is its leading group's
        share of its output. Of the rows whose cohesion and count it reaches, the greatest share
        applies: to the production costs of the leading group, counting its enterprises; and to the
        auxiliary costs of all, counting all. Of groups that tie, the one that saves most leads.

    Examples
    --------
    >>> import discopt
    >>> cost = {"mill": {"Lida": 5, "Pinsk": 7}, "dairy": {"Lida": 4, "Pinsk": 9}}
    >>> discopt.solve(TownPlacement(cost, [[3], [2]], 4)).towns
    {'mill': 'Pinsk', 'dairy': 'Lida'}
    """

    _value_axis = 1
    _costs: Terms
    _savings: Agglomeration
    #: The town, the resource, each enterprise's usage, and each tier's cost, volume and binary.
    _tiers: list[tuple[int, Any, list[Any], list[tuple[Any, Any, int]]]]

    def __init__(
        self,
        cost: Any,
        usage: Any = None,
        supply: Any = None,
        *,
        enterprises: Any = None,
        towns: Any = None,
        family_size: Any = 1,
        tiers: Any = None,
        production_savings: Any = None,
        construction_savings: Any = None,
    ) -> None:
        cost, usage, supply, enterprises, towns, family_size, tiers, *savings = self._keep(
            cost=cost,
            usage=usage,
            supply=supply,
            enterprises=enterprises,
            towns=towns,
            family_size=family_size,
            tiers=tiers,
            production_savings=production_savings,
            construction_savings=construction_savings,
        )
        firms = axis_of(cost, "cost", "enterprise")
        places, resources = (
            across(None, cost, firms, "town"),
            across(None, usage, firms, "resource"),
        )
        if usage is None and supply is not None:
            raise ValueError("supply needs the table usage")
        cost = numbers(cost, "cost", firms, places, read=price, default=None)
        usage = numbers(usage, "usage", firms, resources, default=0)
        supply = numbers(supply, "supply", places, resources, read=ceiling, default=math.inf)
        known = "production_cost efficiency workers women group output auxiliary_share"
        table = Table(enterprises, "enterprises", "enterprise", known, firms)
        towns = Table(
            towns, "towns", "town", "max_population cost_per_resident min_ratio max_ratio", places
        )
        builder = Builder([[k for k, c in enumerate(row) if c is not None] for row in cost])
        for i in (i for i, own in enumerate(builder.columns) if not own):
            raise ValueError(f"cost allows no town for {firms.name(i)}")
        heres = [
            {i: own[k] for i, own in enumerate(builder.columns) if k in own}
            for k in range(len(places))
        ]
        needs = {name: [row[r] for row in usage] for r, name in enumerate(resources.labels)}
        for k, here in enumerate(heres):
            for r, need in enumerate(needs.values()):
                name = f"the supply of {resources.name(r)} in {places.name(k)}"
                builder.limit(name, _sum(here, need), high=supply[k][r])
        tiers = Table([] if tiers is None else tiers, "tiers", "row", "town resource volume cost")
        counted = (
            "population" in tiers.column("resource", lambda cell, _: cell)
            and "population" not in needs
        )
        people = _add_people(
            builder, heres, table, towns, amount(family_size, "family_size"), counted
        )
        residents = [people.family * each for each in people.workers]
        running, efficiency = (
            table.column("production_cost", default=0),
            table.column("efficiency", default=1),
        )
        social = towns.column("cost_per_resident", default=0)
        costs = {
            j: running[i] + efficiency[i] * cost[i][k] + social[k] * residents[i]
            for k, here in enumerate(heres)
            for i, j in here.items()
        }
        parts = [
            (1, costs),
            (1, self._add_tiers(builder, heres, tiers, places, {"population": residents} | needs)),
        ]
        self._set(_costs=costs, _savings=Agglomeration(table, *savings))
        if self._savings.production or self._savings.construction:
            for k, here in enumerate(heres):
                parts.append(
                    (
                        -1,
                        self._savings.add_town(
                            builder, here, running, {i: cost[i][k] for i in here}
                        ),
                    )
                )
        self._store(cost=cost, usage=usage, supply=supply, running=running, efficiency=efficiency)
        self._store(people=people, social=social, tiers=self._tiers, savings=self._savings)
        goal = total(*parts)
        kind = partial(ChoicesInstance, loose=len(builder.upper) > len(costs))
        self._finish(builder, [goal], [False], firms, places, resources, kind=kind)

    def _add_tiers(
        self,
        builder: Builder,
        heres: list[dict[int, int]],
        table: Table,
        places: Axis,
        needs: dict[Any, list[Any]],
    ) -> Terms:
        resources, offers = Axis(needs, "resource"), dict[tuple[int, int], list[Any]]()
        columns = table.column("town", places.place), table.column("resource", resources.place)
        for k, r, cost, volume in zip(
            *columns, table.column("cost"), table.column("volume"), strict=True
        ):
            offers.setdefault((k, r), []).append((cost, volume, builder.variable()))
        self._set(_tiers=[])
        for (k, r), own in offers.items():
            need = needs[resources.labels[r]]
            name, used = (
                f"the largest tier of {resources.name(r)} in {places.name(k)}",
                _sum(heres[k], need),
            )
            limit = builder.limit(name, used, high=max(volume for _, volume, _ in own))
            builder.row({j: 1 for _, _, j in own}, high=1)
            builder.row(used | {j: -volume for _, volume, j in own}, high=0, of=limit)
            for user, taken in used.items():
                builder.row(
                    {user: 1} | {j: -1 for _, volume, j in own if volume >= taken}, high=0, of=limit
                )
            self._tiers.append((k, resources.labels[r], need, sorted(own)))
        return {j: cost for own in offers.values() for cost, _, j in own}

    def _settle(self, x: list[int]) -> tuple[list[Any], list[dict[Any, Any]], Setting]:
        """By town the savings and the volumes of the tiers; and the further binaries."""
        present = [[i for i, at in enumerate(x) if at == k] for k in range(len(self._axes[1]))]
        saved, setting = [0] * len(present), Setting()
        volumes: list[dict[Any, Any]] = [{} for _ in present]
        for k, resource, need, offers in self._tiers:
            if used := sum(need[i] for i in present[k]):
                enough = (offer for offer in offers if offer[1] >= used)
                _, volumes[k][resource], j = next(enough, max(offers, key=lambda offer: offer[1]))
                setting[j] = 1
        if self._savings.production or self._savings.construction:
            for k, own in enumerate(present):
                saved[k], claims = self._savings.settle(k, own)
                setting |= claims
        return saved, volumes, setting

    def _complete(self, x: Array) -> list[Number]:
        setting = self._settle(x.tolist())[2] if self._instance.loose else {}
        return [setting.get(j, 0) for j in range(len(self._costs), self._program._length)]

    def _report(self, x: list[int]) -> Report:
        firms, places, _ = (axis.labels for axis in self._axes)
        saved, volumes, _ = self._settle(x)
        names = [places[k] for k in x]
        costs = [self._costs[own[k]] for own, k in zip(self._builder.columns, x, strict=True)]
        return Report(
            {"enterprise": list(firms), "town": names, "cost": costs},
            towns=dict(zip(firms, names, strict=True)),
            savings=dict(zip(places, saved, strict=True)),
            tiers=dict(zip(places, volumes, strict=True)),
        )


class _People(NamedTuple):
    workers: list[Any]
    women: list[Any]
    family: Any
    max_population: list[Any]
    min_ratio: list[Any]
    max_ratio: list[Any]


def _sum(here: dict[int, int], amounts: list[Any]) -> Terms:
    return {j: amounts[i] for i, j in here.items() if amounts[i]}


def _add_people(
    builder: Builder,
    heres: list[dict[int, int]],
    firms: Table,
    towns: Table,
    family: Any,
    counted: bool,
) -> _People:
    """Limit the newcomers and the ratio of the sexes."""
    ratios = "min_ratio" in towns or "max_ratio" in towns
    counted = counted or ratios or "max_population" in towns or "cost_per_resident" in towns
    workers = firms.column("workers", default=REQUIRED if counted else 0)
    women = firms.column("women", default=REQUIRED if ratios else 0)
    men, residents = (
        [a - b for a, b in zip(workers, women, strict=True)],
        [family * each for each in workers],
    )
    for i in (i for i, each in enumerate(men) if each < 0 and ratios):
        raise ValueError(f"enterprises, {firms.axis.name(i)}: there are more women than workers")
    most = towns.column("max_population", ceiling, math.inf)
    sides = towns.column("min_ratio", default=0), towns.column("max_ratio", ceiling, math.inf)
    for k, here in enumerate(heres):
        town = towns.axis.name(k)
        builder.limit(f"the new population of {town}", _sum(here, residents), high=most[k])
        for side, bounds in zip(
            (sides[0][k], sides[1][k]), ((0, math.inf), (-math.inf, 0)), strict=True
        ):
            if 0 < side < math.inf or (side == 0 and bounds[1] == 0):
                terms = total((1, _sum(here, men)), (-side, _sum(here, women)))
                builder.limit(
                    f"the men less {float(side):g} for each woman in {town}", terms, *bounds
                )
    return _People(workers, women, family, most, *sides)
