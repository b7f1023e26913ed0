"""Kitting, against exhaustive search on its own statement."""

import pickle
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import discopt
from discopt import BlackBox, Kitting, PlantKitting, algorithms, reference
from tests.checks import assert_any_stop_is_safe, pairs, truth
from tests.strategies import matrix

SMALL = st.integers(0, 3)
VALUES = st.integers(-2, 9) | st.lists(st.integers(-2, 9), min_size=1, max_size=4)


@st.composite
def kittings(draw):
    n, m, r, s = (draw(SMALL) for _ in range(4))
    return Kitting(
        [draw(VALUES | st.just(0.3)) for _ in range(n)],
        matrix(draw, SMALL, m, n),
        matrix(draw, SMALL, m, r),
        matrix(draw, SMALL, s, r),
        matrix(draw, st.integers(0, 7), s),
        max_products=draw(st.integers(1, 3)),
        max_runs=draw(st.none() | st.integers(0, 2)),
        integer_runs=draw(st.booleans()),
    )


@pytest.mark.parametrize(
    "algorithm", [None, "KittingSequence", reference.KittingSequence()], ids=str
)
@given(kittings())
def test_each_choice_of_products_once(algorithm, problem):
    n, expected = len(problem.values), truth(problem := pickle.loads(pickle.dumps(problem)))
    plans = pairs(discopt.ranked(problem, algorithm=algorithm))
    assert [value for _, value in plans] == pytest.approx([value for _, value in expected])
    assert {x[:n]: v for x, v in plans} == pytest.approx({x[:n]: v for x, v in expected})
    assert all(problem.is_feasible(x) and problem.evaluate(x) == pytest.approx(v) for x, v in plans)
    result = discopt.solve(problem, algorithm=algorithm, start=None if algorithm else plans[-1][0])
    assert (result.status, result.objective) == ("optimal", pytest.approx(expected[0][1]))
    near = discopt.best(problem, within=2, algorithm=algorithm)
    assert len(near) == sum(value >= expected[0][1] - 2 - 1e-9 for _, value in expected)


@pytest.mark.parametrize("algorithm", [None, "KittingSequence"])
@pytest.mark.parametrize("seed", range(6))
def test_plants(algorithm, seed):
    random = np.random.default_rng(seed)
    bill, making, joining = (random.integers(0, 3, shape) for shape in ((2, 1), (1, 2), (1, 1)))
    stock, limits = random.integers(2, 7, (1, 2)), random.integers(0, 3, (2, 2))
    problem = PlantKitting(
        [7], [2, 1], bill, making, joining, stock, max_loose=2, max_made=limits, max_assembled=1
    )
    expected = {}
    for cells in product(*(range(most + 1) for most in (*limits.ravel(), 1, 1))):
        made, assembled = np.reshape(cells[:4], (2, 2)), np.reshape(cells[4:], (1, 2))
        loose = made.sum(axis=1) - bill @ assembled.sum(axis=1)
        if (making @ made + joining @ assembled <= stock).all() and set(loose) <= {0, 1, 2}:
            expected[(assembled.sum(), *loose)] = 7 * assembled.sum() + loose @ [2, 1]
    plans = list(discopt.ranked(pickle.loads(pickle.dumps(problem)), algorithm=algorithm))
    assert [plan.objective for plan in plans] == sorted(expected.values(), reverse=True)
    assert {(*plan.products, *plan.loose): plan.objective for plan in plans} == expected
    for plan in plans:
        assert (plan.made.sum(axis=1) == bill @ plan.products + plan.loose).all()
        assert (making @ plan.made + joining @ plan.assembled <= stock).all()
        assert (plan.assembled.sum(axis=1) == plan.products).all()
    assert "plant 1" in str(plans[0])


@pytest.mark.parametrize("algorithm", [algorithms.Automatic(), algorithms.KittingSequence()])
@pytest.mark.parametrize("integer", [True, False])
def test_any_stop(algorithm, integer):
    values, needs = [5, [0, 4, 7, 8]], [[2, 1], [0, 1]]
    problem = Kitting(values, needs, [[3, 0], [1, 2]], [[2, 1]], [7], integer_runs=integer)
    assert_any_stop_is_safe(problem, algorithm, 300)
    rule = BlackBox(problem, accept=lambda x: x[0] == x[1])
    assert discopt.solve(rule).objective == truth(rule)[0][1]


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="nothing limits product 0"):
        Kitting([1], [[1]], [[1]], [[0]], [1])
    with pytest.raises(ValueError, match=r"needs must have shape \(any, 1\)"):
        Kitting([1], [[1, 1]], [[1]], [[1]], [1])
