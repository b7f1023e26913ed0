"""Wide or missing bounds and large decimals, in programs that are otherwise easy."""

import numpy as np
import pytest

import discopt
from discopt import IntegerProgram


def test_free_integers_in_a_bounded_polytope_need_no_bounds():
    box = np.array([[43, -13, 0], [-27, 8, -1], [-6, 2, 1]])
    rows = [[218, -66, 0], [31, -10, -4], *box, *-box], [-43, 52, 12, 12, 12, 0, 0, 0]
    problem = IntegerProgram([76, -22, 6], *rows, bounds=(None, None))
    # The box is unimodular, so its integer points are those of its image.
    points = np.indices([13] * 3).reshape(3, -1).T @ np.linalg.inv(box).round().T
    assert discopt.count(problem).value == sum(map(problem.is_feasible, points)) == 180


def test_free_integers_far_from_zero_need_no_bounds(tuning):
    box = np.array([[9, 0, -1, 4], [0, 1, 0, 0], [2, 0, 1, 1], [2, 0, 0, 1]])
    rows = np.array(
        [[6, 5, -5, 2], [-15, -5, 1, -7], [-7, 1, -3, -3], [30, -3, -3, 13], *box, *-box]
    )
    sides = [20, -37, 19, -30, 6, 6, 6, 6, 0, 0, 0, 0] + rows @ [1, -1, 0, 1] * 10**9
    problem = IntegerProgram([-7, -9, -1, -3], rows, sides, bounds=(None, None), constant=10**9)
    with tuning(mip_eager=True):
        top = discopt.best(problem, 20)
    assert top.objective[:9].tolist() == [-51, -50, -49, -49, -48, -48, -48, -47, -47]


@pytest.mark.parametrize("upper", [10**14, 10**15])
@pytest.mark.parametrize(("sign", "optimum"), [(1, 807), (-1, -1610)])
def test_a_huge_bound_does_not_weaken_the_relaxation(upper, sign, optimum):
    rng = np.random.default_rng(0)
    rows, sides = rng.integers(0, 60, (6, 14)), rng.integers(300, 900, 6)
    costs = rng.integers(20, 90, 14)
    problem = IntegerProgram(sign * costs, -sign * rows, -sign * sides, bounds=(0, upper))
    result = discopt.solve(problem, algorithm="BranchAndCut", time_limit=10)
    assert (result.status, result.objective) == ("optimal", optimum)
    assert result.stats["nodes"] < 1000


@pytest.mark.parametrize(("cents", "count"), [(895956, 13), (8521179, 26), (5160251, 12)])
def test_large_decimals_fill_a_mixed_row_exactly(cents, count):
    row = [[1, cents / 100]], [cents * count / 100]
    problem = IntegerProgram([1, -1], *row, bounds=[(0, None), (0, 50)], integrality=[0, 1])
    assert discopt.solve(problem).x.tolist() == [0, count]
    assert problem.is_feasible([0, count])


@pytest.mark.parametrize("threads", [1, 2])
def test_a_point_that_just_misses_a_row_does_not_stand_for_the_others(threads):
    row = {"A_eq": [[203420.3, 25]], "b_eq": [3661565.39999999]}  # 1e-8 short of 18 times
    problem = IntegerProgram([-9, 0], **row, bounds=[(0, 40), (0, None)], integrality=[1, 0])
    result = discopt.solve(problem, threads=threads)
    assert (result.status, result.objective) == ("optimal", -153)
    assert discopt.best(problem, 3, threads=threads).objective.tolist() == [-153, -144, -135]


@pytest.mark.parametrize("big", [1e3, 1e7, 1e12])
def test_a_point_that_just_misses_a_row_does_not_hide_behind_a_big_m(big):
    rows = [[0, 0, 1, -big], [0, 0, 1, 0]], [0, 7.5], [[203420.3, 25, 0, 0]], [3661565.39999999]
    bounds = [(0, 40), (0, None), (0, None), (0, 1)]
    problem = IntegerProgram([-9, 0, -1, 5], *rows, bounds=bounds, integrality=[1, 0, 0, 1])
    result = discopt.solve(problem)
    assert (result.status, result.objective) == ("optimal", -155.5)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("seed", range(3))
def test_a_point_that_just_misses_a_row_does_not_mislead_a_deep_tree(seed, threads, tuning):
    random = np.random.default_rng(seed)
    weights, costs = random.integers(1, 100, (3, 22)), random.integers(1, 100, 22)
    sides = weights @ random.integers(0, 2, 22)
    least = discopt.solve(IntegerProgram(costs, A_eq=weights, b_eq=sides)).objective
    problem = IntegerProgram(
        [-9, 0, *costs],
        A_eq=[[203420.3, 25] + [0] * 22, *np.pad(weights, ((0, 0), (2, 0)))],
        b_eq=[3661565.39999999, *sides],
        bounds=[(0, 40), (0, None)] + [(0, 1)] * 22,
        integrality=[1, 0] + [1] * 22,
    )
    with tuning(exchange_seconds=0):
        result = discopt.solve(problem, algorithm="BranchAndCut", threads=threads)
    assert ("subtrees" in result.stats) == (threads > 1)
    assert (result.status, result.objective) == ("optimal", least - 153)


@pytest.mark.parametrize("side", [57.78, 57.779999999999426, 57.77999999999])
def test_a_computed_side_keeps_its_tolerance_once_the_row_has_no_continuous_term(side):
    problem = IntegerProgram([-9, 2], [[28.89, 25]], [side], bounds=(0, 3), integrality=[1, 0])
    assert problem.is_feasible([2, 0])
    assert discopt.best(problem, 3, algorithm="BranchAndCut").objective.tolist() == [-18, -9, 0]
