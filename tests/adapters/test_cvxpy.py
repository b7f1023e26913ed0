"""CVXPY's problems and its solver interface."""

import inspect
from itertools import product

import cvxpy as cp
import numpy as np
import pytest
from cvxpy.tests.solver_test_helpers import StandardTestLPs

import discopt
from discopt.compat.cvxpy import DISCOPT

from . import cases


def knapsack(values, weights, capacities):
    x = cp.Variable(len(values), boolean=True, name="x")
    rows = [np.array(weights) @ x <= capacities, cp.sum(x) >= 1]
    return cp.Problem(cp.Maximize(np.array(values) @ x), rows), x


def check_ranking(model, objectives):
    def loaded_objective():
        assert all(row.value(1e-7) for row in model.constraints)
        return model.objective.value

    problem = discopt.from_model(model)
    cases.check_ranking(problem, objectives, loaded_objective)
    assert model.solve(solver=DISCOPT()) == pytest.approx(
        objectives[0] if objectives else model.value
    )
    return problem


@pytest.mark.parametrize("seed", range(14))
def test_every_plan_is_ranked_and_loads(seed):
    case, seven = cases.small(seed), cp.Parameter(value=7)
    lower, upper = np.array(case.bounds).T.reshape(2, 2, 2)
    table = cp.Variable((2, 2), integer=True, bounds=[lower, upper] if seed % 2 else None)
    x = cp.vec(table, order="C")
    first, second, third = (np.array(row) @ x for row in case.rows)
    rows = [first <= case.sides[0], seven * second >= 7 * case.sides[1], third == case.sides[2]]
    rows += [] if seed % 2 else [table >= lower, table <= upper]
    sense = cp.Maximize if case.maximize else cp.Minimize
    problem = check_ranking(
        cp.Problem(sense(np.array(case.costs) @ x + seven), rows), case.objectives
    )
    assert problem.bounds.tolist() == list(map(list, case.bounds))


def test_atoms_that_reduce_to_linear_constraints(tmp_path):
    x = cp.Variable(3, integer=True, bounds=[-1, 2], name="x")
    target = np.array([0.5, 2, -3])
    goal = cp.Maximize(4 - cp.norm1(x - target) - 2 * cp.max(x))
    model = cp.Problem(goal, [cp.abs(x[0] - x[1]) <= 1])
    points = [np.array(p) for p in product(range(-1, 3), repeat=3) if abs(p[0] - p[1]) <= 1]
    objectives = sorted((4 - abs(p - target).sum() - 2 * p.max() for p in points), reverse=True)
    discopt.from_model(model)
    assert x.value is None and model.status is None and model._cache.key is None
    problem = check_ranking(model, objectives)
    top = discopt.best(problem, 2)
    assert list(top.to_frame()) == ["objective", "x[0]", "x[1]", "x[2]"] and "aux" not in str(top)
    cases.check_saving(problem, tmp_path)


@pytest.mark.parametrize(
    ("attribute", "names"),
    [
        ({}, ["X[0,0]", "X[0,1]", "X[1,0]", "X[1,1]"]),
        ({"symmetric": True}, ["X[0,0]", "X[0,1]", "X[1,1]"]),
        ({"diag": True}, ["X[0,0]", "X[1,1]"]),
        ({"sparsity": ([1, 0], [0, 1])}, ["X[0,1]", "X[1,0]"]),
        ({"nonneg": True}, ["X[0,0]", "X[0,1]", "X[1,0]", "X[1,1]"]),
        ({"boolean": ([0], [1])}, ["X[0,0]", "X[0,1]", "X[1,0]", "X[1,1]"]),
    ],
)
@pytest.mark.filterwarnings("ignore:.*sparse")
def test_attributes(attribute, names):
    X = cp.Variable((2, 2), name="X", **attribute)
    goal = cp.Minimize(cp.sum(cp.abs(X - np.array([[-1, 2], [3, 4]]))) + cp.sum(X) / 4)
    model = cp.Problem(goal)
    problem = discopt.from_model(model)
    result = discopt.solve(problem)
    problem.load(result)
    assert list(result.values) == names and goal.value == pytest.approx(result.objective)
    assert result.objective == pytest.approx(model.solve(solver=cp.HIGHS))
    assert problem._positions_of(X) == list(range(len(names)))


