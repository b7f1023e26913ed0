"""Side by side with SciPy."""

from itertools import permutations

import numpy as np
import pytest
from scipy import optimize, sparse

from discopt.compat import Bounds, LinearConstraint, milp, quadratic_assignment


@pytest.mark.parametrize("kinds", [1, 2, 4])
def test_milp(kinds):
    statuses = set()
    for seed in range(80):
        random = np.random.default_rng(seed)
        n, m = random.integers(1, 7), random.integers(1, 5)
        rows, low = random.integers(-4, 9, (m, n)), random.integers(-9, 15, m) / 2
        sides = np.where(random.random(m) < 0.5, -np.inf, low), low + random.integers(0, 3, m) * 9
        forms = [
            LinearConstraint(rows, *sides),
            (rows, *sides),
            [LinearConstraint(sparse.csr_array(rows), ub=sides[1]), (rows, sides[0], np.inf)],
        ]
        given = {
            "integrality": random.integers(0, kinds, n),
            "bounds": Bounds(random.integers(0, 3, n), random.integers(3, 7, n)),
            "constraints": forms[seed % 3],
        }
        c = random.integers(-9, 10, n)
        ours = milp(c, **given)
        theirs = optimize.milp(c, **given, options={"mip_rel_gap": 0, "presolve": False})
        statuses.add(ours.status)
        assert set(ours) == set(theirs) and isinstance(ours, optimize.OptimizeResult)
        assert (ours.status, ours.success) == (theirs.status, theirs.success)
        assert ours.fun == pytest.approx(theirs.fun, abs=1e-4)
        if ours.success:
            assert ours.x.dtype == float and c @ ours.x == pytest.approx(ours.fun, abs=1e-9)
            assert ((sides[0] - 1e-7 <= rows @ ours.x) & (rows @ ours.x <= sides[1] + 1e-7)).all()
    assert statuses == {0, 2}


def test_milp_at_the_edges():
    assert milp([-1]).status == optimize.milp([-1]).status == 3
    assert milp([1], bounds=(2, 1)).status == optimize.milp([1], bounds=(2, 1)).status == 2
    with pytest.warns(RuntimeWarning, match="colour"):
        assert milp([1], options={"colour": 5}).fun == 0
    with pytest.raises(ValueError, match=r"constraints\.A must have shape"):
        milp([1, 2], constraints=([[1, 2, 3]], 0, 1))


@pytest.mark.parametrize("seed", range(24))
def test_quadratic_assignment(seed):
    random = np.random.default_rng(seed)
    n, maximize, method = 3 + seed % 4, seed % 3 == 0, ["faq", "2opt"][seed % 2]
    A, B = random.integers(0, 9, (2, n, n)) if seed < 12 else random.random((2, n, n))
    match = np.array([[0, 1], [1, 2]])[: seed % 5 % 3]
    options = {"maximize": maximize, "partial_match": match, "rng": random}
    ours, theirs = (
        f(A, B, method, options) for f in (quadratic_assignment, optimize.quadratic_assignment)
    )
    plans = [list(x) for x in permutations(range(n)) if all(x[i] == j for i, j in match)]
    totals = [(A * B[x][:, x]).sum() for x in plans]
    assert set(theirs) <= set(ours) and ours.col_ind.tolist() in plans
    assert ours.fun == pytest.approx((max if maximize else min)(totals))
    assert (ours.fun - theirs.fun) * (1 if maximize else -1) > -1e-9


def test_a_large_graph_is_matched():
    random = np.random.default_rng(0)
    A, order = random.random((60, 60)), random.permutation(60)
    result = quadratic_assignment(A[order][:, order], A, options={"maximize": True})
    assert result.col_ind.tolist() == order.tolist()


@pytest.mark.parametrize(
    ("cost", "given", "expected"),
    [
        (-1, {"integrality": 1, "bounds": (0, 0.29 * 100)}, -29),
        (-1, {"integrality": 1, "bounds": (0, 28.999999999999)}, -28),
        (1, {"integrality": 1, "bounds": (0.1 * 3 * 10, 5)}, 3),
        (1, {"integrality": 1, "bounds": (0.29 * 100, 0.29 * 100)}, 29),
        (1, {"constraints": ([1], 0.1 + 0.2, 0.3)}, 0.3),
        (1, {"constraints": [[[1], low, 9] for low in (1, 3, 2)], "bounds": (1,)}, 3),
    ],
)
def test_computed_bounds_and_rare_forms(cost, given, expected):
    assert milp([cost], **given).fun == pytest.approx(expected)


def test_the_time_limit_cuts_the_descent_short():
    A, B = np.random.default_rng(0).random((2, 30, 30))
    found = [
        quadratic_assignment(A, B, options={"time_limit": 0, "maxiter": k}).fun for k in (1, 30)
    ]
    assert found[0] == found[1]


def test_the_node_limit():
    random = np.random.default_rng(0)
    weights = random.integers(1, 99, (5, 25))
    c = -weights.sum(axis=0) - random.integers(0, 30, 25)
    given = {"integrality": 1, "bounds": (0, 1), "constraints": (weights, 0, weights.sum(1) // 2)}
    whole = milp(c, **given)
    for limit in (0, 1, 7, whole.mip_node_count // 2):
        result = milp(c, **given, options={"node_limit": limit})
        assert (result.status, result.success, result.mip_node_count) == (1, False, limit)
        assert result.mip_dual_bound <= whole.fun <= result.fun == c @ result.x
    assert milp(c, **given, options={"node_limit": 10**30}).fun == whole.fun


@pytest.mark.parametrize(
    "given",
    [
        {"c": ["a"]},
        {"c": None},
        {"c": sparse.csr_array([[1]])},
        {"c": [1], "integrality": "a"},
        {"c": [1], "bounds": "ab"},
        {"c": [1], "constraints": 5},
        {"c": [1], "constraints": ([["a"]], 0, 1)},
    ],
)
def test_errors_have_scipys_type_and_ours(given):
    for function, kind in [(optimize.milp, ValueError), (milp, ValueError), (milp, TypeError)]:
        with pytest.raises(kind):
            function(**given)


@pytest.mark.parametrize("kind", [optimize.OptimizeWarning, RuntimeWarning])
def test_warnings_have_scipys_type_and_ours(kind):
    with pytest.warns(kind, match="colour") as caught:
        quadratic_assignment([[1]], [[1]], options={"colour": 1})
    assert caught[0].filename == __file__
    with pytest.warns(kind, match="node_limit"):
        assert milp([1], options={"node_limit": -1}).success
