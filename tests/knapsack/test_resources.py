"""Several resources: the tuned tree search, against exhaustive search and other solvers."""

import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import Bounds, LinearConstraint, milp

import discopt
from bench import instances
from discopt import Allocation, BlackBox, Knapsack
from discopt.algorithms import ShrinkingTree
from discopt.reference import Exhaustive
from tests.checks import assert_brackets, assert_ranks_like, assert_solves, pairs, truth
from tests.strategies import DECIMAL, EXACT, REAL, WHOLE, allocations, knapsacks

from .test_medium import assert_distinct_and_true


def problems(kinds=EXACT, **options):
    return st.integers(2, 4).flatmap(
        lambda m: knapsacks(kinds, resources=m) | allocations(kinds, resources=m, **options)
    )


@given(problems(), st.integers(1, 20))
def test_exact_data_ranks_exactly(tuning, problem, k):
    expected = truth(problem)
    assert_solves(discopt.solve(problem), problem, expected)
    with tuning(tree_patience=0):
        assert_solves(ShrinkingTree().solve(problem), problem, expected)
    assert_ranks_like(discopt.ranked(problem), expected)
    assert_ranks_like(discopt.best(problem, k), expected, k)


@given(problems(REAL, combines=("sum", "product")))
def test_real_data_and_products_rank(problem):
    expected = truth(problem)
    assert_solves(discopt.solve(problem), problem, expected, exact=False)
    assert_ranks_like(discopt.ranked(problem), expected, exact=False)


@given(problems(WHOLE[:3] + DECIMAL), st.sampled_from([0, 0.3, 4]), st.sampled_from([0.01, 0.4]))
def test_within_gap_start_and_black_box(problem, within, gap):
    expected = truth(problem)
    assert_ranks_like(
        discopt.best(problem, within=within), pairs(Exhaustive().ranked(problem, within=within))
    )
    even = BlackBox(problem, accept=lambda x: x.sum() % 2 == 0)
    assert_ranks_like(discopt.ranked(even), [plan for plan in expected if sum(plan[0]) % 2 == 0])
    if expected:
        result = discopt.solve(problem, gap=gap, start=expected[-1][0])
        assert_brackets(result, problem, expected[0][1])
        assert result.gap <= gap * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(40))
def test_one_resource_ranks_as_the_dynamic_program_does(seed):
    rng = np.random.default_rng(seed)
    if seed % 2:
        weights = rng.integers(1, 30, 40)
        values = weights * (seed % 3) + rng.integers(-3, 25, 40)
        problem = Knapsack(values, weights, int(weights.sum()) // 3, copies=rng.integers(0, 4, 40))
    else:
        values, weights = rng.integers(-50, 200, (2, 14, 6))
        relation = ["<=", "==", ">="][seed % 3]
        problem = Allocation(
            values, weights, int(weights[:, 0].sum()), maximize=seed % 4 == 0, relation=relation
        )
    top = ShrinkingTree().best(problem, 300)
    assert top.objective.tolist() == discopt.best(problem, 300).objective.tolist()
    assert_distinct_and_true(top, problem)


@pytest.mark.parametrize("seed", range(24))
def test_medium_problems_match_scipy(seed, tuning):
    rng, exactly = np.random.default_rng(seed), {"mip_rel_gap": 0}
    if seed % 2:
        values, weights, capacity = instances.multi_knapsack(2 + seed // 2, 24, 0.4, seed)
        copies = rng.integers(1, 4, 24) if seed % 3 == 0 else 1
        problem = Knapsack(values, weights, capacity, copies=copies)
        rows = [LinearConstraint(weights, ub=capacity)]
    else:
        table, weights, copies = rng.integers(0, 99, (10, 5)), rng.integers(-5, 12, (10, 5, 3)), 1
        capacity, values = weights[:, 0].sum(axis=0), table.ravel()
        problem = Allocation(table, weights, capacity, maximize=True, relation=["<=", "==", ">="])
        low, high = [-np.inf, *capacity[1:]], [*capacity[:2], np.inf]
        rows = [
            LinearConstraint(weights.reshape(50, 3).T, low, high),
            LinearConstraint(np.repeat(np.eye(10), 5, axis=1), 1, 1),
        ]
    answer = milp(
        -values, constraints=rows, integrality=1, bounds=Bounds(0, copies), options=exactly
    )
    for patience in (1, 0):
        with tuning(tree_patience=patience):
            result = ShrinkingTree().solve(problem)
        assert (result.status, result.objective) == ("optimal", round(-answer.fun))
        assert problem.is_feasible(result.x)


@pytest.mark.parametrize("large", [10**6, 10**9, 10**15])
def test_nearly_parallel_rows_break_the_simplex_but_not_the_search(large):
    for seed in range(120):
        rng = np.random.default_rng(seed)
        weights = rng.integers(0, 4, (4, 3, 3)) + large * (rng.random((4, 3, 3)) < 0.7)
        capacity = weights[range(4), rng.integers(0, 3, 4)].sum(axis=0)
        values = rng.integers(0, 10, (4, 3))
        for problem in (
            Allocation(values, weights, capacity, maximize=True, relation=[">=", "==", "=="]),
            Knapsack(values[:2].ravel(), weights[:2].reshape(6, 3).T, capacity),
        ):
            assert_ranks_like(discopt.ranked(problem, memory_limit=10**6), truth(problem))


def test_lazy_ranking_neither_loses_nor_repeats_a_tie():
    problem = Knapsack([1, 1, 2] * 4, [[1, 2, 3, 2] * 3, [3, 1, 2] * 4], [13, 14])
    assert_ranks_like(discopt.ranked(problem), truth(problem))


def test_repeated_items_are_solved_and_ranked_at_once():
    weights = np.repeat([[7, 11, 13], [12, 5, 3]], 30, axis=1)
    problem = Knapsack([1] * 90, weights, [400, 301])
    result = discopt.solve(problem, memory_limit=10**6)
    assert (result.status, result.objective) == ("optimal", 41) and result.stats["nodes"] < 100
    top = discopt.best(problem, 500, memory_limit=10**6)
    assert top.objective.tolist() == [41] * 500
    assert_distinct_and_true(top, problem)


def test_the_incumbent_survives_a_time_limit():
    problem = Knapsack([1] * 100, np.random.default_rng(0).integers(0, 6, (100, 100)), [25] * 100)
    result = discopt.solve(problem, time_limit=0.3)
    assert problem.is_feasible(result.x) and 5 <= result.objective <= result.bound <= 10


def test_memory_stays_flat():
    problem = Knapsack(*instances.multi_knapsack(10, 250, 0.5, 0))
    assert discopt.solve(problem, time_limit=1, memory_limit=3 * 10**6).status == "time_limit"


def test_counts_too_large_for_the_simplex_are_refused():
    with pytest.raises(ValueError, match=r"at most 2\*\*50 copies"):
        discopt.solve(Knapsack([1], [[1], [1]], [2**55] * 2, copies=None))


@pytest.mark.parametrize(
    ("folder", "names"),
    [
        ("mkp", ["mknap1.txt", "mknap2.txt", "mknapcb1.txt"]),
        ("mmkp", [f"I0{i}" for i in range(1, 7)]),
    ],
)
def test_published_optima(data, folder, names):
    with open(data / folder / "optima.csv", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["file"] in names]
    assert {row["file"] for row in rows} == set(names)
    for row in rows:
        problem = discopt.read(data / folder / row["file"], index=int(row["index"]))
        result = discopt.solve(problem)
        assert (row, result.status, result.objective) == (row, "optimal", float(row["value"]))
        assert problem.is_feasible(result.x)
