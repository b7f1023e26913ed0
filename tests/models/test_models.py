"""The applied models' plans and algorithms. tests/test_families.py checks their rankings."""

import random

import numpy as np
import pytest

import discopt
from bench import model_instances
from discopt import algorithms, models, reference, testing
from discopt.testing._draw import Draw
from discopt.testing._models import ore_quality, repair_schedule
from tests.checks import assert_any_stop_is_safe

MODELS = [f for f in testing.FAMILIES if isinstance(next(testing.instances(f)), models.Model)]


@pytest.mark.parametrize("family", MODELS)
def test_a_plan_is_described_and_no_plan_is_explained(family):
    for problem in testing.instances(family, 24):
        result = discopt.solve(problem)
        if result.x is None:
            assert "limit" in result.reason
            continue
        for _, used, low, high in [] if getattr(result, "violation", 0) else result.limits:
            assert low - 1e-9 <= used <= high + 1e-9 or np.isnan(used)
        assert str(result).count("\n") == len(result.to_frame()) + 1
        assert discopt.best(problem, 1).to_frame().shape == (1, 1 + len(result.x))


@pytest.mark.parametrize("family", ["ore-quality", "repair-schedule", "production-calendar"])
def test_leveling_in_many_short_turns(family, tuning):
    with tuning(leveling_patience=0):
        testing.check(discopt.best, family, verb="best", count=30)


def test_any_stop_is_safe():
    problem = models.ProductionCalendar(
        {"duration": [1, 2, 1, 1]}, [[5, 1], [2, 3], [4, 4], [1, 7]], 3, available=12
    )
    assert_any_stop_is_safe(problem, allocations=40)


@pytest.mark.parametrize(
    ("make", "name", "settings"),
    [
        (ore_quality, "OreStochastic", {"iterations": 12}),
        (ore_quality, "OreStochastic", {"iterations": 12, "alpha": 1, "seed": 5}),
        (repair_schedule, "RepairStochastic", {"iterations": 4}),
        (repair_schedule, "RepairStochastic", {"iterations": 4, "order": 1, "seed": 9}),
    ],
)
def test_twins(make, name, settings):
    for seed in range(60):
        problem = make(Draw(testing.NUMBERS[seed % 5], random.Random(seed).randint), most=7)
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
