"""Instances of the applied models."""

from __future__ import annotations

from typing import Any

import numpy as np

from discopt import models

from ._draw import Draw


def _goals(d: Draw, objectives: int, *goals: str) -> Any:
    first = d.count(0, len(goals) - 1)
    return list(2 * goals)[first : first + objectives] if objectives > 1 else goals[first]


def order_portfolio(d: Draw, objectives: int = 1) -> models.OrderPortfolio:
    n = d.size(1, 7)
    orders = {key: d.amount(0, 9, n) for key in ("profit", "labor", "wages")}
    return models.OrderPortfolio(
        orders | {"priority": d.count(1, 4, n)},
        d.amount(0, 5, n, 2),
        d.amount(3, 14, 2),
        goal=_goals(d, objectives, "profit", "range", "labor", "load"),
        wage_fund=d.maybe(d.amount(5, 25)),
        min_profit=d.maybe(d.amount(0, 12)),
        load=d.amount(0, 5, n, 2),
        min_load=d.maybe(d.amount(0, 4, 2)),
        max_load=d.maybe(d.amount(5, 15)),
    )


def batch_selection(d: Draw) -> models.BatchSelection:
    n = d.size(1, 7)
    table = {key: d.amount(1, 9, n) for key in ("weight", "cost", "price")}
    return models.BatchSelection(
        table | {"yield": d.count(30, 60, n), "pieces": d.count(1, 3, n)},
        min_output=d.maybe(d.amount(0, 4)),
        max_piece_weight=d.maybe(d.amount(2, 4)),
        max_cost=d.maybe(d.amount(4, 7)),
        min_yield=d.maybe(d.count(35, 50)),
        min_price=d.maybe(d.amount(3, 6)),
    )


def row_selection(d: Draw) -> models.RowSelection:
    n = d.size(1, 7)
    cost, kinds = d.value(9, n), ["a", "b", "c", "a/b", "b/c", "a/c"]
    fits, team = [kinds[k] for k in d.count(0, 5, n)], d.count(0, 2, n)
    some, near = fits[0][0], d.near(cost[d.count(0, 1, n) == 1])
    slots = [cell[-1] for cell, taken in zip(fits, d.count(0, 2, n), strict=True) if taken == 1]
    return models.RowSelection(
        {"name": range(n), "points": d.value(9, n), "cost": cost, "fits": fits, "team": team},
        **d.pick({"maximize": "points"}, {"minimize": "points"}, {"maximize": "cost"}, {}),
        sums={"cost": d.pick((None, near), (near, None), (None, near), near)},
        rows=d.pick(None, (1, 4), None, d.count(1, 3)),
        counts=d.pick(None, {"team": (0, 2)}, {"fits": {some: (1, 2), "*": (0, 1)}}),
        slots=d.maybe({"fits": slots[:4] or [some]}),
        **d.pick({}, {}, {"include": [0]}, {"exclude": [n - 1]}),
    )


def equipment_loading(d: Draw) -> models.EquipmentLoading:
    n, m = d.size(1, 5), d.size(1, 3)
    time, available = d.amount(0, 5, n, m), d.amount(3, 10, m)
    if d.pick(True, False):
        return models.EquipmentLoading(d.amount(0, 9, n), time, available, groups=d.count(0, 2, n))
    cost = np.where(d.count(0, 4, n, m) * np.arange(m) == 1, np.inf, d.amount(0, 9, n, m))
    return models.EquipmentLoading(cost, time, available)


def shortest_schedule(d: Draw) -> models.ShortestSchedule:
    n, periods = d.size(1, 3), d.size(2, 4)
    jobs = {"duration": d.count(1, 3, n), "uninterruptible": d.count(0, 1, n)}
    usage = d.pick(d.amount(0, 3, n, 2), d.amount(0, 3, n, 2, periods))
    return models.ShortestSchedule(jobs, usage, d.amount(2, 6, 2, periods), periods)


