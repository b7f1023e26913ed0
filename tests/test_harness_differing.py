"""The harness passes the twins' answers that differ, and catches planted faults in them."""

import random
from types import SimpleNamespace

import numpy as np
import pytest

import discopt
from discopt import reference, testing
from discopt._cli import main

TWIN = reference.Exhaustive()
#: Its plans, best first: 110 has 11, 101 has 10, 011 has 9, 100 has 6, 010 has 5, 001 has 4, 000.
KNAPSACK = discopt.Knapsack([6, 5, 4], [3, 2, 2], 5, names=["tent", "stove", "rope"])


def listed(problem, **options):
    return list(TWIN.ranked(problem, **options))


def counted(problem, **options):
    return len(listed(problem, **options))


def drawn(problem, k, seed, **options):
    plans = listed(problem, **options)
    return random.Random(seed).choices(plans, k=k) if plans else []


def losses(problem, pick=0):
    """It takes the last of the optima, where the twin takes the first."""
    plans = listed(problem)
    best = listed(problem, within=0)[-1]
    others = [[p for p in plans if p.x[j] != value] for j, value in enumerate(best.x)]
    loss = [abs(best.objective - own[pick].objective) if own else np.inf for own in others]
    return SimpleNamespace(best=best, loss=loss, plan=lambda j: others[j][pick])


@pytest.mark.parametrize(
    ("options", "objectives"),
    [
        ({"distance": 2}, [11, 10, 9, 0]),
        ({"distance": 3}, [11, 4]),
        ({"max_uses": 1}, [11, 4, 0]),
        ({"max_uses": [0, 9, 1]}, [9, 5, 0]),
        ({"within": 7}, [11, 4, 10, 9, 6]),
        ({"within": "10%", "distance": 1}, [11, 10]),
        ({"on": ["tent"]}, [11, 9]),
        ({"on": [False, True, True], "distance": 2}, [11, 10]),
    ],
)
def test_the_twin_on_a_case_worked_by_hand(options, objectives):
    assert TWIN.diverse(KNAPSACK, 5, **options).objective.tolist() == objectives
    testing.verify(TWIN.diverse, KNAPSACK, verb="diverse", **options)


@pytest.mark.parametrize("family", ["knapsack", "mixed-program", "kitting"])
@pytest.mark.parametrize(
    ("solver", "verb", "options"),
    [
        (TWIN.best, "best", {"on": [0, 2], "within": "30%"}),
        (TWIN.diverse, "diverse", {"distance": 2, "max_uses": 2}),
        (TWIN.diverse, "diverse", {"within": "50%"}),
        (TWIN.sensitivity, "sensitivity", {"on": [0, 1, 3]}),
        (TWIN.count, "count", {"within": 3}),
        (TWIN.sample, "sample", {"on": [0, 1], "k": 100}),
    ],
)
def test_right_answers_pass(solver, verb, options, family):
    assert testing.check(solver, family, verb=verb, count=6, **options) > 0


def test_ties_may_be_broken_either_way():
    def mirrored(problem, k, **options):
        turned = discopt.Knapsack(problem.values[::-1], problem.weights[::-1], problem.capacity)
        return [plan.x[::-1] for plan in TWIN.diverse(turned, k, **options)]

    for options in {"distance": 2}, {"within": 2}:
        testing.check(mirrored, verb="diverse", numbers="ties", count=15, **options)
    testing.check(losses, verb="sensitivity", numbers="ties", count=15)


def worst_completions(problem, k, on, **_):
    return list({tuple(plan.x[on]): plan for plan in listed(problem)}.values())[:k]


def favouring_the_best(problem, k, seed):
    plans = listed(problem)
    return random.Random(seed).choices(plans, range(2 * len(plans), 0, -2), k=k)


def swapped_plans(problem):
    return SimpleNamespace(**vars(losses(problem)) | {"plan": losses(problem, -1).plan})


@pytest.mark.parametrize(
    ("solver", "verb", "options", "reason"),
    [
        (lambda p, k, on: TWIN.best(p, k), "best", {"on": [0]}, "repeated"),
        (worst_completions, "best", {"on": [0]}, "missing"),
        (lambda p, within: listed(p, within=10), "ranked", {"within": "10%"}, "too many"),
        (lambda p, within: listed(p, within=0), "ranked", {"within": 1}, "missing"),
        (worst_completions, "diverse", {"on": [0]}, "best completion"),
        (lambda p, k, **_: TWIN.best(p, k), "diverse", {"distance": 2}, "too close"),
        (lambda p, k, **_: TWIN.best(p, k), "diverse", {"max_uses": 2}, "used too often"),
        (lambda p, k, **_: TWIN.best(p, k), "diverse", {"within": 2}, "allowed loss"),
        (TWIN.best, "diverse", {"within": 7}, "farther plan"),
        (lambda p, k, **_: TWIN.diverse(p, k, distance=3), "diverse", {"distance": 2}, "better"),
        (lambda p, k, **o: TWIN.diverse(p, 2, **o), "diverse", {"distance": 2}, "missing"),
        (lambda p, k: TWIN.best(p, k + 1), "diverse", {}, "too many"),
        (lambda p: counted(p) - 1, "count", {}, "count is wrong"),
        (lambda p, on: counted(p), "count", {"on": [1]}, "count is wrong"),
        (lambda p: 7.0, "count", {}, "not a count"),
        (favouring_the_best, "sample", {}, "not uniform"),
        (lambda p, k, seed: drawn(p, k, seed, within=10), "sample", {}, "not uniform"),
        (lambda p, k, seed: (listed(p) * k)[:k], "sample", {}, "a pair"),
        (lambda p, k, seed: drawn(p, k - 1, seed), "sample", {}, "draw is missing"),
        (lambda p, k, seed, **_: drawn(p, k, seed), "sample", {"within": 2}, "allowed loss"),
        (lambda p: losses(p, -1), "sensitivity", {}, "loss is wrong"),
        (swapped_plans, "sensitivity", {}, "does not bear out"),
        (lambda p: SimpleNamespace(best=listed(p)[1]), "sensitivity", {}, "not optimal"),
    ],
)
def test_planted_faults(solver, verb, options, reason):
    with pytest.raises(testing.Mismatch, match=reason) as caught:
        testing.verify(solver, KNAPSACK, verb=verb, **options)
    with pytest.raises(testing.Mismatch) as again:
        exec(caught.value.code, {"solver": solver})
    assert again.value.reason == caught.value.reason


def ignoring_on(problem, on):
    return counted(problem)


def test_the_command_passes_options_on_and_shrinks(capsys):
    command = ["check", "--verb", "count", "--count", "9"]
    assert main([*command, f"{__name__}:counted", "--within", "20%", "--on", "0", "1"]) == 0
    assert main([*command, f"{__name__}:ignoring_on", "--on", "0", "50"]) == 1
    assert "verb='count', on=[0])" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"distance": 2}, "'count' takes no distance"),
        ({"within": "2"}, "a percentage"),
        ({"on": [50]}, "no instance of knapsack has"),
    ],
)
def test_bad_options_are_not_blamed_on_the_solver(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        testing.check(counted, verb="count", count=3, **options)
