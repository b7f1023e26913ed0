"""The applied models against exhaustive search on their own statements."""

import pickle

import numpy as np
import pytest

import discopt
from bench import model_instances
from discopt import algorithms, models, reference

from ..checks import assert_any_stop_is_safe, assert_ranks_like, truth


class Draw:
    """Small numbers: whole, in tenths, or in sevenths that are not short decimals."""

    def __init__(self, seed):
        self.random, self.unit = np.random.default_rng(seed), (1, 10, 1, 7)[seed % 4]

    def count(self, low, high, *shape):
        return self.random.integers(low, high + 1, shape or None)

    def amount(self, low, high, *shape):
        whole = self.count(low, high, *shape)
        if self.unit == 7:
            return whole * (1 + self.random.random(shape or None) / 7)
        return whole if self.unit == 1 else whole / 10

    def pick(self, *choices):
        return choices[self.count(0, len(choices) - 1)]

    def maybe(self, value):
        return self.pick(value, None)


def portfolio(d, goal=None):
    n = d.count(1, 7)
    orders = {key: d.amount(0, 9, n) for key in ("profit", "labor", "wages")}
    return models.OrderPortfolio(
        orders | {"priority": d.count(1, 4, n)},
        d.amount(0, 5, n, 2),
        d.amount(3, 14, 2),
        goal=goal or d.pick("profit", "range", "labor", "load"),
        wage_fund=d.maybe(d.amount(5, 25)),
        min_profit=d.maybe(d.amount(0, 12)),
        load=d.amount(0, 5, n, 2),
        min_load=d.maybe(d.amount(0, 4, 2)),
        max_load=d.maybe(d.amount(5, 15)),
    )


def batches(d):
    n = d.count(1, 7)
    table = {key: d.amount(1, 9, n) for key in ("weight", "cost", "price")}
    return models.BatchSelection(
        table | {"yield": d.count(30, 60, n), "pieces": d.count(1, 3, n)},
        min_output=d.maybe(d.amount(0, 4)),
        max_piece_weight=d.maybe(d.amount(2, 4)),
        max_cost=d.maybe(d.amount(4, 7)),
        min_yield=d.maybe(d.count(35, 50)),
        min_price=d.maybe(d.amount(3, 6)),
    )


def loading(d):
    n, m = d.count(1, 5), d.count(1, 3)
    time, available = d.amount(0, 5, n, m), d.amount(3, 10, m)
    if d.pick(True, False):
        return models.EquipmentLoading(d.amount(0, 9, n), time, available, groups=d.count(0, 2, n))
    cost = np.where(d.count(0, 4, n, m) * np.arange(m) == 1, np.inf, d.amount(0, 9, n, m))
    return models.EquipmentLoading(cost, time, available)


def shortest(d):
    n, periods = d.count(1, 3), d.count(2, 4)
    jobs = {"duration": d.count(1, 3, n), "uninterruptible": d.count(0, 1, n)}
    usage = d.pick(d.amount(0, 3, n, 2), d.amount(0, 3, n, 2, periods))
    return models.ShortestSchedule(jobs, usage, d.amount(2, 6, 2, periods), periods)


def investment(d, goal=None):
    n, years, variants = d.count(1, 4), d.count(1, 3), d.pick(True, False)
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
        goal=goal or d.pick("assets", "finished", "unfinished"),
        works=works,
        assets=assets,
        capacity=capacity,
        max_investment=d.amount(3, 12, years),
        max_works=d.maybe(d.amount(4, 9)),
        min_assets=d.maybe(d.amount(0, 1)),
        min_capacity=d.maybe(targets),
        projects=projects,
    )


def towns(d):
    n, m = d.count(1, 4), d.count(1, 3)
    firms = {key: d.amount(0, 9, n) for key in ("production_cost", "auxiliary_share")}
    firms |= {"efficiency": d.amount(1, 2), "group": d.count(0, 2, n), "output": d.count(0, 3, n)}
    firms |= {"workers": d.count(3, 6, n), "women": d.count(0, 3, n)}
    limits = {"max_population": d.count(12, 40, m), "cost_per_resident": d.amount(0, 2, m)}

    def steps():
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


def ore(d, most=4):
    n, m = d.count(1, most), d.count(1, most - 2)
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


def repairs(d, most=4):
    n, m = d.count(1, most), d.count(3, most)
    units = {
        "duration": d.count(1, 2, n),
        "earliest": d.count(0, 1, n),
        "latest": d.count(1, m - 1),
    }
    units |= {"type": d.count(0, 1, n), "station": d.count(0, 3, n)}
    return models.RepairSchedule(
        units | {"staff": d.amount(0, 4, n), "power": d.amount(1, 5, n)},
        d.amount(-2, 9, n, m),
        m,
        max_at_once=d.maybe(d.count(1, 2)),
        max_staff=d.maybe(d.amount(0, 9, m)),
        max_outage=d.maybe(d.amount(4, 9)),
        goal=d.pick("cost", "violation"),
    )


