"""A gap shortens the search. Work is compared by the counters, never by time."""

import numpy as np
import pytest

import discopt
from discopt._run import Run
from discopt._search import Optimization
from discopt.costs import PiecewiseLinear, PowerLaw


def allocation(rng, stages=60, options=8, resources=10):
    weights = rng.integers(1, 1000, (stages, options, resources))
    values = weights.sum(axis=2) + rng.integers(0, 500, (stages, options))
    capacity = weights.mean(axis=1).sum(axis=0).astype(int)
    return discopt.Allocation(values, weights, capacity, maximize=True)


def stages(rng):
    weights = rng.integers(1, 10**7, (100, 5))
    values = weights + rng.integers(0, 1000, weights.shape)
    return discopt.Allocation(values, weights, int(weights.mean(axis=1).sum()), maximize=True)


def product(rng):
    weights = rng.integers(1, 1000, (30, 5, 5))
    factors = 1 - 1 / (weights.sum(axis=2) + rng.integers(0, 500, (30, 5)))
    capacity = weights.mean(axis=1).sum(axis=0).astype(int)
    return discopt.Allocation(factors, weights, capacity, maximize=True, combine="product")


def knapsack(rng):
    weights = rng.integers(1, 10**7, 500)
    values = np.sqrt(4e14 - (weights - 2e7) ** 2).astype(int)
    return discopt.Knapsack(values, weights, int(weights.sum() // 3))


def resources(rng):
    weights = rng.integers(1, 1000, (10, 100))
    values = weights.sum(axis=0) // 10 + rng.integers(0, 500, 100)
    return discopt.Knapsack(values, weights, weights.sum(axis=1) // 4)


def agents(rng):
    weights = rng.integers(1, 101, (5, 40))
    costs = 111 - weights + rng.integers(-10, 11, weights.shape)
    return discopt.GeneralizedAssignment(costs, weights, weights.sum(axis=1) // 6, maximize=False)


def quadratic(rng):
    return discopt.QuadraticAssignment(*rng.integers(0, 100, (2, 12, 12)))


def partition(rng):
    edges = np.triu(rng.integers(0, 100, (26, 26)), 1)
    return discopt.GraphPartition(edges + edges.T, [13, 13])


def distances(rng, sites, customers):
    return 30 * np.hypot(*(rng.random((2, sites, 1)) - rng.random((2, 1, customers))))


def location(rng):
    sizes = np.outer(rng.integers(10, 160, 30), [0, 1, 2])
    demand = rng.integers(5, 35, 60)
    return discopt.FacilityLocation(sizes, 100 * np.sqrt(sizes), demand, distances(rng, 30, 60))


def concave(rng):
    demand = rng.integers(1, 20, 200)
    return discopt.ConcaveLocation(PowerLaw(50, 0.5), demand, distances(rng, 30, 200))


def program(rng):
    rows = rng.integers(-200, 1000, (6, 40))
    gains = rows.sum(axis=0) // 6 + rng.integers(0, 500, 40)
    return discopt.IntegerProgram(gains, rows, rows.sum(axis=1) // 2, bounds=(0, 3), maximize=True)


def work(result):
    return sum(result.stats.get(name, 0) for name in ("nodes", "states", "pricings", "swaps"))


def assert_no_later_than_a_plain_solve(problem, gap):
    plain = discopt.solve(problem, progress=lambda progress: progress.gap <= gap)
    result = discopt.solve(problem, gap=gap * 1.0001, time_limit=60)
    assert result.gap <= gap * 1.0001
    assert work(result) <= work(plain)


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize(
    "make",
    [
        stages,
        product,
        knapsack,
        resources,
        agents,
        quadratic,
        partition,
        location,
        concave,
        program,
    ],
)
def test_a_gap_is_reached_no_later_than_a_plain_solve_passes_it(make, seed):
    problem, gaps = make(np.random.default_rng(seed)), {}
    discopt.solve(problem, progress=lambda seen: gaps.setdefault(seen.incumbent, seen.gap))
    passed = sorted(gap for gap in gaps.values() if 1e-9 < gap < 1)
    for gap in [*passed[:3], *passed[3::4], 0.5]:
        assert_no_later_than_a_plain_solve(problem, gap)


@pytest.mark.parametrize("gap", [0.02, 0.015, 0.012, 0.01, 0.008])
def test_small_gains_still_lead_to_a_plan_within_the_gap(gap):
    assert_no_later_than_a_plain_solve(allocation(np.random.default_rng(1)), gap)


@pytest.mark.parametrize(("make", "gap"), [(resources, 0.007), (quadratic, 0.1), (partition, 0.1)])
def test_a_gap_that_the_bound_does_not_approach_is_proved_by_pruning(make, gap):
    problem = make(np.random.default_rng(1))
    best, result = discopt.solve(problem), discopt.solve(problem, gap=gap)
    assert result.gap <= gap
    assert abs(best.objective - result.objective) <= abs(result.bound - result.objective)
    assert result.stats["nodes"] < best.stats["nodes"] / 2


@pytest.mark.parametrize("cost", [1.0, 1.9, -1.0, -1.9, 3e-200])
@pytest.mark.parametrize(("distance", "closed"), [(0.099, True), (0.101, False)])
def test_the_whole_gap_is_used_where_scores_are_floating(cost, distance, closed):
    problem = discopt.ConcaveLocation(PowerLaw(1, 0.5), [2], [[1.0]])
    search, scale = Optimization(problem._instance, Run(), 0.1), problem._instance.scales[0]
    search.offer([0], scale.score(cost))
    search.tighten(scale.score(cost - distance * abs(cost)))
    assert search.closed == closed


def test_a_gap_finer_than_the_precision_of_floats_asks_for_a_proof():
    costs = [[PowerLaw(6, 0.5, fixed=8), PiecewiseLinear([(0, 5), (3, 23), (4, 25)])]]
    result = discopt.solve(discopt.Foundry(costs, [5], [1, 4]), gap=1e-12, start=[1, 4])
    assert (result.status, result.objective, result.gap) == ("optimal", 39, 0)
