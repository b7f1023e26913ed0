"""Vertices in order, and concave costs over them, against exact arithmetic."""

import math
import pickle
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import discopt
from bench.nonlinear import foundry
from discopt import ConcaveProgram, Foundry, IntegerProgram, algorithms, reference
from discopt.costs import FixedCharge, PowerLaw
from discopt.sequences import Vertices
from tests.checks import assert_any_stop_is_safe, pairs, truth
from tests.mip.test_integer_programs import assert_agrees
from tests.strategies import WHOLE, matrix

from .test_concave_location import COSTS, hump


@st.composite
def polytopes(draw, signed=True):
    """Bounded by a simplex or a box; most rows pass through one point."""
    n, numbers = draw(st.integers(1, 4)), st.integers(-2, 3)
    point = matrix(draw, st.integers(0, 2), n)
    A_ub, A_eq = (matrix(draw, numbers, draw(st.integers(0, most)), n) for most in (4, 2))
    b_ub = A_ub @ point + matrix(draw, st.sampled_from([0, 0, 1, 3, -1]), len(A_ub))
    ends = [(0, 2), (0, None), (1, 1), *[(-1, 3), (None, None), (None, 2)] * signed]
    bounds = [draw(st.sampled_from(ends)) for _ in range(n)]
    floors = -np.eye(n, dtype=int)[[low is None for low, _ in bounds]]
    A_ub = np.vstack([A_ub, np.ones(n, int), floors])
    b_ub = np.concatenate([b_ub, [7], np.full(len(floors), 2)])
    return {
        "A_ub": A_ub / 10 if (tenths := draw(st.booleans())) else A_ub,
        "b_ub": b_ub / 10 if tenths else b_ub,
        "A_eq": A_eq,
        "b_eq": A_eq @ point,
        "bounds": bounds,
    }


def assert_same_vertices(plans, expected, units=1):
    def rounded(x):
        return tuple(np.round(x, 7).tolist())

    found = [(rounded(np.divide(x, units)), objective) for x, objective in pairs(plans)]
    known = {rounded(x): objective for x, objective in expected}
    assert [cost for _, cost in found] == pytest.approx([cost for _, cost in expected], abs=1e-9)
    assert len(dict(found)) == len(found) and dict(found) == pytest.approx(known, abs=1e-9)


@given(polytopes(), st.data())
def test_each_vertex_once_in_order_in_any_units(shape, data):
    c = matrix(data.draw, st.integers(-3, 3), len(shape["bounds"]))
    expected = truth(ConcaveProgram(c, **shape))
    assert_same_vertices(Vertices(c, **shape), expected)
    assert_same_vertices(reference.Vertices(c, **shape), expected)
    assert_same_vertices(Vertices(c, **shape, maximize=True), expected[::-1])
    units = matrix(data.draw, st.sampled_from([1, 1e-7, math.pi, 1e6]), len(c))
    ends = ConcaveProgram(c, **shape).bounds * units[:, None]
    scaled = shape["A_ub"] / units, shape["b_ub"], shape["A_eq"] / units, shape["b_eq"]
    assert_same_vertices(Vertices(c / units, *scaled, bounds=ends), expected, units)


def test_the_assignment_polytope_which_is_highly_degenerate():
    costs = np.random.default_rng(0).integers(0, 9, (5, 5))
    rows = np.vstack([np.kron(np.eye(5), np.ones(5)), np.kron(np.ones(5), np.eye(5))])
    plans = list(Vertices(costs.ravel(), A_eq=rows, b_eq=np.ones(10)))
    assert [plan.objective for plan in plans] == sorted(
        costs[range(5), x].sum() for x in permutations(range(5))
    )
    assert len(dict(pairs(plans))) == 120


