"""Equations in general integers, which the default solves in a reduced lattice basis."""

from functools import partial
from itertools import product

import numpy as np
import pytest

import discopt
from discopt import IntegerProgram
from discopt.algorithms.mip import _lattice
from discopt.algorithms.mip._basis_reduction import ReducedBasis, integer_solutions

FREE, NATURAL = (-np.inf, np.inf), (0, np.inf)
#: Aardal and Lenstra's cuww1, cuww2 and prob1, each with the greatest sum that it cannot make.
FROBENIUS = [
    ([12223, 12224, 36674, 61119, 85569], 89643481),
    ([12228, 36679, 36682, 48908, 61139, 73365], 89716838),
    ([25067, 49300, 49717, 62124, 87608, 88025, 113673, 119169], 33367335),
]


@pytest.fixture
def always(monkeypatch):
    """Every small program with an equation counts as hard."""
    monkeypatch.setattr(_lattice, "_FEWEST_PLAN_BITS", 0)
    monkeypatch.setattr(_lattice, "_HARD_BITS", 0)
    monkeypatch.setattr("discopt.algorithms.mip._automatic.needs_lattice", lambda _: True)


@pytest.mark.parametrize("costs", [0, 1])
@pytest.mark.parametrize(("weights", "largest"), FROBENIUS)
def test_equality_knapsacks_take_few_nodes(weights, largest, costs):
    c = costs * np.array([213, -1928, -11111, -2345, 9123, -12834, -123, 122331])[: len(weights)]
    for side, status in ((largest, "infeasible"), (largest + 1, "optimal")):
        problem = IntegerProgram(c, A_eq=[weights], b_eq=[side], bounds=NATURAL)
        result = discopt.solve(problem, time_limit=30)
        assert result.status == status
        assert result.stats["nodes"] < 2000
    assert weights @ result.x == side and result.x.min() >= 0


def test_two_inequalities_make_an_equation():
    weights, side = FROBENIUS[0]
    rows = np.outer([1, -1], weights)
    result = discopt.solve(IntegerProgram([1] * 5, rows, [side, -side], bounds=NATURAL))
    assert (result.status, result.stats["lattice_dimension"]) == ("infeasible", 4)


@pytest.mark.parametrize("bounds", [FREE, NATURAL, (0, 10**12)])
def test_no_number_is_both_even_and_odd(bounds):
    problem = IntegerProgram([0, 0, 0], A_eq=[[1, -2, 0], [1, 0, -2]], b_eq=[0, 1], bounds=bounds)
    assert discopt.solve(problem).status == discopt.best(problem, 3).status == "infeasible"
    assert discopt.count(problem).value == 0


def test_remainders_rank_without_end():
    rows = [[1, -1009, 0, 0], [1, 0, -1013, 0], [1, 0, 0, -1019]]
    problem = IntegerProgram([1, 0, 0, 0], A_eq=rows, b_eq=[5, 7, 11], bounds=NATURAL)
    period = 1009 * 1013 * 1019
    first = next(n for n in range(11, period, 1019) if (n % 1009, n % 1013) == (5, 7))
    assert discopt.best(problem, 3).objective.tolist() == [first + k * period for k in range(3)]


def test_a_cone_with_a_thin_lattice():
    """MIPLIB's ej."""
    bounds = [(1, np.inf), NATURAL, NATURAL]
    problem = IntegerProgram([1, 0, 0], A_eq=[[31013, -41014, -51015]], b_eq=[0], bounds=bounds)
    result = discopt.solve(problem)
    assert (result.status, result.objective) == ("optimal", 25508)


def test_endless_plans_are_reported_in_the_users_names():
    problem = IntegerProgram([-1, 0], A_eq=[[3, -5]], b_eq=[1], bounds=FREE, names=["up", "on"])
    assert discopt.solve(problem).status == "unbounded"
    with pytest.raises(ValueError, match=r"x\[0\] \(up\)"):
        next(discopt.ranked(problem))


