"""Every family and verb, through the public harness."""

import pickle

import numpy as np
import pytest

import discopt
from discopt import testing

WITH_FRONTS = [
    *(family for family in testing.FAMILIES if family.endswith(("knapsack", "allocation"))),
    *("binary-program", "integer-program", "generalized-assignment", "linear-assignment"),
    *("order-portfolio", "capital-investment"),
]


@pytest.mark.parametrize("family", testing.FAMILIES)
@pytest.mark.parametrize(("verb", "count"), [("solve", 36), ("best", 18), ("ranked", 12)])
def test_the_defaults(family, verb, count):
    testing.check(getattr(discopt, verb), family, verb=verb, count=count, seed=count)


@pytest.mark.parametrize("family", testing.FAMILIES)
@pytest.mark.parametrize(
    ("verb", "options"),
    [
        ("best", {"on": [0, 2]}),
        ("ranked", {"on": [0, 1, 3], "within": "25%"}),
        ("diverse", {"distance": 2, "max_uses": 3}),
        ("diverse", {"within": "40%"}),
        ("sensitivity", {}),
        ("count", {}),
        ("count", {"on": [0, 2], "within": 4}),
        ("sample", {"within": "30%", "k": 500}),
    ],
)
def test_answers_that_differ(family, verb, options):
    testing.check(getattr(discopt, verb), family, verb=verb, count=6, seed=len(verb), **options)


@pytest.mark.parametrize("family", WITH_FRONTS)
def test_fronts(family):
    testing.check(discopt.pareto, family, verb="pareto", count=24, objectives=2 + len(family) % 3)


@pytest.mark.parametrize("family", testing.FAMILIES)
def test_black_boxes(family):
    for problem in testing.instances(family, 4):
        if not hasattr(problem, "needs"):  # a kit's runs are not part of its plan
            box = discopt.BlackBox(problem, accept=lambda x: x[:1].sum() < 0.51)
            testing.verify(discopt.best, box, verb="best")


def neighbours_cut(x):
    """The first of the rows x[j] + x[j + 1] <= 1 that the plan breaks."""
    rows = np.eye(len(x), dtype=int)[:-1] + np.eye(len(x), dtype=int)[1:]
    broken = rows[rows @ x > 1]
    return (broken[:1], [1]) if len(broken) else None


@pytest.mark.parametrize(
    "family", ["knapsack", "bounded-knapsack", "binary-program", "integer-program"]
)
def test_lazy_cuts(family):
    for problem in testing.instances(family, 12):
        box = discopt.BlackBox(problem, cuts=neighbours_cut)
        testing.verify(discopt.solve, box)
        testing.verify(discopt.best, box, verb="best")


def test_the_reference_rejects_a_plan_that_is_cut():
    box = discopt.BlackBox(discopt.Knapsack([6, 5, 4], [3, 2, 2], 5), cuts=neighbours_cut)
    assert discopt.reference.Exhaustive().best(box, 9).objective.tolist() == [10, 6, 5, 4, 0]


@pytest.mark.parametrize("family", testing.FAMILIES)
def test_a_saved_or_pickled_problem_is_the_same(family, tmp_path):
    for problem in testing.instances(family, 12):
        discopt.write(problem, tmp_path / "first.json")
        for copy in discopt.read(tmp_path / "first.json"), pickle.loads(pickle.dumps(problem)):
            discopt.write(copy, tmp_path / "second.json")
            assert (tmp_path / "first.json").read_text() == (tmp_path / "second.json").read_text()
            assert repr(discopt.solve(copy)) == repr(discopt.solve(problem))


def test_every_class_has_a_family():
    found = {type(next(testing.instances(family))) for family in testing.FAMILIES}
    exported = [
        getattr(module, name) for module in (discopt, discopt.models) for name in module.__all__
    ]
    classes = {k for k in exported if isinstance(k, type) and issubclass(k, discopt.Problem)}
    assert classes - found == {discopt.Problem, discopt.models.Model, discopt.BlackBox}


@pytest.mark.parametrize("family", testing.FAMILIES)
def test_many_instances_have_plans(family):
    assert sum(discopt.solve(p).x is not None for p in testing.instances(family, 18)) >= 5
