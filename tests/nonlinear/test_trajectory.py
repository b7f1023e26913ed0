"""Trajectory correction, against a solver in decimals and against its own dual bound."""

import pickle
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import discopt
from bench.nonlinear import orbit_correction
from discopt import BlackBox, TrajectoryCorrection, algorithms, reference
from tests.checks import assert_any_stop_is_safe, assert_ranks_like, assert_solves, truth
from tests.strategies import matrix


@st.composite
def corrections(draw):
    m, numbers = draw(st.integers(0, 3)), st.integers(-3, 3)
    effects = [
        matrix(draw, numbers, m, draw(st.integers(0, 3))) for _ in range(draw(st.integers(0, 4)))
    ]
    return TrajectoryCorrection(effects, matrix(draw, numbers, m), draw(st.integers(0, 3)))


def assert_proved(plan, problem):
    effects = [problem.effects[i] for i in plan.moments]
    reached = sum(
        (own @ v for own, v in zip(effects, plan.impulses, strict=True)), 0 * problem.target
    )
    assert reached == pytest.approx(problem.target, rel=1e-8, abs=1e-9)
    assert all(np.linalg.norm(own.T @ plan.multipliers) <= 1 + 1e-12 for own in effects)
    assert plan.magnitudes.sum() == pytest.approx(plan.objective, rel=1e-12)
    assert problem.target @ plan.multipliers == pytest.approx(plan.objective, rel=1e-9)


@settings(max_examples=settings.default.max_examples // 2)
@given(corrections())
def test_whole_rankings(problem):
    expected = truth(problem := pickle.loads(pickle.dumps(problem)))
    for algorithm in (None, "ImpulseSequence", reference.ImpulseSequence()):
        assert_solves(discopt.solve(problem, algorithm=algorithm), problem, expected, False)
        assert_ranks_like(discopt.ranked(problem, algorithm=algorithm), expected, exact=False)
    for plan in discopt.ranked(problem):
        assert_proved(plan, problem)


@pytest.mark.parametrize("most", [2, 3, 4])
@pytest.mark.parametrize("seed", range(3))
def test_an_orbit_in_metres_and_metres_per_second(most, seed):
    problem = orbit_correction(14, most, seed)
    sets = (own for size in range(most + 1) for own in combinations(range(14), size))
    totals = sorted(problem.evaluate(np.isin(range(14), own)) for own in sets)
    top = discopt.best(problem, 30)
    assert top.objective == pytest.approx(totals[:30], rel=1e-9)
    for plan in top:
        assert_proved(plan, problem)


def test_permitted_sets_of_moments():
    rule = BlackBox(orbit_correction(6, 2, 0), accept=lambda x: not (x[1:] & x[:-1]).any())
    assert_ranks_like(discopt.ranked(rule), truth(rule), exact=False)


def test_the_published_sequence_counts_as_its_twin_does():
    problem = TrajectoryCorrection(np.random.default_rng(0).integers(-9, 9, (7, 2, 2)), [5, 1], 1)
    own, twin = (each.ImpulseSequence().solve(problem) for each in (algorithms, reference))
    assert own.stats["evaluated"] == twin.stats["evaluated"] < 7


@pytest.mark.parametrize("algorithm", [algorithms.DualCovers(), algorithms.ImpulseSequence()])
def test_any_stop(algorithm):
    assert_any_stop_is_safe(orbit_correction(6, 2, 0), algorithm, 40)


def test_a_target_out_of_reach():
    effects = [[[1], [0]], [[0], [1]]]
    result = discopt.solve(TrajectoryCorrection(effects, [1, 1], 1))
    assert (result.status, result.reason) == ("infeasible", "1 impulse cannot reach the target")
    assert "no impulses" in discopt.solve(TrajectoryCorrection(effects[:1], [1, 1e-20], 1)).reason


def test_degenerate_corrections_are_proved():
    """Repeated moments, and targets that one moment alone can reach."""
    random = np.random.default_rng(0)
    for trial in range(1500):
        m, n = random.integers(1, 7, 2)
        effects = [random.integers(-2, 3, (m, random.integers(1, 4))) for _ in range(n)]
        effects[-1] = effects[0] if trial % 3 else effects[-1]
        target = effects[0] @ random.integers(-2, 3, effects[0].shape[1])
        problem = TrajectoryCorrection(effects, target, n)
        assert_proved(discopt.solve(problem, start=np.ones(n)), problem)