def test_a_basis_that_would_overflow_is_refused():
    weights = [2**40 + 1, -(2**40)]
    problem = IntegerProgram([1, 1], A_eq=[weights], b_eq=[3], bounds=NATURAL)
    result = discopt.solve(problem)
    assert result.x.tolist() == [3, 3] and "lattice_dimension" not in result.stats


@pytest.mark.parametrize("seed", range(60))
def test_every_plan_is_listed_once(seed, always):
    rng = np.random.default_rng(seed)
    count, equations = rng.integers(2, 6), rng.integers(1, 3)
    lower = rng.integers(-3, 2, count)
    upper = lower + rng.integers(0, 7, count)
    point, costs = rng.integers(lower, upper + 1), rng.integers(-9, 10, count)
    equal, below = rng.integers(-4, 5, (equations, count)), rng.integers(-4, 5, (1, count))
    sides, limit = equal @ point + (seed % 7 == 0), below @ point + 4
    integrality = np.ones(count, int)
    if seed % 3 == 0:  # a slack that is whole without saying so
        equal[:, 0], equal[0, 0], below[0, 0], integrality[0] = 0, -1, 0, 0
    problem = IntegerProgram(
        costs, below, limit, equal, sides, bounds=np.c_[lower, upper], integrality=integrality
    )
    box = np.array(list(product(*map(range, lower, upper + 1))))
    plans = box[(box @ equal.T == sides).all(axis=1) & (box @ below[0] <= limit)]
    top = discopt.best(problem, len(box))
    assert sorted(top.x.tolist()) == sorted(plans.tolist())
    assert top.objective.tolist() == sorted(plans @ costs)
    assert discopt.count(problem).value == len(plans)
    for start in plans[:2]:
        result = discopt.solve(problem, start=start)
        assert result.objective == top.objective[0] == costs @ result.x
        assert "lattice_dimension" in result.stats


@pytest.mark.parametrize("seed", range(5))
def test_the_basis_is_reduced_and_spans_the_solutions(seed):
    rng = np.random.default_rng(seed)
    rows, solution = rng.integers(-(10**5), 10**5, (2, 9)), rng.integers(-99, 99, 9)
    point, vectors = integer_solutions([(r.tolist(), int(r @ solution)) for r in rows], 9)
    basis = ReducedBasis(vectors, [1] * 9, lambda: True)
    offset = solution - np.array(point, object)
    steps = np.array(basis.coordinates(offset.tolist()), object) @ np.array(basis.vectors, object)
    assert steps.tolist() == offset.tolist()
    triangle = np.linalg.qr(np.array(basis.vectors, float).T, "r")
    heights = np.diag(triangle)
    assert abs(np.triu(triangle, 1) / heights[:, None]).max() <= 0.5 + 1e-9
    assert (heights[1:] ** 2 + np.diag(triangle, 1) ** 2 >= 0.98 * heights[:-1] ** 2).all()


@pytest.mark.parametrize(("weights", "largest"), FROBENIUS[1:])
def test_the_nearest_sum_below_one_that_cannot_be_made(weights, largest, tuning):
    count = len(weights)
    with_slack = IntegerProgram(
        [0] * count + [1], A_eq=[[*weights, 1]], b_eq=[largest], bounds=NATURAL
    )
    result = discopt.solve(with_slack, time_limit=60)
    assert (result.status, result.objective) == ("optimal", 1) and result.stats["nodes"] < 10**5
    with tuning(specialist_patience=1):
        result = discopt.solve(discopt.Knapsack(weights, weights, largest, copies=np.inf))
    assert (result.status, result.objective) == ("optimal", largest - 1)