def calendar(d):
    n, m, months = d.count(1, 4), d.count(1, 3), d.count(2, 4)
    durations = d.count(1, 2, n)
    return models.ProductionCalendar(
        {"duration": durations, "price": d.amount(1, 9, n)},
        [d.pick(d.amount(0, 6, m, k), d.amount(0, 6, m)) for k in durations],
        months,
        available=d.maybe(d.amount(6, 14, m, months)),
        min_output=d.maybe([0] * (months - 1) + [d.amount(0, 6)]),
        balance=d.pick("machines", "months"),
    )


MAKERS = [portfolio, batches, loading, shortest, investment, towns, ore, repairs, calendar]


@pytest.mark.parametrize("make", MAKERS)
def test_rankings(make):
    feasible = 0
    for seed in range(60):
        problem = make(Draw(seed))
        expected, result = truth(problem), discopt.solve(problem)
        assert_ranks_like(discopt.ranked(problem), expected, 40, exact=False)
        if not expected:
            assert result.status == "infeasible" and result.reason
            continue
        feasible += 1
        assert result.status == "optimal" and type(result.objective) is type(expected[0][1])
        assert_ranks_like([result], expected, 1, exact=False)
        assert all(use.low - 1e-9 <= use.used or use.used != use.used for use in result.limits)
        assert str(result).count("\n") == len(result.to_frame()) + 1
        copy = pickle.loads(pickle.dumps(problem))
        assert [copy.evaluate(x) for x, _ in expected] == pytest.approx([f for _, f in expected])
        assert all(copy.is_feasible(x) for x, _ in expected)
    assert feasible >= 20


@pytest.mark.parametrize("make", MAKERS)
def test_black_boxes(make):
    for seed in range(12):
        problem = discopt.BlackBox(make(Draw(seed)), accept=lambda x: x.sum() % 2 == 1)
        assert_ranks_like(discopt.ranked(problem), truth(problem), 5, exact=False)


@pytest.mark.parametrize(
    ("make", "goal"),
    [(portfolio, ["profit", "range", "labor", "load"]), (investment, ["finished", "assets"])],
)
def test_fronts(make, goal):
    for seed in range(40):
        problem = make(Draw(seed), goal)
        front, expected = discopt.pareto(problem), reference.Exhaustive().pareto(problem)
        assert front.status == expected.status
        assert front.objective == pytest.approx(expected.objective)
        assert all(plan.table for plan in front)


@pytest.mark.parametrize("make", [ore, repairs, calendar])
def test_leveling_in_many_short_turns(make, monkeypatch):
    monkeypatch.setattr(algorithms.Leveling, "_first_work", 1)
    for seed in range(60):
        problem = make(Draw(seed))
        assert_ranks_like(discopt.best(problem, 3), truth(problem), 3, exact=False)


def test_any_stop_is_safe():
    problem = models.ProductionCalendar(
        {"duration": [1, 2, 1, 1]}, [[5, 1], [2, 3], [4, 4], [1, 7]], 3, available=12
    )
    assert_any_stop_is_safe(problem, allocations=40)


@pytest.mark.parametrize(
    ("make", "name", "settings"),
    [
        (ore, "OreStochastic", {"iterations": 12}),
        (ore, "OreStochastic", {"iterations": 12, "alpha": 1, "seed": 5}),
        (repairs, "RepairStochastic", {"iterations": 4}),
        (repairs, "RepairStochastic", {"iterations": 4, "order": 1, "seed": 9}),
    ],
)
def test_twins(make, name, settings):
    for seed in (seed for seed in range(80) if seed % 4 < 3):
        problem = make(Draw(seed), 7)
        ours, twin = (
            getattr(side, name)(**settings).solve(problem) for side in (algorithms, reference)
        )
        assert ours.status == twin.status
        assert np.array_equal(ours.x, twin.x) and ours.objective == twin.objective
        for counter in ("iterations", "best_iteration", "least_violating"):
            assert ours.stats.get(counter, 0) == twin.stats.get(counter, 0)


def test_the_least_violating_schedule():
    units = {"duration": [2, 2, 1], "power": [300, 200, 100]}
    problem = models.RepairSchedule(units, 1, 3, max_outage=400)
    assert discopt.solve(problem).reason.startswith("the outage in period 1 (at most 400) cannot")
    result = algorithms.RepairStochastic().solve(problem)
    assert (result.status, result.x) == ("heuristic", None)
    assert problem.describe(result.stats["least_violating"]).violation == 0.25
    exact = discopt.solve(models.RepairSchedule(units, 1, 3, max_outage=400, goal="violation"))
    assert (exact.status, exact.objective) == ("optimal", 0.25)


def test_the_local_search_beats_the_published_one_at_the_books_size():
    problem = model_instances.ore(0)
    published = algorithms.OreStochastic().solve(problem)
    ours = discopt.solve(problem, progress=lambda p: (p.incumbent or 9) < published.objective / 3)
    assert problem.is_feasible(published.x) and problem.is_feasible(ours.x)
    assert ours.objective < published.objective / 3