@pytest.mark.filterwarnings("ignore::FutureWarning")  # from CVXPY's own reduction of a FiniteSet
def test_parameters_in_bounds_and_finite_sets():
    most = cp.Parameter(value=6)
    y = cp.Variable(bounds=[0, most])
    model = cp.Problem(cp.Maximize(most * most * y), [cp.FiniteSet(y, [1, 5, 8])])
    assert discopt.best(discopt.from_model(model), 9).objective == pytest.approx([180, 36])
    most.value = None
    with pytest.raises(ValueError, match="has no value"):
        discopt.from_model(model)


def test_positions():
    y, X = cp.Variable(name="X[0,0]"), cp.Variable((2, 3), boolean=True, name="X")
    problem = discopt.from_model(cp.Problem(cp.Minimize(y + cp.sum(X))))
    assert problem.names[:3] == ("X[0,0]", "X[0,0]#2", "X[0,1]")
    items = y, X, X[1], X[:, 2], X[0, 1], X.T, X[[0, 1], [2, 0]], cp.hstack([X[0], y]), [0]
    assert list(map(problem._positions_of, items)) == [
        *([0], [1, 2, 3, 4, 5, 6], [4, 5, 6], [3, 6], [2], [1, 4, 2, 5, 3, 6], [3, 4]),
        *([1, 2, 3, 0], None),
    ]
    with pytest.raises(TypeError, match="variables of the model"):
        problem._positions_of(X + 1)
    with pytest.raises(ValueError, match="another model"):
        problem._positions_of(cp.Variable())


def test_what_is_not_linear_is_refused_by_name():
    x, Z = cp.Variable(2, name="x"), cp.Variable((2, 2), PSD=True, name="Z")
    for goal, row, message in [
        (cp.sum(x), cp.norm2(x) <= 1, r"constraint 1 \(.*x.*\) does not reduce"),
        (cp.sum(x), cp.abs(x) >= 1, r"constraint 1 .* \(DCP\)"),
        (cp.sum_squares(x), x <= 1, "the objective"),
        (cp.sum(x), Z[0, 0] <= 1, "the variable Z"),
        (cp.sum(x), cp.real(cp.Variable(complex=True)) <= 1, "is complex"),
    ]:
        with pytest.raises(ValueError, match=message):
            discopt.from_model(cp.Problem(cp.Minimize(goal), [x >= 0, row]))
    with pytest.raises(cp.SolverError):
        cp.Problem(cp.Minimize(cp.norm2(x))).solve(solver=DISCOPT())


@pytest.mark.parametrize("options", [{"mip_rel_gap": 0.1}, {"mip_abs_gap": 500}])
def test_a_gap_counts_as_optimal(options):
    model, _ = knapsack(*cases.hard())
    model.solve(solver=DISCOPT(), **options)
    assert (model.status, model.solver_stats.extra_stats.status) == (cp.OPTIMAL, "gap_reached")


def test_limits():
    values, weights, capacities = cases.hard()
    model, x = knapsack(values, weights, capacities)
    exact = cp.Problem(model.objective, [np.array(weights) @ x == capacities])
    with pytest.raises(cp.SolverError):
        exact.solve(solver=DISCOPT(time_limit=0))
    with pytest.warns(UserWarning, match="inaccurate"):
        model.solve(solver=DISCOPT(), node_limit=2)
    assert model.status == cp.USER_LIMIT and model.constraints[0].value()


@pytest.mark.parametrize("warm", [True, False])
def test_a_warm_start_and_the_log(warm, capsys):
    model, x = knapsack(*cases.hard())
    x.value = np.eye(40)[3]
    model.solve(solver=DISCOPT(), mip_rel_gap=1e9, warm_start=warm, verbose=warm)
    assert (x.value.sum() == 1) == warm == ("incumbent" in capsys.readouterr().out)


@pytest.mark.parametrize("integer", [True, False])
def test_infeasible_and_unbounded(integer):
    x = cp.Variable(2, integer=integer)
    for rows, status, value in [
        ([x[0] <= x[1]], cp.UNBOUNDED, np.inf),
        ([x[0] >= 2, x[0] <= 1], cp.INFEASIBLE, -np.inf),
        ([x[0] - x[1] >= 1, x[1] - x[0] >= 1], cp.INFEASIBLE, -np.inf),
    ]:
        model = cp.Problem(cp.Maximize(cp.sum(x)), rows)
        assert (model.solve(solver=DISCOPT()), model.status) == (value, status)


# test_lp_7 is for one multiple-precision solver, which it imports.
@pytest.mark.parametrize(
    "name", [name for name in vars(StandardTestLPs) if "test" in name and name != "test_lp_7"]
)
def test_cvxpys_own_suite(name):
    test = getattr(StandardTestLPs, name)
    test(DISCOPT(), **({"duals": False} if "duals" in inspect.signature(test).parameters else {}))
