"""The published algorithms for integer programs, against their twins and exhaustive search."""

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from discopt import IntegerProgram, algorithms, reference, sequences
from discopt.programs import redundant_rows, without_redundant_rows
from tests.checks import assert_brackets, assert_ranks_like, assert_solves, pairs, truth
from tests.knapsack.test_published import assert_same, both
from tests.strategies import DECIMAL, WHOLE, allocations, assignments, knapsacks, programs

SMALL = WHOLE[:3]


@pytest.mark.parametrize("name", ["SurrogateSequence", "CardinalitySequence"])
@given(data=st.data())
def test_sequences_rank_every_plan(name, data):
    problem = data.draw(programs(binary=name == "CardinalitySequence"))
    for algorithm in both(name):
        assert_solves(algorithm.solve(problem), problem, truth(problem))
        assert_ranks_like(algorithm.ranked(problem), truth(problem))
    for _, optimum in truth(problem)[:1]:
        optima = [plan for plan in truth(problem) if plan[1] == optimum]
        assert_ranks_like(both(name)[0].best(problem, within=0), optima)


@pytest.mark.parametrize(
    ("name", "counters"),
    [
        ("SurrogateSequence", ["listed", "checked"]),
        ("CardinalitySequence", ["listed", "checked"]),
        ("Balas", ["iterations", "best_iteration", "forced_groups"]),
    ],
)
@given(data=st.data())
def test_twins_take_the_same_steps(name, counters, data):
    problem = data.draw(programs(SMALL, binary=name != "SurrogateSequence"))
    assert_same(*(algorithm.solve(problem) for algorithm in both(name)), counters)


@pytest.mark.parametrize(("seed", "listed"), [(0, 80), (1, 81), (2, 117), (3, 156)])
def test_the_cardinality_sequence_drops_inadmissible_pairs(seed, listed):
    """With every pair kept, these list 457, 3357, 1275 and 4851 plans."""
    rng = np.random.default_rng(seed)
    rows, gains = rng.integers(1, 50, (3, 15)), rng.integers(1, 100, 15)
    problem = IntegerProgram(gains, rows, rows.sum(axis=1) // (2 + seed % 2), maximize=True)
    for algorithm in both("CardinalitySequence"):
        assert algorithm.solve(problem).stats["listed"] == listed


@pytest.mark.parametrize("seed", range(6))
def test_dropping_pairs_loses_no_plan_under_rows_of_any_sign(seed):
    rng = np.random.default_rng(seed)
    rows, gains = rng.integers(-20, 50, (3, 10)), rng.integers(-30, 100, 10)
    problem = IntegerProgram(gains, rows, rows.sum(axis=1) // 3, maximize=bool(seed % 2))
    fast, twin = both("CardinalitySequence")
    assert_same(fast.solve(problem), twin.solve(problem), ["listed", "checked"])
    assert_ranks_like(fast.ranked(problem), truth(problem))
    assert pairs(fast.ranked(problem)) == pairs(twin.ranked(problem))


@given(programs(binary=True) | allocations(SMALL, resources=2) | assignments(SMALL + DECIMAL))
def test_balas_is_exact(problem):
    for algorithm in both("Balas"):
        assert_solves(algorithm.solve(problem), problem, truth(problem))


@given(knapsacks(SMALL, resources=2))
def test_the_surrogate_sequence_takes_knapsacks(problem):
    for algorithm in both("SurrogateSequence"):
        assert_ranks_like(algorithm.ranked(problem), truth(problem))


@given(programs(), st.data())
def test_any_weights_give_the_same_ranking(problem, data):
    weights = [data.draw(st.sampled_from([0, 1, 3, 0.5, 2**0.5])) for _ in problem.b_ub]
    weights += [data.draw(st.integers(-2, 2)) for _ in problem.b_eq]
    for algorithm in both("SurrogateSequence", weights=weights):
        assert_ranks_like(algorithm.ranked(problem), truth(problem))


def test_weights_are_used_and_checked():
    problem = IntegerProgram([5, 4, 3], [[2, 0, 1], [0, 2, 1]], [2, 2], maximize=True)
    listed = [
        algorithms.SurrogateSequence(weights=weights).solve(problem).stats["listed"]
        for weights in ([0, 0], [1, 1])
    ]
    assert listed == [2, 1]
    with pytest.raises(ValueError, match=r"weights\[1\] is -1"):
        algorithms.SurrogateSequence(weights=[1, -1]).solve(problem)
    with pytest.raises(ValueError, match="one number per row: 2, not 1"):
        algorithms.SurrogateSequence(weights=[1]).solve(problem)


@given(st.lists(st.integers(0, 9), max_size=7), st.integers(0, 8))
def test_subsets_come_in_order(values, size):
    problem = IntegerProgram(values, [[1] * len(values)], [size], maximize=True)
    assert_ranks_like(sequences.Subsets(values, size), truth(problem))
    assert pairs(sequences.Subsets(values, size)) == pairs(reference.Subsets(values, size))


@given(programs(SMALL), st.sampled_from([1, 2]), st.integers(1, 4), st.integers(0, 99))
def test_local_stochastic_matches_its_twin(problem, order, beta, seed):
    settings = {"order": order, "beta": beta, "seed": seed, "iterations": 4}
    result, twin = (algorithm.solve(problem) for algorithm in both("LocalStochastic", **settings))
    assert_same(result, twin)
    for _, optimum in truth(problem)[:1]:
        assert_brackets(result, problem, optimum)


def test_what_the_published_algorithms_cannot_take_is_named():
    with pytest.raises(TypeError, match="binary"):
        algorithms.Balas().solve(IntegerProgram([1, 2], bounds=(0, 2)))
    with pytest.raises(ValueError, match=r"x\[1\] to be a bounded integer"):
        algorithms.SurrogateSequence().solve(IntegerProgram([1, 2], integrality=[1, 0]))


@given(programs())
def test_removing_redundant_rows_keeps_the_plans(problem):
    assert truth(without_redundant_rows(problem)) == truth(problem)


@given(programs(SMALL))
def test_redundant_rows_match_their_twin(problem):
    assume(truth(problem))
    assert redundant_rows(problem) == reference.redundant_rows(problem)


def test_a_row_implied_only_by_several_others_is_removed():
    rows = csr_array([[1, 0], [1, 1], [0, 1], [1, 0]])
    problem = IntegerProgram([1, 1], rows, [3, 7, 4, 3], bounds=(0, None))
    assert redundant_rows(problem) == [1, 3]
    assert np.asarray(without_redundant_rows(problem).A_ub).tolist() == [[1, 0], [0, 1]]
