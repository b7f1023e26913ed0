"""With the integers fixed, a row holds relative to what is left of it, and not to M."""

import itertools

import numpy as np
import pytest

import discopt
from discopt import IntegerProgram, reference
from discopt.compat import milp

from .big_m import FAMILIES, draw, exact_plans, far_integers

BIG = [1e4, 1e9, 1e12, 1e15, 10**12, 10**18]


def two_jobs(big, integrality=(0, 0, 1), length=8):
    return IntegerProgram(
        [3, 5, 0],
        [[1, -1, big], [-1, 1, -big]],
        [big - length, -3],
        bounds=[(0, None), (1, None), (0, 1)],
        integrality=integrality,
    )


@pytest.mark.parametrize("big", BIG)
@pytest.mark.parametrize("integrality", [(0, 0, 1), 1])
def test_a_disjunction_keeps_two_jobs_apart(big, integrality):
    problem = two_jobs(big, integrality)
    result = discopt.solve(problem, start=[0, 8, 1])
    assert (result.status, result.objective) == ("optimal", 17)
    assert problem.is_feasible([4, 1, 0])
    assert not problem.is_feasible([0, 7, 1])
    with pytest.raises(ValueError, match="start is not a feasible plan"):
        discopt.solve(problem, start=[0, 1, 1])


@pytest.mark.parametrize("big", BIG)
def test_both_orders_are_ranked_here_and_in_the_reference(big):
    assert discopt.best(two_jobs(big), 3).objective.tolist() == [17, 40]
    assert reference.Exhaustive().best(two_jobs(big), 3).objective.tolist() == [17, 40]


def test_a_decimal_beside_m_means_what_was_typed():
    assert discopt.best(two_jobs(1e12, length=8.3), 2).objective[1] == pytest.approx(41.5, 1e-12)


def test_milp_keeps_two_jobs_apart():
    rows = [[1, -1, 1e12], [-1, 1, -1e12]], -np.inf, [1e12 - 8, -3]
    bounds = [0, 1, 0], [np.inf, np.inf, 1]
    assert milp([3, 5, 0], integrality=[0, 0, 1], bounds=bounds, constraints=rows).fun == 17


def test_milp_sees_sides_that_cross_by_little_beside_m():
    rows = [[1, 1e13]], 1e13 + 8, 1e13 + 3
    assert milp([1, 0], integrality=[0, 1], constraints=rows).status == 2


@pytest.mark.parametrize("big", [1e13, 1e16])
def test_a_row_of_integer_variables_and_long_floats_gets_no_room_from_m(big):
    problem = IntegerProgram(
        [1, 9], [[np.pi, big]], [big + 8], bounds=[(0, 5), (0, 1)], maximize=True
    )
    assert discopt.solve(problem).objective == 11
    assert not problem.is_feasible([3, 1])


def one_machine(big, lengths):
    """The least total of starting times."""
    count, pairs = len(lengths), list(itertools.combinations(range(len(lengths)), 2))
    rows, sides = np.zeros((2 * len(pairs), count + len(pairs)), int), []
    for y, (i, k) in enumerate(pairs):
        rows[2 * y : 2 * y + 2, [i, k, count + y]] = [[1, -1, big], [-1, 1, -big]]
        sides += [big - lengths[i], -lengths[k]]
    integer = np.arange(rows.shape[1]) >= count
    bounds = [(0, 1 if each else None) for each in integer]
    return IntegerProgram(1 - integer, rows, sides, bounds=bounds, integrality=integer)


@pytest.mark.parametrize("threads", [1, 2])
def test_a_huge_m_does_not_make_the_search_try_every_binary(threads):
    result = discopt.solve(one_machine(10**18, [5, 3, 8, 2, 7, 4, 6]), threads=threads)
    assert (result.status, result.objective) == ("optimal", 2 + 5 + 9 + 14 + 20 + 27)
    assert result.stats["nodes"] < 2**21 / 20


def test_the_rounding_of_huge_integers_hides_no_plan():
    problem = draw(far_integers, 500)
    wanted = [float(objective) for objective, _ in exact_plans(problem)[:6]]
    assert discopt.best(problem, 6).objective.tolist() == pytest.approx(wanted, 1e-9)


@pytest.mark.parametrize("family", FAMILIES)
def test_against_exact_arithmetic(family):
    for seed in range(12):
        problem = draw(family, seed)
        plans = exact_plans(problem)
        wanted = pytest.approx([float(objective) for objective, _ in plans[:4]], 1e-9, 1e-9)
        assert discopt.best(problem, 4).objective.tolist() == wanted, seed
        result = discopt.solve(problem)
        assert result.status == ("optimal" if plans else "infeasible"), seed
        if plans:
            assert result.objective == pytest.approx(float(plans[0][0]), 1e-9, 1e-9), seed
            assert problem.is_feasible(result.x), seed
        assert all(problem.is_feasible([float(value) for value in x]) for _, x in plans), seed