@given(st.data())
def test_concave_programs(data):
    signed = data.draw(st.booleans())
    shape = data.draw(polytopes(signed))
    kinds = st.sampled_from([hump, -2, 0]) if signed else COSTS
    problem = ConcaveProgram([data.draw(kinds) for _ in shape["bounds"]], **shape)
    expected = truth(problem := pickle.loads(pickle.dumps(problem)))
    assert_same_vertices(reference.VertexSequence().ranked(problem), expected)
    for algorithm in (None, "VertexSequence"):
        assert_same_vertices(discopt.ranked(problem, algorithm=algorithm), expected)
        result = discopt.solve(problem, algorithm=algorithm)
        assert result.status == ("optimal" if expected else "infeasible")
        if expected:
            assert result.objective == pytest.approx(expected[0][1], abs=1e-9)
            assert problem.is_feasible(result.x)
            assert problem.evaluate(result.x) == pytest.approx(result.objective, abs=1e-12)


@pytest.mark.parametrize("source", [algorithms, reference])
@given(st.data())
def test_binary_programs_by_remark_2(source, data):
    n, m = data.draw(st.integers(0, 4)), data.draw(st.integers(0, 2))
    rows = matrix(data.draw, data.draw(st.sampled_from(WHOLE)), m, n)
    sides = rows @ matrix(data.draw, st.integers(0, 1), n) + data.draw(st.integers(-1, 1))
    c = matrix(data.draw, data.draw(st.sampled_from(WHOLE)), n)
    problem = IntegerProgram(c, rows, sides, maximize=data.draw(st.booleans()))
    assert_agrees(problem, source.VertexSequence())


@pytest.mark.parametrize("shape", [(2, 3, None), (2, 2, 2)])
@pytest.mark.parametrize("seed", range(3))
def test_foundries(shape, seed):
    problem = pickle.loads(pickle.dumps(foundry(*shape, seed)))
    top = discopt.best(problem, 100)
    assert_same_vertices(top, pairs(reference.VertexSequence().ranked(problem)))
    for plan in top:
        assert plan.output.sum(axis=0).tolist() == problem.tonnage.tolist()
        if problem.transport is not None:
            assert (plan.flows.sum(axis=1) == problem.demand).all()
            assert (plan.flows.sum(axis=2) == plan.output).all()


@pytest.mark.parametrize("shape", [(4, 4, None), (2, 3, 3)])
def test_boxes_agree_with_the_whole_sequence(shape):
    problem = foundry(*shape, 5)
    own, published = (discopt.best(problem, 40, algorithm=a) for a in (None, "VertexSequence"))
    assert own.objective == pytest.approx(published.objective) and len(dict(pairs(own))) == 40


@pytest.mark.parametrize("algorithm", [algorithms.ChordBoxes(), algorithms.VertexSequence()])
def test_any_stop(algorithm):
    costs = [PowerLaw(3, 0.5), FixedCharge(4, -3), math.sqrt, -1]
    problem = ConcaveProgram(costs, [[1, 2, -1, 1]], [3], bounds=(0, 2))
    assert_any_stop_is_safe(problem, algorithm)


def test_errors_and_reasons():
    with pytest.raises(ValueError, match=r"unbounded: x\[1\]"):
        discopt.solve(ConcaveProgram([1, 1], [[1, -1], [1, 0]], [0, 1]))
    with pytest.raises(ValueError, match=r"unbounded: x\[0\]"):
        list(Vertices([0], bounds=(None, None)))
    with pytest.raises(ValueError, match=r"costs\[0\] is not concave"):
        discopt.solve(ConcaveProgram([lambda x: (x - 1) ** 2], bounds=(0, 2)))
    with pytest.raises(ValueError, match="defined from 0 up"):
        ConcaveProgram([FixedCharge(1)], bounds=(-1, 1))
    assert "tonnage of 4 differs" in discopt.solve(Foundry([[1, 1]], [5], [2, 2])).reason


def test_small_amounts_beside_large_ones():
    foundry = discopt.Foundry([[1, 2]] * 2, [0.01, 1000000], [500000, 500000.01])
    assert discopt.solve(foundry).objective == pytest.approx(1500000.02, abs=1e-6)
    far = discopt.ConcaveProgram([1, 1], [[1, -2], [2, 0]], [2, 5], bounds=[(0, 9), (0, 1e10)])
    assert discopt.best(far, 10).objective[:4].tolist() == [0, 2, 2.75, 1e10]
