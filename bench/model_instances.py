"""Made-up data for the applied models, at the book's practical sizes by default."""

from __future__ import annotations

import numpy as np

from discopt import models


def portfolio(
    seed: int, materials: int, orders: int, goal: str = "profit"
) -> models.OrderPortfolio:
    """Each order needs most materials, and its profit grows with what it needs."""
    random = np.random.default_rng(seed)
    usage = random.integers(1, 100, (orders, materials)) * (
        random.random((orders, materials)) < 0.7
    )
    table = {
        "profit": usage.sum(axis=1) // materials + random.integers(1, 40, orders),
        "priority": random.integers(1, 11, orders),
        "wages": random.integers(5, 30, orders),
    }
    return models.OrderPortfolio(
        table,
        usage,
        usage.sum(axis=0) // 2,
        goal=goal,
        wage_fund=table["wages"].sum() // 2,
        min_profit=None if goal == "profit" else table["profit"].sum() * 48 // 100,
    )


def repairs(
    seed: int, units: int = 67, months: int = 12, room: float = 1.15
) -> models.RepairSchedule:
    """Outages cost most in winter, when less of them is allowed."""
    random = np.random.default_rng(seed)
    duration, power = random.integers(1, 4, units), random.choice([50, 100, 150, 200, 300], units)
    staff, earliest = random.integers(20, 90, units), random.integers(0, months // 3, units)
    season = np.cos(2 * np.pi * np.arange(months) / months)
    table = {
        "duration": duration,
        "earliest": earliest,
        "latest": earliest + months * 2 // 3,
        "type": np.arange(units) % 3,
        "station": np.arange(units) // 9,
        "staff": staff,
        "power": power,
    }
    cost = np.round(power[:, None] * (1.5 + season + 0.3 * random.random((units, months))))
    return models.RepairSchedule(
        table,
        cost,
        months,
        max_at_once=int(duration.sum() / months / 3 * room) + 2,
        max_staff=int(room * (staff @ duration) / months),
        max_outage=np.round(room * (power @ duration) / months * (1 - 0.3 * season)),
        goal="cost" if room > 1 else "violation",
    )


def ore(seed: int, faces: int = 40, intervals: int = 16) -> models.OreQuality:
    """Two levels and eight conveyors; each face must work about half of the shift."""
    random = np.random.default_rng(seed)
    output = random.integers(40, 90, (faces, 1)) + random.integers(-10, 11, (faces, intervals))
    grade, target = np.round(random.uniform(18, 34, faces), 1), output.sum(axis=1) // 2
    belts = min(8, faces // 4 * 2)
    level, conveyor = np.arange(faces) % 2, np.arange(faces) % belts

    def capacity(owners: np.typing.NDArray[np.int64], share: float) -> list[int]:
        return [int(share * target[owners == k].sum() / intervals) for k in np.unique(owners)]

    return models.OreQuality(
        {"grade": grade, "target": target, "level": level, "conveyor": conveyor},
        output,
        intervals,
        [
            round(float(np.average(grade[level == k], weights=target[level == k])), 1)
            for k in (0, 1)
        ],
        shaft_capacity=capacity(level, 1.3),
        conveyor_capacity=capacity(conveyor, 1.6),
    )


def investment(seed: int, goal: str, sites: int = 50, years: int = 5) -> models.CapitalInvestment:
    """The money suffices for about two thirds of the sites."""
    random = np.random.default_rng(seed)
    spent = [random.integers(20, 100, length) for length in random.integers(1, 5, sites)]
    works = [own * random.integers(40, 70, len(own)) // 100 for own in spent]
    assets = [[0] * (len(own) - 1) + [own.sum() * random.integers(85, 100) // 100] for own in spent]
    capacity = [[0] * (len(own) - 1) + [random.integers(5, 40)] for own in spent]
    yearly = sum(own.sum() for own in spent) // years
    return models.CapitalInvestment(
        spent,
        years,
        goal=goal,
        works=works,
        assets=assets,
        capacity=capacity,
        max_investment=yearly * 65 // 100,
        max_works=yearly * 35 // 100,
        min_capacity=[2 * sites * min(t + 1, 3) // 3 for t in range(years)],
        min_assets=[yearly * min(t + 1, 4) // 10 for t in range(years)],
        projects={"required": np.arange(sites) % 5 == 0},
    )


def calendar(
    seed: int, products: int = 60, machines: int = 6, balance: str = "machines"
) -> models.ProductionCalendar:
    random = np.random.default_rng(seed)
    duration, price = random.integers(1, 5, products), random.integers(50, 200, products)
    load = [random.integers(0, 100, (machines, length)) for length in duration]
    mean = sum(own.sum() for own in load) // (12 * machines)
    return models.ProductionCalendar(
        {"duration": duration, "price": price},
        load,
        12,
        available=mean * 13 // 10,
        min_output=price.sum() // 24,
        balance=balance,
    )


def towns(seed: int, enterprises: int = 20, count: int = 6) -> models.TownPlacement:
    """Problem 4.3 in full: tiers of water, people, and both kinds of savings."""
    random = np.random.default_rng(seed)
    usage, workers = (
        random.integers(5, 30, (enterprises, 2)),
        random.integers(2, 12, enterprises) * 100,
    )
    water, power = usage.sum(axis=0) * 2 // count
    table = {
        "production_cost": random.integers(100, 400, enterprises),
        "efficiency": 0.15,
        "workers": workers,
        "women": workers * random.integers(20, 80, enterprises) // 100,
        "group": np.arange(enterprises) % 4,
        "output": random.integers(200, 800, enterprises),
        "auxiliary_share": 0.2,
    }
    tiers = [
        {"town": k, "resource": 0, "volume": water * size // 3, "cost": int(base * size**0.7)}
        for k, base in enumerate(random.integers(10, 30, count))
        for size in (1, 2, 3)
    ]
    return models.TownPlacement(
        random.integers(500, 2000, (enterprises, 1))
        + random.integers(0, 400, (enterprises, count)),
        usage,
        [[water, power]] * count,
        enterprises=table,
        towns={"max_population": 6 * workers.sum() // count, "min_ratio": 0.6, "max_ratio": 1.6},
        family_size=3,
        tiers=tiers,
        production_savings={"cohesion": [0.5, 0.8], "count": [2, 3], "share": [0.02, 0.04]},
        construction_savings={"cohesion": [0, 0.6], "count": [3, 4], "share": [0.05, 0.1]},
    )