@pytest.mark.parametrize("seed", range(40))
def test_an_incumbent_narrows_the_row_that_the_objective_is_parallel_to(seed, always):
    rng = np.random.default_rng(seed)
    rows, factor = rng.integers(-40, 99, (2, 4)), rng.choice([-3, -1, 2])
    box = np.array(list(product(range(6), repeat=4)))
    sides = rows @ rng.integers(0, 6, 4) + rng.integers(0, 9, 2)
    plans = box[(box @ rows.T <= sides).all(axis=1)]
    objectives = plans @ rows[0] * factor + 7
    problem = IntegerProgram(
        factor * rows[0], rows, sides, bounds=(0, 5), constant=7, maximize=bool(factor > 0)
    )
    order = np.argsort(-plans @ rows[0])
    for start in plans[order[:7:3]]:
        result = discopt.solve(problem, start=start)
        assert (result.status, result.objective) == ("optimal", objectives[order[0]])
        assert problem.is_feasible(result.x) and problem.evaluate(result.x) == result.objective
        assert "lattice_dimension" in result.stats


@pytest.mark.parametrize(("whole", "penalty"), [(0, 0), (1, 0), (0, 1)])
def test_a_knapsack_with_slacks_is_no_hard_equation(whole, penalty):
    rng = np.random.default_rng(1)
    weights, costs = rng.integers(1, 1000, (3, 30)), -rng.integers(1, 1000, 30)
    sides = weights.sum(axis=1) // 2
    problem = IntegerProgram(
        [*costs, *[penalty] * 3],
        A_eq=np.c_[weights, np.eye(3, dtype=int)],
        b_eq=sides,
        bounds=[(0, 1)] * 30 + [NATURAL] * 3,
        integrality=[1] * 30 + [whole] * 3,
    )
    plain = IntegerProgram(
        costs - penalty * weights.sum(axis=0), weights, sides, constant=penalty * sides.sum()
    )
    top = discopt.best(problem, 5, time_limit=10)
    assert "lattice_dimension" not in top.stats
    assert top.objective == pytest.approx(discopt.best(plain, 5).objective)


@pytest.mark.parametrize("parallel", [False, True])
def test_an_equation_stays_hard_if_its_slack_is_what_counts(parallel):
    weights = np.random.default_rng(1).integers(10**3, 10**4, 25)
    side = weights[::2].sum()
    problem = IntegerProgram(
        [*-weights * parallel, int(not parallel)],
        A_eq=[[*weights, 1]],
        b_eq=[side],
        bounds=[(0, 1)] * 25 + [NATURAL],
    )
    assert discopt.solve(problem, time_limit=30).objective == -side * parallel
    # A solve may end in the short search that precedes the lattice, but a ranking has none.
    top = discopt.best(problem, 2, time_limit=30)
    assert (top.objective[0], top.stats["lattice_dimension"]) == (-side * parallel, 25)


@pytest.mark.parametrize("verb", [discopt.solve, partial(discopt.best, k=3)])
def test_a_market_split_with_slacks_has_a_plan_when_it_is_stopped(verb):
    weights = np.random.default_rng(0).integers(0, 100, (6, 50))
    problem = IntegerProgram(
        [0] * 50 + [1] * 6,
        A_eq=np.c_[weights, np.eye(6, dtype=int)],
        b_eq=weights.sum(axis=1) // 2,
        bounds=[(0, 1)] * 50 + [NATURAL] * 6,
    )
    result = verb(problem, time_limit=20, progress=lambda progress: progress.incumbent is not None)
    assert result.status == "stopped"
    assert problem.is_feasible(np.atleast_2d(result.x)[0])


@pytest.mark.parametrize("count", [6, 22])
def test_a_hard_equation_may_be_unbounded(count):
    weights = np.random.default_rng(0).integers(10**4, 10**5, count) * (-1) ** np.arange(count)
    problem = IntegerProgram([-1] * count, A_eq=[weights], b_eq=[7], bounds=NATURAL)
    assert discopt.solve(problem).status == "unbounded"
