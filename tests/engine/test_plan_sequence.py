"""The general scheme: black boxes against its twin and against exhaustive search."""

import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import discopt
from discopt import BlackBox, Knapsack, reference
from discopt.algorithms import PlanSequence, SeparableOrdering
from tests.checks import assert_brackets, assert_ranks_like, assert_solves, pairs, truth
from tests.strategies import WHOLE, staged

SMALL = Knapsack([6, 5, 4], [3, 2, 2], 5)


@st.composite
def black_boxes(draw, kinds=WHOLE):
    relaxation, salt = draw(staged(kinds)), draw(st.integers(0, 99))
    spread, rejected = draw(st.integers(1, 30)), draw(st.integers(0, 5))

    def noise(x):
        return hash((salt, *x.tolist()))

    def objective(x):
        return relaxation.evaluate(x) - (1 if relaxation.maximize else -1) * (noise(x) % spread)

    functions = {"objective": objective, "accept": lambda x: noise(x) // 64 % 5 >= rejected}
    functions.pop(draw(st.sampled_from(["objective", "accept", "", ""])), None)
    if draw(st.booleans()):
        return BlackBox(relaxation, **functions)
    batched = {name: lambda rows, f=f: [f(x) for x in rows] for name, f in functions.items()}
    return BlackBox(relaxation, **batched, vectorized=True)


@given(black_boxes(), st.integers(1, 9), st.integers(0, 20))
def test_black_boxes_rank_by_their_true_objective(problem, k, within):
    expected = truth(problem)
    assert_solves(discopt.solve(problem), problem, expected)
    assert_ranks_like(discopt.ranked(problem), expected)
    assert_ranks_like(discopt.best(problem, k), expected, k)
    near = [plan for plan in expected if abs(plan[1] - expected[0][1]) <= within]
    assert_ranks_like(discopt.best(problem, within=within), near)
    nested = BlackBox(problem, accept=lambda x: x.sum() % 2 == 0)
    assert_ranks_like(discopt.ranked(nested), [plan for plan in expected if sum(plan[0]) % 2 == 0])


@given(black_boxes(WHOLE[:3]), st.sampled_from([0, 0.1, 0.5]), st.integers(1, 9))
def test_the_scheme_matches_its_twin_step_for_step(problem, gap, k):
    fast, twin = PlanSequence(ordering=SeparableOrdering()), reference.PlanSequence()
    result, expected = fast.solve(problem, gap=gap), twin.solve(problem, gap=gap)
    for _, optimum in truth(problem)[:1]:
        assert_brackets(result, problem, optimum)
        assert result.gap <= gap
    if not problem.vectorized:
        assert (result.status, result.objective) == (expected.status, expected.objective)
        assert (result.bound, result.stats["evaluated"]) == (
            expected.bound,
            expected.stats["evaluated"],
        )
    assert pairs(fast.best(problem, k)) == pairs(twin.best(problem, k))


@given(staged(WHOLE[:3]), st.integers(0, 9))
def test_skipping_subsets_loses_nothing(relaxation, salt):
    def accept(x):
        return hash((salt, *x[:2].tolist())) % 3 > 0

    def objective(x):
        return relaxation.evaluate(x) - (hash((*x[:2].tolist(), salt)) % 9) * (
            2 * relaxation.maximize - 1
        )

    problem = BlackBox(relaxation, objective=objective, accept=accept)
    expected = truth(problem)
    for kind in (PlanSequence, reference.PlanSequence):
        algorithm = kind(subset=lambda x: range(min(2, len(x))))
        result = algorithm.solve(problem)
        assert_solves(result, problem, expected)
        assert result.stats["evaluated"] <= len({x[:2] for x, _ in truth(relaxation)})
        assert_ranks_like(algorithm.ranked(problem), expected)


def test_a_skipped_subset_is_never_listed():
    relaxation = Knapsack([10**6, 10**6, *range(1, 59)], [1] * 60, 30)
    problem = BlackBox(relaxation, accept=lambda x: not (x[0] and x[1]))
    result = PlanSequence(subset=lambda x: [0, 1]).solve(problem)
    assert (result.objective, result.stats["evaluated"]) == (10**6 + sum(range(30, 59)), 2)


def test_nothing_is_evaluated_before_it_is_needed():
    seen = []
    plans = discopt.ranked(BlackBox(SMALL, accept=lambda x: seen.append(x) or True))
    assert not seen
    assert [(next(plans).objective, len(seen)) for _ in range(3)] == [(11, 1), (10, 2), (9, 3)]
    assert seen[0].dtype == np.int64


def test_an_objective_better_than_its_bound_shows_the_plan():
    with pytest.raises(ValueError, match=r"objective 12 of the plan \[1, 1, 0\] .* bound 11"):
        discopt.solve(BlackBox(SMALL, objective=lambda x: 12))


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        (
            {"objective": lambda x: math.nan},
            ValueError,
            r"objective is nan, for the plan \[1, 1, 0\]",
        ),
        ({"objective": lambda x: None}, TypeError, "objective must be a real number, not None"),
        ({"accept": lambda x: None}, TypeError, "accept must return True or False"),
        ({"accept": lambda rows: True, "vectorized": True}, ValueError, "one answer per plan"),
        ({"objective": 3}, TypeError, "objective must be callable"),
    ],
)
def test_bad_callbacks_are_named(keywords, error, message):
    with pytest.raises(error, match=message):
        discopt.solve(BlackBox(SMALL, **keywords))


@pytest.mark.parametrize("verb", [discopt.solve, lambda problem: discopt.best(problem, 3)])
@pytest.mark.parametrize("error", [KeyError("mine"), StopIteration(), SystemExit(3)])
def test_a_callback_exception_arrives_unchanged(verb, error):
    def fail(x):
        raise error

    with pytest.raises(type(error)) as caught:
        verb(BlackBox(SMALL, objective=fail))
    assert caught.value is error


def test_objectives_of_any_number_type():
    def objective(x):
        x[:] = 0  # the solver's copy must not change
        return {11: -math.inf, 10: Fraction(15, 2), 9: np.float32(8), 6: np.array(2)}.get(
            next(bounds), -(10**30)
        )

    bounds = iter([11, 10, 9, 6, 5, 4, 0])
    top = discopt.best(BlackBox(SMALL, objective=objective), 3)
    assert pairs(top) == [((0, 1, 1), 8), ((1, 0, 1), 7.5), ((1, 0, 0), 2)]


def test_the_last_progress_report_of_a_ranking_has_its_optimum():
    problem, history = discopt.Knapsack([6, 5, 4], [3, 2, 2], 5), discopt.History()
    discopt.best(discopt.BlackBox(problem, accept=lambda x: x[2]), 2, progress=history)
    assert history[-1].incumbent == 10
