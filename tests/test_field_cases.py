"""Inputs on which other solvers have failed their users."""

import numpy as np
import pytest

import discopt
from discopt import Allocation, Knapsack

VALUES = [78, 35, 89, 36, 94, 75, 74, 79, 80, 16]
WEIGHTS = [18, 9, 23, 20, 59, 61, 70, 75, 76, 30]


@pytest.mark.parametrize(
    "algorithm",
    [None, "StageWindow", "SeparableOrdering", "Struchenkov", "NemhauserUllmann", "RegularGrid"],
)
@pytest.mark.parametrize(
    ("values", "weights", "capacity", "optimum"),
    [
        pytest.param([1] * 31, range(31), 100, 14, id="many equal values"),
        pytest.param([3, 2], [0, 5], 1, 3, id="a weight of 0"),
        pytest.param([3, 2], [1, 1], 9, 5, id="everything fits"),
        pytest.param([3, 2], [4, 3], 4, 3, id="a weight equal to the capacity"),
        pytest.param([9, 2], [5, 3], 4, 2, id="an item too heavy"),
        pytest.param([7], [2], 2, 7, id="one item"),
        pytest.param([], [], 5, 0, id="no items"),
        pytest.param(VALUES, WEIGHTS, 190, 407, id="greedy is not optimal"),
        pytest.param([2**61 - 1, 2**60 + 1, 2**60 - 1], [4, 2, 2], 4, 2**61, id="near 2**62"),
        pytest.param([1, 1], [0.29, 0.57], 0.85, 1, id="decimals that do not fit"),
        pytest.param([1, 1], [0.29, 0.57], 0.86, 2, id="decimals that just fit"),
        pytest.param([1, 1], [0.1, 0.2], 0.3, 2, id="decimals as typed"),
    ],
)
def test_knapsacks(values, weights, capacity, optimum, algorithm):
    problem = Knapsack(values, weights, capacity)
    result = discopt.solve(problem, algorithm=algorithm)
    assert (result.status, result.objective) == ("optimal", optimum)
    assert problem.is_feasible(result.x) and problem.evaluate(result.x) == optimum


def test_totals_that_could_wrap_are_refused():
    with pytest.raises(ValueError, match=r"values can add up to 2\*\*62"):
        Knapsack([2**61, 2**61], [1, 1], 2)


def test_repeated_items_take_little_memory():
    problem = Knapsack([1] * 900, [7, 11, 13] * 300, 5001)
    assert discopt.solve(problem, memory_limit=200_000).objective == 563


def test_every_tie_comes_once_and_then_the_worse_plans():
    problem = Knapsack([1] * 5, [1] * 5, 2)
    assert discopt.best(problem, 99).objective.tolist() == [2] * 10 + [1] * 5 + [0]
    assert len({tuple(plan.x) for plan in discopt.best(problem, within=0)}) == 10


def test_a_prohibitive_cost_does_not_blur_the_others():
    costs = [[1e30, 2 / 3, 1 / 3], [5 / 7, 1e30, 1 / 7]]
    problem = Allocation(costs, [[0, 1, 2], [1, 0, 2]], 3, maximize=False)
    assert discopt.solve(problem).objective == pytest.approx(2 / 3 + 1 / 7)
    expected = [2 / 3 + 1 / 7, 1 / 3 + 5 / 7, 2 / 3 + 5 / 7, 1e30]
    assert discopt.best(problem, 4).objective.tolist() == pytest.approx(expected)


def test_a_prohibitive_weight_does_not_blur_the_others():
    third = 1 / 3
    assert discopt.solve(Knapsack([9, 1, 1], [1e300, third, third], 0.66)).objective == 1
    problem = Allocation([[9, 1, 0]] * 2, [[1e300, third, 0]] * 2, 0.66, maximize=True)
    assert discopt.solve(problem).objective == 1


def test_a_prohibitive_value_does_not_slow_a_large_problem():
    values = np.random.default_rng(0).random(40)
    result = discopt.solve(Knapsack([*values, -1e20], [1] * 41, 20), memory_limit=10**7)
    assert (result.status, result.objective) == (
        "optimal",
        pytest.approx(np.sort(values)[20:].sum()),
    )
    problem = Allocation([[0, 0, 1 / 3, 1e30]] * 60, [[0, 0, 1, 2]] * 60, 100, maximize=False)
    assert discopt.best(problem, 3, memory_limit=10**7).objective.tolist() == [0, 0, 0]


def test_a_gap_holds_however_coarse_the_scale():
    problem = Allocation([[1e30, 1 / 3, 1 / 7]] * 3, [[0, 1, 2]] * 3, 5, maximize=False)
    assert discopt.solve(problem, gap=0.5).gap <= 0.5
    vast = Allocation([[10**18, 3]] * 20, [[1, 0]] * 20, 19, maximize=True, combine="product")
    assert discopt.solve(vast, gap=0.1).gap <= 0.1


def test_countless_tied_products_are_not_all_listed():
    problem = Allocation([[2, 3]] * 40, [[0, 1]] * 40, 20, maximize=True, combine="product")
    result = discopt.solve(problem, memory_limit=10**7)
    assert (result.status, result.objective) == ("optimal", 6**20)


def test_extreme_terms_neither_underflow_nor_cancel():
    problem = Allocation(
        [[1e-200], [1e-200], [1e300]], [[0]] * 3, 2, maximize=True, combine="product"
    )
    assert discopt.solve(problem).objective == pytest.approx(1e-100, abs=0)
    problem = Allocation([[1e20], [1e300], [-1e300], [-1e-20]], [[0]] * 4, 2, maximize=True)
    assert discopt.solve(problem).objective == 1e20


def test_a_large_float_capacity_is_taken_exactly():
    assert discopt.solve(Knapsack([1, 1], [2**60, 256], float(2**60 + 256))).objective == 2
    assert Allocation([[1]], [[2**60]], 2.0**60, maximize=True, relation="==").is_feasible([0])


def test_too_many_copies_of_inexact_values_are_refused():
    assert discopt.solve(Knapsack([1 / 3, 1.0], [1, 1], 10**8, copies=None)).objective == 10**8
    with pytest.raises(ValueError, match="so many copies fit that these values"):
        Knapsack([1 / 3, 1.0], [1, 1], 10**12, copies=None)


@pytest.mark.parametrize("algorithm", [None, "SemenovaChayka", "TwoCriteriaFront"])
def test_inner_points_of_a_front_are_found(algorithm):
    values = [[19, 39, 5, 70, 19, 14, 90, 33, 80], [14, 77, 50, 66, 10, 84, 77, 45, 23]]
    rows = [[1, 52, 63, 86, 57, 2, 82, 38, 31], [85, 26, 45, 79, 3, 44, 1, 73, 95]]
    front = discopt.pareto(discopt.Knapsack(values, rows, [121, 129]), algorithm=algorithm)
    assert front.objective.tolist() == [[170, 100], [123, 122], [104, 161], [72, 171], [58, 211]]


def test_a_constant_objective_gives_one_point():
    front = discopt.pareto(discopt.Knapsack([[6, 5, 4], [0, 0, 0]], [3, 2, 2], 5))
    assert (front.status, front.objective.tolist()) == ("optimal", [[11, 0]])
