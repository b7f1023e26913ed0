"""Building and evaluating integer programs and generalised assignments."""

import math
import pickle

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from scipy import sparse
from scipy.optimize import Bounds

import discopt
from discopt import GeneralizedAssignment, IntegerProgram
from tests.checks import pairs, truth
from tests.strategies import assignments, programs

ROWS = [[2, 0, -3], [0, 1, 1]]


@given(programs() | assignments())
def test_evaluation_agrees_with_the_reference_and_survives_pickling(problem):
    copy, expected = pickle.loads(pickle.dumps(problem)), dict(truth(problem))
    lower, upper = problem._instance.bounds()
    for x in np.random.default_rng(0).integers(lower - 1, upper + 2, (20, len(lower))).tolist():
        assert copy.is_feasible(x) == (tuple(x) in expected)
    for x, objective in list(expected.items())[:20]:
        assert copy.is_feasible(x) and copy.evaluate(x) == objective


@pytest.mark.parametrize(
    "matrix",
    [
        np.asfortranarray(ROWS, np.float32),
        pd.DataFrame(ROWS),
        sparse.csc_matrix(ROWS),
        sparse.lil_array(ROWS),
        sparse.coo_array(([1, 1, 0, 1, -3, 1], ([1, 0, 1, 0, 0, 1], [2, 0, 0, 0, 2, 1]))),
    ],
    ids=lambda matrix: type(matrix).__name__,
)
def test_every_kind_of_matrix_gives_the_same_plans(matrix):
    problem = IntegerProgram([3, 2, -1], matrix, [1, 1])
    assert pairs(discopt.ranked(problem)) == truth(IntegerProgram([3, 2, -1], ROWS, [1, 1]))
    assert (problem.A_ub @ [1, 2, 3]).tolist() == [-7, 5]


@pytest.mark.parametrize(
    "bounds",
    [
        (0, None),
        None,
        [(0, None)],
        [(0, math.inf), (-0.5, None)],
        Bounds(0),
        np.array([[0, 9]] * 2),
    ],
)
def test_bounds_take_scipys_forms(bounds):
    problem = IntegerProgram([3, 2], [[2, 1]], [7], bounds=bounds, maximize=True)
    assert discopt.solve(problem).x.tolist() == [0, 7]


def test_decimals_mean_what_was_typed():
    problem = IntegerProgram([1, 1, 1], A_eq=[[0.1, 0.2, -0.3]], b_eq=[0], maximize=True)
    assert discopt.solve(problem).objective == 3
    assert discopt.solve(IntegerProgram([1], bounds=(0.2, 0.8))).status == "infeasible"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"A_ub": ROWS}, "A_ub and b_ub must be given together"),
        ({"A_ub": [[1, 2]], "b_ub": [1]}, r"A_ub must have shape \(rows, 3\)"),
        ({"A_eq": ROWS, "b_eq": [1]}, r"b_eq must have shape \(2,\)"),
        ({"A_eq": ROWS, "b_eq": [1, math.inf]}, r"b_eq\[1\] is inf"),
        ({"A_ub": sparse.csr_array([[0, math.nan, 1]]), "b_ub": 1}, r"A_ub\[0\]\[1\] is nan"),
        (
            {"A_ub": [[2**61] * 3], "b_ub": [1], "bounds": (-(2**40), 2**40)},
            r"A_ub\[0\] can add up to 2\*\*62",
        ),
        ({"bounds": [(0, 1), (2, 1), (0, 1)]}, r"bounds\[1\] is \(2.0, 1.0\)"),
        ({"bounds": [(0, 1), (0, 1)]}, "bounds must be one pair"),
        ({"integrality": [1, 2, 0]}, r"integrality\[1\] is 2.*Semi-continuous"),
        ({"maximize": [True, False]}, "one entry per objective: 1, not 2"),
        ({"names": ["a"]}, "names must have 3 entries"),
    ],
)
def test_bad_programs_name_the_argument(arguments, message):
    with pytest.raises(ValueError, match=message):
        IntegerProgram([1, 2, 3], **arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2], [1, 2], 3), r"costs must have shape \(agents, jobs\)"),
        (([[1, 2]], [[1], [2]], 3), r"weights must have shape \(1, 2\)"),
        (([[1, 2]], [[1, 2]], [3, 4]), r"capacity must be a number or have shape \(1,\)"),
        (([[1, -math.inf]], [[1, 2]], 3), r"costs\[0\]\[1\] is -inf"),
    ],
)
def test_bad_assignments_name_the_argument(arguments, message):
    with pytest.raises(ValueError, match=message):
        GeneralizedAssignment(*arguments)


def test_many_decimal_rows_are_as_exact_as_one():
    random = np.random.default_rng(0)
    A = random.integers(-999, 999, (60, 3)) / 10.0 ** random.integers(0, 4, (60, 1))
    b = np.round(A.sum(axis=1), 3) + random.choice([0, 0, 0.0005, np.inf], 60)
    together = IntegerProgram([1, 1, 1], A, b)._instance.rows
    alone = [
        IntegerProgram([1, 1, 1], [a], [side])._instance.rows for a, side in zip(A, b, strict=True)
    ]
    assert together.whole.tolist() == [number for rows in alone for number in rows.whole]
    assert together.high.tolist() == [rows.high[0] for rows in alone]
