"""The location problems, against exhaustive search, their twins and SciPy."""

import csv
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

import discopt
from bench import location_instances
from discopt import BlackBox, FacilityLocation, algorithms
from discopt._run import Run
from discopt.problems.location._evaluator import LocationEvaluator
from tests.checks import assert_ranks_like, assert_solves, pairs, truth
from tests.knapsack.test_published import both

KINDS = {
    "FacilityLocation": "LocationSequence",
    "TwoStageLocation": "TwoStageSequence",
    "MultiProductLocation": "LeadingProductSequence",
    "ProcessingLocation": "MergedSequences",
    "MultiIndustryLocation": "MergedSequences",
}
UNITS = {
    "whole": (lambda a: a, lambda c: c),
    "decimal": (lambda a: a / 10, lambda c: c / 100),
    "large": (lambda a: a * (10**12 + 1), lambda c: c),
    "real": (lambda a: a * 2.0**-70, lambda c: np.sign(c) * abs(c) ** 0.7 * 1e9),
}


def small(kind, seed, unit="whole"):
    """With ties, zeros, negative costs and forbidden routes."""
    rng, (amount, cost) = np.random.default_rng(seed), UNITS[unit]
    products = 1 if kind in ("FacilityLocation", "TwoStageLocation") else 2
    m = int(rng.integers(1, 4 if products == 1 or kind == "MultiProductLocation" else 3))
    n, spread = int(rng.integers(1, 4)), int(rng.choice([3, 30]))
    sizes = rng.integers(0, 6, (products, m, 3))
    demand = np.array([rng.multinomial(own[:, 1].sum(), [1 / n] * n) for own in sizes])
    fixed = cost(rng.integers(-2, 3 * spread, (products, m, 3))) * (
        2.0**-70 if unit == "real" else 1
    )

    def routes(*shape):
        costs = cost(rng.integers(-1, spread, shape))
        return np.where(rng.random(shape) < 0.2, math.inf, costs) if seed % 3 == 0 else costs

    totals = amount(demand.sum(axis=1))
    balance = {"balance": ["spare", "exact", "oversupply"][seed // 3 % 3]}
    sizes, demand, raw = (
        amount(sizes),
        amount(demand),
        (amount(rng.integers(0, 40, 2)), routes(2, m)),
    )
    one = sizes[0], fixed[0], demand[0], routes(m, n)
    if kind == "FacilityLocation":
        return FacilityLocation(*one, **balance)
    if kind == "TwoStageLocation":
        return discopt.TwoStageLocation(*one, amount(rng.integers(0, 9, (m, 3))), *raw, **balance)
    if kind == "MultiProductLocation":
        return discopt.MultiProductLocation(
            sizes.transpose(1, 2, 0), fixed[0], demand, routes(2, m, n)
        )
    if kind == "ProcessingLocation":
        return discopt.ProcessingLocation(sizes, fixed, totals, [1, 2], *raw)
    needs, resources = rng.integers(0, 5, (2, m, 3, 2)), rng.integers(3, 9, (m, 2))
    return discopt.MultiIndustryLocation(
        sizes, fixed, demand, routes(2, m, n), needs, resources, **balance
    )


def assert_accounts_for(plan, problem):
    """The flows meet the amounts, and the costs add up to the objective."""
    total = plan.site_costs.sum() + plan.transport_costs.sum()
    size = abs(plan.site_costs).sum() + abs(plan.transport_costs).sum()
    assert (
        total == pytest.approx(plan.objective, rel=0, abs=1e-12 * size) and (plan.flows >= 0).all()
    )
    room = 1e-12 * problem.demand.sum()
    assert (plan.loads <= plan.sizes + room).all()
    if hasattr(problem, "transport"):
        surplus = plan.flows.sum(axis=-2) - problem.demand
        assert (surplus >= -room).all() and (
            problem.balance == "oversupply" or (surplus <= room).all()
        )
        assert problem.balance == "spare" or (plan.loads >= plan.sizes - room).all()
    if plan.raw_flows is not None:
        assert (plan.raw_flows.sum(axis=1) <= problem.stocks + room).all()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("unit", ["whole", "decimal", "large"])
def test_whole_rankings(kind, unit):
    feasible = 0
    for seed in range(36):
        problem = small(kind, seed, unit)
        expected = truth(problem)
        for algorithm in (algorithms.PricedSites(), both(KINDS[kind])[0]):
            result = algorithm.solve(problem)
            assert_solves(result, problem, expected)
            assert (result.reason is None) == bool(expected)
            assert_ranks_like(algorithm.ranked(problem), expected)
        for plan in discopt.best(pickle.loads(pickle.dumps(problem)), 3):
            assert_accounts_for(plan, problem)
        feasible += bool(expected)
    assert feasible > 12


@pytest.mark.parametrize("kind", KINDS)
def test_real_numbers_in_any_unit(kind):
    for seed in range(36):
        problem, plain = small(kind, seed, "real"), small(kind, seed)
        # The same plans as with whole amounts, whose costs the reference can work out exactly.
        changes = {
            name: value
            if name not in ("fixed_costs", "transport", "raw_transport")
            else np.array(getattr(problem, name)) * (2.0**70 if name == "fixed_costs" else 1)
            for name, value in plain._arguments().items()
        }
        expected = [(x, cost * 2.0**-70) for x, cost in truth(type(plain)(**changes))]
        for algorithm in (algorithms.PricedSites(), both(KINDS[kind])[0]):
            assert_ranks_like(algorithm.ranked(problem), expected, exact=False)


@pytest.mark.parametrize("kind", KINDS)
def test_twins_take_the_same_steps(kind):
    for seed in range(27):
        problem = small(kind, seed)
        top, twin = (algorithm.best(problem, 3) for algorithm in both(KINDS[kind]))
        assert pairs(top) == pairs(twin), seed
        for name in ("evaluated", "leading_product"):
            assert top.stats.get(name) == twin.stats.get(name), seed


@pytest.mark.parametrize("kind", KINDS)
def test_black_boxes_see_the_flows(kind):
    for seed in range(9):
        problem = small(kind, seed)
        rule = BlackBox(problem, accept=lambda x, own=problem: own.layout(x).flows.max() < 5)
        skipping = algorithms.PlanSequence(subset=lambda x: None)
        for algorithm in (None, KINDS[kind], skipping):
            top = discopt.best(rule, 99, algorithm=algorithm)
            assert_ranks_like(top, truth(rule))
            assert all(plan.flows.max() < 5 for plan in top)


@pytest.mark.parametrize("seed", range(12))
def test_transport_restarts_and_agrees_with_scipy(seed):
    """Equal amounts and few distinct costs make most bases degenerate."""
    rng = np.random.default_rng(seed)
    m, n = rng.integers(2, 12), rng.integers(2, 25)
    costs = rng.integers(0, 3, (m, n)) if seed % 2 else rng.random((m, n))
    costs = np.where(rng.random((m, n)) < 0.15 * (seed % 3), math.inf, costs)
    demand, sizes = np.full(n, 2), 2 * rng.integers(0, 4 * n // m + 2, (m, 4)) * [0, 1, 1, 1]
    problem = FacilityLocation(sizes, 0 * sizes, demand, costs)
    books = LocationEvaluator(problem._instance.network, Run())
    rows = np.kron(np.eye(m), np.ones(n)), np.tile(np.eye(n), m)
    bounds = [(0, None if cost < math.inf else 0) for cost in costs.ravel()]
    for x in rng.integers(0, 4, (25, m)):
        peer = linprog(
            np.nan_to_num(costs.ravel(), posinf=0),
            rows[0],
            sizes[range(m), x],
            rows[1],
            demand,
            bounds,
        )
        score = books.score(x)
        assert (score is not None) == peer.success
        assert score is None or problem._instance.objective(x, score) == pytest.approx(peer.fun)


def cut_down(problem, sites):
    arguments = problem._arguments()
    by_product = isinstance(problem, (discopt.ProcessingLocation, discopt.MultiIndustryLocation))
    for name in {"capacities", "fixed_costs", "raw_needs", "resource_needs"} & set(arguments):
        arguments[name] = np.array(arguments[name]).take(range(sites), axis=int(by_product))
    for name, axis in (("transport", -2), ("raw_transport", 1), ("resources", 0)):
        if name in arguments:
            arguments[name] = arguments[name].take(range(sites), axis=axis)
    if "transport" in arguments:
        arguments["transport"], arguments["demand"] = (
            arguments["transport"][..., :8],
            arguments["demand"][..., :8],
        )
    else:
        arguments["demand"] = arguments["capacities"][:, :, 2].sum(axis=1)
    return type(problem)(**arguments)


@pytest.mark.parametrize("name", ["two_stage", "variants", "processing", "industries"])
def test_medium_problems_agree_with_a_mixed_integer_model(name):
    problem = cut_down(getattr(location_instances, name)(0), 5)
    model = location_instances.location_model(problem)
    matrix = np.zeros((len(model.rows), len(model.costs)))
    for line, row in zip(matrix, model.rows, strict=True):
        line[row.columns] = row.coefficients
    rows = LinearConstraint(
        matrix, [row.low for row in model.rows], [row.high for row in model.rows]
    )
    peer = milp(
        model.costs,
        constraints=rows,
        integrality=~model.continuous,
        bounds=Bounds(0, model.upper),
        options={"mip_rel_gap": 0},
    )
    assert discopt.solve(problem).objective == pytest.approx(peer.fun, rel=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_long_rankings_agree_with_evaluating_every_plan(seed):
    problem = location_instances.one_product(6, 15, 3, seed)
    factor = [1, 1000, 2**0.5][seed % 3]
    sizes = np.array(problem.capacities) * factor + (seed % 3 == 1) * np.arange(4)
    balance = "oversupply" if seed > 2 else "spare"
    problem = FacilityLocation(
        sizes,
        problem.fixed_costs,
        problem.demand * factor,
        problem.transport / factor,
        balance=balance,
    )
    costs = sorted(map(problem.evaluate, np.ndindex(*[4] * 6)))
    top = discopt.best(problem, 500)
    assert top.objective == pytest.approx(costs[:500], rel=1e-12) and top.stats["nodes"] > 3
    assert len(discopt.best(problem, within=(costs[40] + costs[41]) / 2 - costs[0])) == 41


@pytest.mark.parametrize(
    ("changes", "reason"),
    [
        ({"demand": [9, 9]}, "the largest sizes add up to 14, less than the demand of 18"),
        ({"balance": "exact"}, "no choice of sizes adds up to exactly the demand of 7"),
        ({"transport": [[1, math.inf], [1, math.inf]]}, "no route leads to customer 1"),
        ({"transport": [[1, math.inf], [1, 1]], "demand": [1, 6]}, "served by the allowed routes"),
    ],
)
def test_an_infeasible_problem_says_why(changes, reason):
    arguments = {"demand": [3, 4], "transport": [[1, 2], [2, 1]], **changes}
    problem = FacilityLocation([[0, 9], [0, 5]], [[0, 40], [0, 30]], **arguments)
    for outcome in (discopt.solve(problem), discopt.best(problem, 2)):
        assert (
            outcome.status == "infeasible" and reason in outcome.reason and reason in repr(outcome)
        )


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"capacities": [[0, -9], [0, 5]]}, r"capacities\[0\]\[1\] is -9"),
        ({"fixed_costs": [[0, 4], [0]]}, r"fixed_costs\[1\] has 1 option"),
        ({"transport": [[1, 2]]}, r"transport must have shape \(2, 2\)"),
        ({"transport": [[1, 2], [math.nan, 1]]}, r"transport\[1\]\[0\] is nan"),
        ({"demand": [2**61, 1]}, r"demand can add up to 2\*\*62"),
        ({"balance": "loose"}, "balance must be one of"),
    ],
)
def test_bad_input_is_named(changes, message):
    arguments = {"capacities": [[0, 9], [0, 5]], "fixed_costs": [[0, 4], [0, 3]], "demand": [3, 4]}
    with pytest.raises(ValueError, match=message):
        FacilityLocation(**{**arguments, "transport": [[1, 2], [2, 1]], **changes})