def capital_investment(d: Draw, objectives: int = 1) -> models.CapitalInvestment:
    n, years, variants = d.size(1, 4), d.size(1, 3), d.pick(True, False)
    lengths = d.count(1, years + (not variants), n)
    spent, works, assets, steel, coal = ([d.amount(0, 5, k) for k in lengths] for _ in range(5))
    projects = {"required": d.count(0, 3, n) == 0}
    if variants:
        projects |= {"site": d.count(0, 2, n), "finished": d.count(0, 1, n)}
        projects |= d.pick({}, {"unfinished": d.amount(0, 9, n)})
    else:
        projects |= d.pick({}, {"starts": [d.count(0, years - 1, 2) for _ in range(n)]})
    capacity, targets = d.pick(
        (steel, d.amount(0, 2, years)), ({"steel": steel, "coal": coal}, {"coal": d.amount(0, 2)})
    )
    return models.CapitalInvestment(
        spent,
        years,
        goal=_goals(d, objectives, "assets", "finished", "unfinished"),
        works=works,
        assets=assets,
        capacity=capacity,
        max_investment=d.amount(3, 12, years),
        max_works=d.maybe(d.amount(4, 9)),
        min_assets=d.maybe(d.amount(0, 1)),
        min_capacity=d.maybe(targets),
        projects=projects,
    )


def town_placement(d: Draw) -> models.TownPlacement:
    n, m = d.size(1, 4), d.size(1, 3)
    firms = {"production_cost": d.amount(0, 9, n), "auxiliary_share": d.count(0, 5, n) / 10}
    firms |= {"efficiency": d.pick(1, 0.15), "group": d.count(0, 2, n), "output": d.count(0, 3, n)}
    firms |= {"workers": d.count(3, 6, n), "women": d.count(0, 3, n)}
    limits = {"max_population": d.count(12, 40, m), "cost_per_resident": d.amount(0, 2, m)}

    def steps() -> Any:
        cohesion, share = d.count(0, 4, 2) / 4, d.count(1, 5, 2) / 10
        return d.maybe({"cohesion": cohesion, "count": d.count(1, 3, 2), "share": share})

    tiers = [
        {"town": d.count(0, m - 1), "resource": resource, "volume": volume, "cost": d.amount(0, 9)}
        for resource, volume in [(0, d.amount(2, 12)) for _ in "abc"] + [("population", 20)]
    ]
    return models.TownPlacement(
        d.amount(1, 9, n, m),
        d.amount(0, 4, n, 2),
        d.amount(5, 12, m, 2),
        enterprises=firms,
        towns=d.maybe(limits | d.pick({}, {"min_ratio": 0.5, "max_ratio": 4})),
        family_size=d.pick(1, 2.5),
        tiers=d.maybe(tiers),
        production_savings=steps(),
        construction_savings=steps(),
    )


def ore_quality(d: Draw, *, most: int = 4) -> models.OreQuality:
    n, m = d.size(1, most), d.size(1, most - 2)
    faces = {"grade": d.amount(20, 30, n), "target": d.amount(0, 2 * m - 1, n)}
    faces |= {"level": d.count(0, 1, n), "conveyor": [d.count(0, 2, 2) for _ in range(n)]}
    return models.OreQuality(
        faces,
        d.amount(0, 6, n, m),
        m,
        d.amount(23, 27),
        shaft_capacity=d.maybe(d.amount(6, 12)),
        conveyor_capacity=d.maybe(d.amount(7, 14)),
    )


def repair_schedule(d: Draw, *, most: int = 4) -> models.RepairSchedule:
    n, m = d.size(1, most), d.size(3, most)
    units = {
        "duration": d.count(1, 2, n),
        "earliest": d.count(0, 1, n),
        "latest": d.count(1, m - 1),
    }
    units |= {"type": d.count(0, 1, n), "station": d.count(0, 3, n)}
    return models.RepairSchedule(
        units | {"staff": d.amount(0, 4, n), "power": d.amount(1, 5, n)},
        d.value(9, n, m),
        m,
        max_at_once=d.maybe(d.count(1, 2)),
        max_staff=d.maybe(d.amount(0, 9, m)),
        max_outage=d.maybe(d.amount(4, 9)),
        goal=d.pick("cost", "violation"),
    )


def production_calendar(d: Draw) -> models.ProductionCalendar:
    n, m, months = d.size(1, 4), d.size(1, 3), d.size(2, 4)
    durations = d.count(1, 2, n)
    return models.ProductionCalendar(
        {"duration": durations, "price": d.amount(1, 9, n)},
        [d.pick(d.amount(0, 6, m, k), d.amount(0, 6, m)) for k in durations],
        months,
        available=d.maybe(d.amount(6, 14, m, months)),
        min_output=d.maybe([0] * (months - 1) + [d.amount(0, 6)]),
        balance=d.pick("machines", "months"),
    )
