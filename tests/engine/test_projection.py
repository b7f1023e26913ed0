"""`on` and the relative `within`, against brute force."""

from functools import cache

import numpy as np
import pytest

import discopt
from discopt import testing
from discopt.reference import Exhaustive
from discopt.sequences import _selected


@cache
def small_problems(family):
    """Each with all its plans, best first, and some of the positions that tell them apart."""
    rng = np.random.default_rng(1)
    return [
        (
            problem,
            list(Exhaustive().ranked(problem)),
            [j for j in problem._instance.decisions if rng.random() < 0.6],
        )
        for problem in testing.instances(family, 4, seed=5)
    ]


def key(x, on):
    return tuple(np.round(np.asarray(x)[on], 7).tolist())


@pytest.mark.parametrize("patience", [0, 50], ids=["boxes", "filter"])
@pytest.mark.parametrize("family", testing.FAMILIES)
def test_each_projection_comes_once_with_its_best_completion(family, patience, monkeypatch):
    monkeypatch.setattr(_selected, "_PLANS_PER_BOX", patience)
    for problem, plans, on in small_problems(family):
        wanted = {key(plan.x, on): plan.objective for plan in reversed(plans)}
        found = discopt.best(problem, 25, on=on)
        assert found.status == ("optimal" if plans else "infeasible")
        in_order = sorted(wanted.values(), reverse=bool(problem.maximize))
        assert found.objective.tolist() == pytest.approx(in_order[:25])
        assert len({key(x, on) for x in found.x}) == len(found)
        for plan in found:
            assert problem.is_feasible(plan.x)
            assert plan.objective == pytest.approx(wanted[key(plan.x, on)])


@pytest.mark.parametrize("family", testing.FAMILIES)
def test_a_percentage_is_a_share_of_the_optimum(family):
    for problem, plans, _ in small_problems(family):
        gaps = [abs(plan.objective - plans[0].objective) for plan in plans]
        wanted = sum(gap <= 0.137 * abs(plans[0].objective) for gap in gaps)
        assert len(discopt.best(problem, within="13.7%")) == wanted


@pytest.mark.parametrize("unit", [1, 0.1, 10**15])
def test_a_plan_just_at_the_percentage_is_listed(unit):
    problem = discopt.Knapsack([round(v * unit, 1) for v in (100, 71, 70)], [1, 1, 1], 1)
    assert len(discopt.best(problem, within="29%")) == 2
    assert len(list(discopt.ranked(discopt.BlackBox(problem, accept=any), within="29 %"))) == 2


NAMED = discopt.Knapsack([5, 4, 3], [1, 1, 1], 2, names=["a", "b", "c"])


@pytest.mark.parametrize(
    "on",
    [[0, 2], (-1, 0, 0), np.array([True, False, True]), ["c", "a"], {"p": ["a"], "q": (2,)}],
)
def test_ways_to_name_positions(on):
    assert [plan.objective for plan in discopt.ranked(NAMED, on=on)] == [9, 8, 7, 4]


@pytest.mark.parametrize(
    ("keywords", "error", "words"),
    [
        ({"on": ["d"]}, ValueError, "unknown name 'd'"),
        ({"on": [3]}, ValueError, "index 3"),
        ({"on": [True, False]}, ValueError, "needs 3 entries"),
        ({"on": [0.5]}, TypeError, "on takes"),
        ({"within": "-2%"}, ValueError, "percentage"),
        ({"within": "2"}, TypeError, "percentage"),
    ],
)
def test_bad_arguments(keywords, error, words):
    with pytest.raises(error, match=words):
        discopt.best(NAMED, 2, **keywords)


def test_few_projections_among_very_many_plans():
    problem = discopt.Knapsack([10**6, *range(1, 60)], [1] * 60, 30)
    found = discopt.best(problem, 5, on=[0])
    assert found.status == "optimal"
    assert found.objective.tolist() == [10**6 + sum(range(31, 60)), sum(range(30, 60))]


def test_a_limit_keeps_the_projections_found():
    problem = discopt.Knapsack([10**6, *range(1, 60)], [1] * 60, 30)
    box = discopt.BlackBox(problem, objective=problem.evaluate)
    found = discopt.best(box, 5, on=[0], time_limit=0.3)
    assert (found.status, len(found), found.proved) == ("time_limit", 1, 1)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("unit", [1, 1 / 3])
def test_a_program_ranks_its_projections_across_several_lists(unit, threads):
    rng = np.random.default_rng(3)
    costs, weights = rng.integers(-2, 9, 14) * unit, rng.integers(-3, 9, (3, 14))
    problem = discopt.IntegerProgram(
        costs, A_ub=weights, b_ub=[19, 21, 20], bounds=(0, 1), maximize=True
    )
    rows = np.arange(2**14)[:, None] >> np.arange(14) & 1
    totals = np.where((rows @ weights.T <= [19, 21, 20]).all(axis=1), rows @ costs, -np.inf)
    wanted = totals.reshape(-1, 2**9).max(axis=0)
    found = discopt.best(problem, 600, on=range(9), threads=threads)
    assert found.objective.tolist() == pytest.approx(sorted(wanted[wanted > -np.inf])[::-1])
    assert found.objective.tolist() == pytest.approx(wanted[found.x[:, :9] @ 2 ** np.arange(9)])