def test_tables_in_and_a_table_and_a_map_out():
    sites = pd.DataFrame(
        [["north", 5, 30, 0, 1], ["north", 9, 45, 0, 1], ["south", 6, 40, 0, 0]],
        columns=["site", "capacity", "fixed_cost", "x", "y"],
    ).set_index("site")
    customers = {"customer": ["mill", "port"], "demand": [8, 4], "x": [1, 1], "y": [0, 1]}
    routes = [("north", "mill", 3), ("north", "port", 1), ("south", "mill", 2)]
    costs = [dict(zip(("site", "customer", "cost"), route, strict=True)) for route in routes]
    result = discopt.solve(FacilityLocation.from_tables(sites, customers, costs))
    assert str(pickle.loads(pickle.dumps(result))).splitlines()[1:] == [
        "site   size  load  fixed cost  transport  cost",
        "north     9     6          45         10    55",
        "south     6     6          40         12    52",
        "total    15    12          85         22   107",
    ]
    assert len(result.plot().collections[0].get_segments()) == 3
    with pytest.raises(ValueError, match="costs, row 3: 'east' is not among the sites"):
        FacilityLocation.from_tables(sites, customers, [*costs, {**costs[0], "site": "east"}])
    with pytest.raises(ValueError, match="customers needs a column 'demand'"):
        FacilityLocation.from_tables(sites, {"customer": ["mill"]}, costs)


