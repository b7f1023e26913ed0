"""Linear forms, Hölder's bound and graph partitions, against exhaustive search."""

import pickle
from itertools import combinations, islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import discopt
from discopt import BlackBox, GraphPartition, LinearForm, algorithms, reference, sequences
from tests.checks import assert_any_stop_is_safe, assert_ranks_like, pairs, truth
from tests.mip.test_integer_programs import assert_agrees
from tests.strategies import REAL, matrix

from .test_permutations import SMALL, quadratic

BOOK = [2, 3, 6, 8, 9, 11], [7, 6, 5, 10, 3, 2]
EXACT = [*SMALL, st.integers(-(2**25), 2**25)]


@st.composite
def forms(draw, kinds, most=3):
    shape = [draw(st.integers(1, most)), draw(st.integers(0, 5))][draw(st.booleans()) :]
    a, b = (matrix(draw, draw(st.sampled_from(kinds)), *shape) for _ in range(2))
    return LinearForm(a, b, maximize=draw(st.booleans()), cyclic=draw(st.booleans()))


@st.composite
def partitions(draw, kinds):
    sizes = draw(st.lists(st.integers(1, 3), max_size=4).filter(lambda sizes: sum(sizes) < 7))
    weights = np.triu(matrix(draw, draw(st.sampled_from(kinds)), sum(sizes), sum(sizes)))
    return GraphPartition(weights + weights.T, sizes, maximize=draw(st.booleans()))


@pytest.mark.parametrize("source", [sequences, reference])
def test_the_books_sequence(source):
    objectives = [plan.objective for plan in islice(source.Permutations(*BOOK), 8)]
    assert objectives == [166, 168, 168, 168, 169, 169, 170, 171]


@pytest.mark.parametrize("algorithm", [None, "FormSequence", reference.FormSequence()], ids=str)
def test_the_books_cycle(algorithm):
    result = discopt.solve(LinearForm(*BOOK, cyclic=True), algorithm=algorithm)
    assert (result.objective, result.x.tolist()) == (171, [3, 0, 1, 5, 2, 4])


@pytest.mark.parametrize("algorithm", [None, "HolderSequence"])
@pytest.mark.parametrize("kinds", [EXACT, REAL], ids=["exact", "real"])
@given(data=st.data())
def test_whole_rankings(algorithm, kinds, data):
    problem = data.draw(forms(kinds) | partitions(kinds) | quadratic(kinds))
    assert_agrees(pickle.loads(pickle.dumps(problem)), algorithm, problem._instance.scales[0].exact)


@given(forms(SMALL[:3], 1))
def test_the_form_sequence_lists_as_its_twin_does(problem):
    own, twin = (each.FormSequence().best(problem, 200) for each in (algorithms, reference))
    assert pairs(own) == pairs(twin)
    assert_ranks_like(own, truth(problem))


@given(forms(SMALL[:3]) | partitions(SMALL[:3]) | quadratic(SMALL[:3]))
def test_the_twin_of_holders_bound(problem):
    assert_ranks_like(reference.HolderSequence().ranked(problem), truth(problem))


def test_holders_bound_stops_early_on_nearly_proportional_forms():
    a, b = np.random.default_rng(0).integers(50, 52, (2, 3, 7)) * np.arange(1, 8)
    own, twin = (each.HolderSequence().solve(LinearForm(a, b)) for each in (algorithms, reference))
    assert own.stats["evaluated"] == twin.stats["evaluated"] < 20
    assert own.objective == discopt.solve(LinearForm(a, b)).objective


@given(forms(SMALL[:3]))
def test_a_set_of_ones_own(problem):
    rule = BlackBox(problem, accept=lambda x: x[:2].sum() % 2 == 0)
    assert_agrees(rule)
    skipping = algorithms.PlanSequence(subset=lambda x: range(len(x[:2])))
    assert_ranks_like(skipping.best(rule, 10), truth(rule), 10)


@pytest.mark.parametrize("maximize", [False, True])
def test_a_bisection_of_medium_size(maximize):
    weights = np.triu(np.random.default_rng(0).integers(-3, 9, (16, 16)), 1)
    weights += weights.T
    sides = np.array([np.isin(range(16), own) for own in combinations(range(15), 8)])
    cuts = sorted(((sides @ weights) * ~sides).sum(axis=1), reverse=maximize)
    top = discopt.best(GraphPartition(weights, [8, 8], maximize=maximize), 300)
    assert top.objective.tolist() == cuts[:300] and len(dict(pairs(top))) == 300


def test_any_stop():
    a, b = np.random.default_rng(0).integers(0, 30, (2, 6, 6))
    assert_any_stop_is_safe(GraphPartition(a + a.T, [2, 1, 3]))
    assert_any_stop_is_safe(GraphPartition(a + a.T, [2, 2, 2]), algorithms.HolderSequence(), 30)
    assert_any_stop_is_safe(LinearForm(a[0], b[0]))
    assert_any_stop_is_safe(LinearForm(a, b, cyclic=True))


def test_a_hard_cycle_has_a_plan_at_a_limit():
    problem = LinearForm(np.arange(60), np.arange(60), cyclic=True)
    result = discopt.solve(problem, progress=lambda now: now.incumbent is not None)
    assert result.status == "stopped" and problem.is_feasible(result.x)


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="sizes add up to 3, but the graph has 2 vertices"):
        GraphPartition(np.ones((2, 2)), [1, 2])
    with pytest.raises(ValueError, match=r"weights\[0\]\[1\] is 1 and weights\[1\]\[0\] is 2"):
        GraphPartition([[0, 1], [2, 0]], [1, 1])
    with pytest.raises(ValueError, match="p must be below 1"):
        algorithms.HolderSequence(p=2).solve(LinearForm(*BOOK))
