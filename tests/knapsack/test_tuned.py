"""The tuned defaults against exhaustive search, over whole rankings."""

from itertools import islice

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import discopt
from discopt.algorithms import ExpandingCore, StageWindow
from discopt.reference import Exhaustive
from tests.checks import assert_brackets, assert_ranks_like, assert_solves, pairs, truth
from tests.strategies import DECIMAL, REAL, WHOLE, allocations, knapsacks, staged


@given(staged())
def test_exact_data_ranks_exactly(problem):
    expected = truth(problem)
    assert_solves(discopt.solve(problem), problem, expected)
    assert_ranks_like(discopt.ranked(problem), expected)
    assert_ranks_like(discopt.best(problem, 10**12), expected)


@given(staged(REAL))
def test_real_data_ranks_to_nine_digits_whatever_the_units(problem):
    expected = truth(problem)
    result = discopt.solve(problem)
    assert_solves(result, problem, expected, exact=False)
    assert result.x is None or problem.evaluate(result.x) == result.objective
    assert_ranks_like(discopt.ranked(problem), expected, exact=False)
    assert_ranks_like(discopt.best(problem, 7), expected, 7, exact=False)


@given(allocations(WHOLE, combines=["product"]))
def test_products_of_integers_rank_exactly(problem):
    expected = truth(problem)
    assert_solves(discopt.solve(problem), problem, expected)
    assert_ranks_like(discopt.ranked(problem), expected)


@given(allocations(DECIMAL + REAL, combines=["product"]), st.sampled_from([0, 0.5, 40]))
def test_products_of_floats_rank(problem, within):
    expected = truth(problem)
    assert_solves(discopt.solve(problem), problem, expected, exact=False)
    assert_ranks_like(discopt.ranked(problem), expected, exact=False)
    assert len(discopt.best(problem, within=within)) == len(
        Exhaustive().best(problem, within=within)
    )


@given(knapsacks(), st.sampled_from([(ExpandingCore(), 0), (StageWindow(), 2)]))
def test_other_paths_solve_knapsacks(tuning, problem, path):
    algorithm, patience = path
    with tuning(stage_patience=patience):
        assert_solves(algorithm.solve(problem), problem, truth(problem))


@given(staged(), st.integers(1, 40))
def test_best_is_a_prefix_of_ranked_and_starts_with_solve(tuning, problem, k):
    top = pairs(discopt.best(problem, k))
    assert top == pairs(islice(discopt.ranked(problem), k))
    algorithm = StageWindow() if isinstance(problem, discopt.Allocation) else ExpandingCore()
    with tuning(stage_patience=0):
        assert_ranks_like(algorithm.ranked(problem), truth(problem))
    assert not top or top[:1] == pairs([discopt.solve(problem)])


@given(staged(WHOLE[:3] + DECIMAL), st.sampled_from([0, 0.1, 0.3, 1, 2.5, 7]))
def test_within_keeps_just_the_plans_that_close(problem, within):
    expected = pairs(Exhaustive().ranked(problem, within=within))
    assert_ranks_like(discopt.best(problem, within=within), expected)
    assert_ranks_like(discopt.ranked(problem, within=within), expected)


@given(staged(), st.sampled_from([0.01, 0.3, 5]))
def test_gap_is_kept_and_its_bound_is_valid(problem, gap):
    result = discopt.solve(problem, gap=gap)
    for _, optimum in truth(problem)[:1]:
        assert result.status in ("optimal", "gap_reached")
        assert result.gap <= gap * (1 + 1e-12)
        assert_brackets(result, problem, optimum)


@given(staged(), st.integers(0, 1000))
def test_any_start_leads_to_the_optimum(problem, pick):
    expected = truth(problem)
    if expected:
        start = np.array(expected[pick % len(expected)][0], np.int64)
        before = start.copy()
        assert_solves(discopt.solve(problem, start=start), problem, expected)
        assert (start == before).all()
