"""Concave location and standardisation, against exhaustive search and a MILP."""

import csv
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import discopt
from bench.nonlinear import concave_location, fixed_charge_program
from discopt import BlackBox, ConcaveLocation, Standardization, algorithms, reference
from discopt.costs import FixedCharge, PiecewiseLinear, PowerLaw
from tests.checks import assert_any_stop_is_safe, assert_ranks_like, pairs, truth
from tests.mip.test_integer_programs import assert_agrees
from tests.strategies import matrix


def hump(load):
    return 9 + load * (12 - load)


def piecewise(fixed, pieces):
    steps = [(run, run * slope) for slope, run in sorted(pieces, reverse=True)]
    return PiecewiseLinear(np.cumsum([(0, fixed), *steps], axis=0))


CHARGES = st.integers(0, 30)
WHOLE_COSTS = (
    st.builds(FixedCharge, CHARGES, st.integers(-2, 5))
    | st.builds(
        piecewise,
        CHARGES,
        st.lists(st.tuples(st.integers(-3, 9), st.integers(1, 5)), min_size=1, max_size=12),
    )
    | st.integers(0, 3)
)
COSTS = (
    WHOLE_COSTS
    | st.builds(PowerLaw, st.integers(0, 20), st.sampled_from([0.3, 0.5, 1]), fixed=CHARGES)
    | st.sampled_from([math.sqrt, hump, PowerLaw(-0.1, 2, rate=4), FixedCharge(0.1, 0.7)])
)


@st.composite
def problems(draw, whole):
    m, n = draw(st.integers(0, 4)), draw(st.integers(0, 5))
    costs = [draw(WHOLE_COSTS if whole else COSTS) for _ in range(m)]
    demand = matrix(draw, st.integers(0, 6), n) * (1 if whole else draw(st.sampled_from([1, 0.37])))
    most = draw(st.none() | st.integers(0, 3))
    if draw(st.integers(0, 3)) == 0:
        return Standardization(
            costs, demand * 6, matrix(draw, st.integers(0, 3), m, n), max_types=most
        )
    transport = matrix(draw, st.integers(-1, 9), m, n)
    if draw(st.booleans()):
        transport = (
            np.where(transport == 9, math.inf, transport) if (transport == 9).any() else transport
        )
    usage = matrix(draw, st.integers(0, 3), m, n) if draw(st.booleans()) else 1
    return ConcaveLocation(costs, demand, transport, usage=usage, max_sites=most)


@pytest.mark.parametrize("algorithm", [None, "ConcaveSequence"])
@pytest.mark.parametrize("whole", [True, False])
@given(data=st.data())
def test_whole_rankings(algorithm, whole, data):
    assert_agrees(pickle.loads(pickle.dumps(data.draw(problems(whole)))), algorithm, whole)


@given(problems(True))
def test_the_twin_and_black_boxes(problem):
    assert_agrees(problem, reference.ConcaveSequence())
    rule = BlackBox(problem, accept=lambda x: x[:2].sum() % 2 == 0)
    for ordering in (None, algorithms.ConcaveSequence()):
        assert_agrees(rule, algorithms.PlanSequence(ordering=ordering))
        skipping = algorithms.PlanSequence(ordering=ordering, subset=lambda x: range(len(x[:2])))
        assert_ranks_like(skipping.best(rule, 8), truth(rule), 8)


@pytest.mark.parametrize("kind", ["fixed", "power", "piecewise", "callable"])
@pytest.mark.parametrize("most", [None, 2])
@pytest.mark.parametrize("seed", range(3))
def test_where_prices_and_branching_are_needed(kind, most, seed):
    problem = concave_location(5, 8, seed, kind, max_sites=most, spread=0.3)
    plans = np.indices([5] * 8).reshape(8, -1).T
    loads = np.stack([(plans == i) @ problem.demand for i in range(5)])
    totals = problem.transport[plans, np.arange(8)] @ problem.demand
    for cost, own in zip(problem.costs, loads, strict=True):
        totals = totals + np.array([k and cost(k) for k in range(own.max() + 1)])[own]
    expected = np.sort(totals[(loads > 0).sum(axis=0) <= (most or 5)])[:1500]
    top = discopt.best(problem, 1500)
    assert top.objective == pytest.approx(expected, rel=1e-9) and len(dict(pairs(top))) == 1500
    assert top.stats["pricings"] > 0


@pytest.mark.parametrize("most", [None, 3])
@pytest.mark.parametrize("seed", range(4))
def test_fixed_charges_agree_with_a_milp(most, seed):
    problem = concave_location(12, 30, seed, "fixed", max_sites=most)
    assert (
        discopt.solve(problem).objective == discopt.solve(fixed_charge_program(problem)).objective
    )


