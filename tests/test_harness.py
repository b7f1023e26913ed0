"""The harness catches planted bugs, and shrinks them."""

import subprocess
import sys
from decimal import Decimal
from itertools import groupby, product

import numpy as np
import pytest
from hypothesis import given

import discopt
from discopt import testing
from discopt._cli import main


def fitting(problem, weights=None, capacity=None):
    weights = problem.weights if weights is None else weights
    plans = [np.array(x, int) for x in product((0, 1), repeat=len(weights))]
    return [x for x in plans if x @ weights <= (problem.capacity if capacity is None else capacity)]


def greedy(problem):
    x = np.zeros(len(problem.values), int)
    for i in np.argsort(-problem.values / problem.weights):
        x[i] = x @ problem.weights + problem.weights[i] <= problem.capacity
    return x


def floored(problem):
    plans = fitting(problem, (problem.weights * 100).astype(int), int(problem.capacity * 100))
    return max(plans, key=lambda x: x @ problem.values)


def without_ties(problem):
    return [next(same) for _, same in groupby(discopt.ranked(problem), lambda plan: plan.objective)]


def overflowing(problem):
    return max(fitting(problem), key=lambda x: (x @ problem.values).astype(np.int32))


def in_floats(problem):
    return float(discopt.solve(problem).objective)


def supported_only(problem):
    front = discopt.pareto(problem)
    return [front[i] for i in {int(np.argmax(front.objective @ [k, 9 - k])) for k in range(10)}]


@pytest.mark.parametrize(
    ("solver", "options", "reason", "items"),
    [
        (greedy, {"numbers": "ordinary"}, "not optimal", 3),
        (floored, {"numbers": "decimal"}, "not feasible|not optimal", 3),
        (without_ties, {"verb": "ranked"}, "missing", 3),
        (overflowing, {"numbers": ["ordinary", "large"]}, "not optimal", 2),
        (in_floats, {}, "not optimal", 2),
        (supported_only, {"verb": "pareto", "numbers": "ordinary"}, "point is missing", 4),
    ],
)
def test_planted_bugs(solver, options, reason, items):
    with pytest.raises(testing.Mismatch, match=reason) as caught:
        testing.check(solver, "knapsack", **options)
    assert len(caught.value.problem.weights) <= items
    with pytest.raises(testing.Mismatch) as again:
        exec(caught.value.code, {})
    assert again.value.reason == caught.value.reason


@pytest.mark.parametrize(
    ("solver", "verb", "reason"),
    [
        (lambda p: None, "solve", "no plan was returned"),
        (lambda p: "best", "solve", "not a plan"),
        (lambda p: 1 // 0, "solve", "raised ZeroDivisionError"),
        (lambda p: (discopt.solve(p).x, -5), "solve", "misreported"),
        (lambda p, k: discopt.best(p, k)[::-1], "best", "out of order"),
        (lambda p, k: discopt.best(p, k + 1), "best", "too many"),
        (lambda p, k: discopt.best(p, 1)[:] * k, "best", "repeated"),
        (lambda p: [*discopt.pareto(p), [0] * len(p.weights)], "pareto", "dominated"),
    ],
)
def test_each_kind_of_fault(solver, verb, reason):
    with pytest.raises(testing.Mismatch, match=reason):
        testing.check(solver, verb=verb, numbers="ordinary")


def nothing(problem):
    return None


@pytest.mark.parametrize("family", testing.FAMILIES)
def test_the_code_reproduces_a_failure_in_any_family(family):
    for problem in testing.instances(family, 12):
        try:
            testing.verify(nothing, problem)
        except testing.Mismatch as mismatch:
            with pytest.raises(testing.Mismatch) as again:
                exec(mismatch.code, {})
            assert again.value.reason == mismatch.reason


@given(testing.strategy("generalized-assignment") | testing.strategy("knapsack"))
def test_the_strategies(problem):
    testing.verify(discopt.best, problem, verb="best")


def test_the_command(capsys):
    assert main(["check", "discopt:solve", "--family", "allocation", "--count", "9"]) == 0
    assert main(["check", f"{__name__}:greedy", "--numbers", "ordinary"]) == 1
    assert "problem = discopt.Knapsack(" in capsys.readouterr().out
    assert (
        main(["check", "discopt:absent"]) == main(["check", "discopt:solve", "--family", "x"]) == 2
    )


@pytest.mark.parametrize(
    "form", [lambda p: p.objective, lambda p: (p.objective, p.x), lambda p: p.x]
)
def test_a_front_in_any_form(form):
    testing.check(lambda p: list(map(form, discopt.pareto(p))), verb="pareto", count=60)
    with pytest.raises(testing.Mismatch, match="a point is missing"):
        testing.check(lambda p: list(map(form, discopt.pareto(p)))[1:], verb="pareto")


def test_decimals_pass_and_an_exit_does_not():
    testing.check(lambda p: Decimal(str(discopt.solve(p).objective)), count=30)
    with pytest.raises(testing.Mismatch, match="raised SystemExit"):
        testing.check(lambda p: sys.exit(0))


def test_cancelling_terms_excuse_their_rounding_and_no_more():
    problem = discopt.IntegerProgram(
        [2**55 + 1, 2**54], bounds=[(0, 1), (-2, -2)], integrality=[0, 0], maximize=True
    )
    for claim in (0.0, 1.0):
        testing.verify(lambda p, claim=claim: claim, problem)
    with pytest.raises(testing.Mismatch):
        testing.verify(lambda p: 1000.0, problem)


def test_the_terms_of_one_cost_may_cancel():
    cost = discopt.costs.FixedCharge(15, -3)
    problem = discopt.Standardization([cost], [2, 8, 1], [[1, 3, 3]])  # 15 - 3 (2 + 8/3 + 1/3)
    testing.verify(discopt.solve, problem)
    with pytest.raises(testing.Mismatch):
        testing.verify(lambda p: 1e-9, problem)
    assert discopt.solve(discopt.BlackBox(problem, objective=lambda x: 0.0)).objective == 0


def test_the_code_finds_a_solver_named_by_its_file(tmp_path, capsys):
    (tmp_path / "my-solver.py").write_text("def wrong(problem):\n    return -1\n")
    assert main(["check", f"{tmp_path}/my-solver.py:wrong"]) == 1
    code = capsys.readouterr().out.split("To reproduce it:")[1]
    assert b"Mismatch" in subprocess.run([sys.executable, "-c", code], capture_output=True).stderr