def test_published_optima(data):
    with open(data / "cflp" / "optima.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if "capacity=" not in row["source"]]
    assert len(rows) == 37
    for row in rows:
        result = discopt.solve(discopt.read(data / "cflp" / row["file"]))
        assert (result.status, result.objective) == (
            "optimal",
            pytest.approx(float(row["value"]), abs=0.01),
        )
    with pytest.raises(ValueError, match="pass capacity="):
        discopt.read(data / "cflp" / "capa.txt")
    result = discopt.solve(discopt.read(data / "cflp" / "capa.txt", capacity=14000))
    assert result.objective == pytest.approx(17160439.012, abs=0.01)


@pytest.mark.parametrize("prohibitive", [1e15, 1e30])
def test_a_prohibitive_route_ranks_as_a_forbidden_one(prohibitive):
    for seed in range(60):
        random = np.random.default_rng(seed)
        costs, barred = random.integers(1, 9, (4, 3)), random.random((4, 3)) < 0.3
        sizes = np.stack([np.zeros(4, int), random.integers(1, 9, 4)], axis=1)
        given = sizes, [[0, 1]] * 4, random.integers(1, 4, 3)
        expected = truth(FacilityLocation(*given, np.where(barred, math.inf, costs)))
        plans = discopt.ranked(FacilityLocation(*given, np.where(barred, prohibitive, costs)))
        assert_ranks_like(plans, expected, len(expected), exact=False)


def test_lazy_rankings_survive_scores_that_differ_in_their_last_digits():
    random = np.random.default_rng(10)
    sizes, fixed = random.integers(1, 9, (5, 3)) * 10**9, random.integers(0, 16, (5, 3))
    large = FacilityLocation(sizes, fixed, [3 * 10**9, 10**9], random.random((5, 2)) * 20)
    costs = [[1, 5, 3, 7, 5], [6, 5, 3, 1, 8], [1, 1, 4, 1, 8], [1, 1, 6, 7, 4], [5, 4, 8, 7, 3]]
    sizes = [[0, size, 2 * size] for size in (1, 1, 6, 2, 7)]
    thirds = FacilityLocation(sizes, [[0, 1, 2]] * 5, [1, 4, 2, 2, 2], np.divide(costs, 3) - 1)
    for problem, count in ((large, 243), (thirds, 189)):
        plans = pairs(discopt.ranked(problem))
        assert len(plans) == len(dict(plans)) == count


def test_transport_costs_beyond_int64():
    result = discopt.solve(FacilityLocation([[10**10]], [[0.5]], [10**10], [[1e10]]))
    assert result.transport_costs.tolist() == [1e20]


def test_a_published_sequence_can_order_a_black_box():
    problem = FacilityLocation([[0, 3, 5]] * 3, [[0, 4, 6]] * 3, [4, 2], [[1, 2], [3, 1], [2, 2]])
    rule = BlackBox(problem, accept=lambda x: x[0] != 2)
    for subset in (None, lambda x: [0]):
        algorithm = algorithms.PlanSequence(ordering=algorithms.LocationSequence(), subset=subset)
        assert_ranks_like(algorithm.ranked(rule), truth(rule))
