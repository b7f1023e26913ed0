"""Redundancy allocation, against its own statement."""

import csv
import math
import pickle
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

import discopt
from bench.nonlinear import fyffe
from discopt import ComponentRedundancy, RedundancyAllocation, algorithms, reference
from tests.checks import assert_any_stop_is_safe
from tests.mip.test_integer_programs import assert_agrees
from tests.strategies import allocations, matrix

CHANCES = st.lists(st.sampled_from([0, 0.1, 0.5, 0.93, 0.999999, 1]), min_size=1, max_size=3)
BOOK = RedundancyAllocation(
    [[1 / 2, 3 / 4, 5 / 6], [1 / 3, 1 / 2, 2 / 3], [2 / 3, 4 / 5, 6 / 7]],
    [[1, 2, 3], [2, 1, 1]],
    [5, 4],
)


@pytest.mark.parametrize("source", [None, algorithms, reference])
def test_the_books_example(source):
    algorithm = source and source.ReliabilitySequence(resource=1)
    top = discopt.best(BOOK, 4, algorithm=algorithm)
    assert top.x[0].tolist() == [1, 2, 0]
    assert top.objective == pytest.approx([1 / 3, 1 / 4, 2 / 9, 1 / 5])


@given(st.lists(CHANCES, min_size=1, max_size=4), st.data())
def test_tables(tables, data):
    usage = matrix(data.draw, st.integers(0, 4), 2, len(tables))
    problem = RedundancyAllocation(tables, usage, matrix(data.draw, st.integers(0, 9), 2))
    for algorithm in (None, "ReliabilitySequence", reference.ReliabilitySequence()):
        assert_agrees(pickle.loads(pickle.dumps(problem)), algorithm, exact=False)


@given(allocations(resources=2).filter(lambda problem: len(problem.values)))
def test_the_sequence_takes_any_allocation(problem):
    assert_agrees(problem, algorithms.ReliabilitySequence(resource=1), problem.combine == "sum")


@given(st.lists(CHANCES, min_size=1, max_size=3), st.booleans(), st.integers(0, 2), st.data())
def test_components(chances, mixing, least, data):
    usage, limit = [matrix(data.draw, st.integers(0, 4), len(own)) for own in chances], 9
    problem = ComponentRedundancy(
        chances, usage, limit, max_components=2, min_components=least, mixing=mixing
    )
    fillings = [
        [
            counts
            for counts in product(range(3), repeat=len(own))
            if least <= sum(counts) <= 2 and (mixing or max(counts) == sum(counts))
        ]
        for own in chances
    ]
    expected = {
        design: math.prod(
            1 - math.prod((1 - r) ** k for r, k in zip(own, counts, strict=True))
            for own, counts in zip(chances, design, strict=True)
        )
        for design in product(*fillings)
        if sum(use @ counts for use, counts in zip(usage, design, strict=True)) <= limit
    }
    plans = list(discopt.ranked(pickle.loads(pickle.dumps(problem))))
    found = {tuple(tuple(row.tolist()) for row in plan.counts): plan.objective for plan in plans}
    assert found == pytest.approx(expected)
    assert [p.objective for p in plans] == pytest.approx(sorted(expected.values(), reverse=True))


def test_fyffe(data):
    results = [discopt.solve(ComponentRedundancy(**given)) for given in fyffe(data / "rap")]
    assert [result.status for result in results] == ["optimal"] * 34
    with open(data / "rap" / "optima.csv", newline="") as file:
        for row in csv.DictReader(file):
            digits = len(row["value"]) - 2
            assert f"{results[int(row['index'])].objective:.{digits}f}" == row["value"]


def test_any_stop():
    problem = RedundancyAllocation(BOOK.reliability, BOOK.usage, [8, 6])
    assert_any_stop_is_safe(problem, algorithms.ReliabilitySequence())


def test_bad_input_is_named():
    with pytest.raises(ValueError, match=r"reliability\[1\]\[0\] is 1.2; a probability"):
        RedundancyAllocation([[0.5], [1.2]], [1, 1], 1)
    with pytest.raises(ValueError, match="lower max_components"):
        ComponentRedundancy([[0.5] * 20], [[1] * 20], 9, max_components=20)