def test_the_published_sequence_counts_as_its_twin_does():
    problem = concave_location(3, 6, 0, "power")
    own, twin = (each.ConcaveSequence().solve(problem) for each in (algorithms, reference))
    assert own.stats["evaluated"] == twin.stats["evaluated"] > 1
    assert own.x.tolist() == twin.x.tolist()


def test_uncapacitated_optima(data):
    with open(data / "cflp" / "optima_uncapacitated.csv", newline="") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        sites = discopt.read(data / "cflp" / row["file"], capacity=1)
        costs = [FixedCharge(own[-1]) for own in sites.fixed_costs]
        result = discopt.solve(ConcaveLocation(costs, sites.demand, sites.transport))
        assert result.status == "optimal"
        assert result.objective == pytest.approx(float(row["value"]), abs=2e-3)
    assert len(rows) == 15


@pytest.mark.parametrize("algorithm", [algorithms.PricedChords(), algorithms.ConcaveSequence()])
def test_any_stop(algorithm):
    size = 7 if isinstance(algorithm, algorithms.PricedChords) else 3
    assert_any_stop_is_safe(concave_location(3, size, 0, "callable", spread=0.3), algorithm, 60)


def test_plans_read_back():
    result = discopt.solve(ConcaveLocation(FixedCharge(3, 1), [2, 3], [[1, 4], [5, 2]]))
    assert (result.objective, result.flows.tolist()) == (19, [[2, 0], [0, 3]])
    assert str(result).splitlines()[-1].split() == ["total", "5", "5", "11", "8", "19"]
    costs = [FixedCharge(9, 1), FixedCharge(9, 3)]
    fleet = discopt.solve(Standardization(costs, [8, 2], [[1, 0], [2, 1]]))
    assert (fleet.quantities.tolist(), fleet.served) == ([0, 6], ((), (0, 1)))
    assert str(fleet).splitlines()[-1].split() == ["1", "6", "27", "0", "1"]


def test_infeasible_with_the_reason():
    reason = discopt.solve(Standardization([1, 1], [1, 1], [[1, 0], [1, 0]])).reason
    assert reason == "no type can serve need 1"
    reason = discopt.solve(Standardization([1, 1], [1, 1], np.eye(2), max_types=1)).reason
    assert reason == "no 1 type can serve every need"


def test_costs_that_are_not_concave_are_refused():
    for cost in (lambda v: v * v, lambda v: math.ceil(v / 4), lambda v: v - 1):
        with pytest.raises(ValueError, match=r"costs\[0\] is not concave"):
            ConcaveLocation(cost, [3, 4, 5], [[1, 1, 1]])
    with pytest.raises(ValueError, match="not concave"):
        PowerLaw(1, 2)
    with pytest.raises(ValueError, match=r"at points\[1\] its slope rises"):
        PiecewiseLinear([(0, 0), (1, 1), (2, 3)])
    # A dip that the first survey misses is caught when a plan meets it.
    dipping = ConcaveLocation(lambda v: 0 if v == 100_003 else 50, [100_003, 7, 10**6], np.eye(3))
    with pytest.raises(ValueError, match="not concave"):
        discopt.best(dipping, 27)


def test_an_error_in_a_cost_reaches_the_caller():
    armed, error = [], KeyError("mine")

    def cost(load):
        if armed:
            raise error
        return math.sqrt(load)

    problem = ConcaveLocation(cost, [1.1, 2.3, 3.7], np.eye(3))
    armed.append(True)
    with pytest.raises(KeyError) as caught:
        discopt.solve(problem)
    assert caught.value is error


@pytest.mark.parametrize("k", [2, 10, 100])
@pytest.mark.parametrize("seed", range(2))
def test_the_next_plans_of_many_customers_cost_about_as_much_as_the_first(seed, k):
    rng = np.random.default_rng(seed)
    transport = rng.uniform(1, 30, (5, 3000))
    problem = discopt.ConcaveLocation(PowerLaw(50, 0.5), rng.integers(1, 20, 3000), transport)
    first, top = discopt.solve(problem), discopt.best(problem, k, time_limit=60)
    assert (top.status, len({plan.x.tobytes() for plan in top})) == ("optimal", k)
    assert top.stats["pricings"] < 8 * first.stats["pricings"]
    assert top.stats["listed"] < 2000
    moved = np.array(first.x)
    for customer in np.argsort(np.diff(np.sort(transport, axis=0)[:2], axis=0)[0])[:20]:
        for site in range(5):
            moved[customer] = site
            listed = (top.x == moved).all(axis=1).any()
            assert listed or problem.evaluate(moved) >= top.objective[-1] * (1 - 1e-9)
        moved[customer] = first.x[customer]
