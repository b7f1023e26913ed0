"""Representatives and elimination, against their twins and against sorting."""

import math
from itertools import islice, product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from discopt import reference, sequences
from tests.checks import assert_ranks_like, pairs

SETS = st.lists(st.lists(st.integers(-3, 9), min_size=1, max_size=4), max_size=4)


def by_sorting(sets, combine, maximize):
    choices = product(*(range(len(each)) for each in sets))
    plans = [(x, combine(each[j] for each, j in zip(sets, x, strict=True))) for x in choices]
    return sorted(plans, key=lambda plan: plan[1], reverse=maximize)


@given(SETS, st.booleans())
def test_representatives_by_sum(sets, maximize):
    plans = sequences.Representatives(sets, maximize=maximize)
    assert_ranks_like(plans, by_sorting(sets, sum, maximize))
    assert pairs(plans) == pairs(reference.Representatives(sets, maximize=maximize))


@given(SETS, st.booleans())
def test_representatives_by_product(sets, maximize):
    sets = [[abs(number) for number in each] for each in sets]
    for module in (sequences, reference):
        plans = module.Representatives(sets, maximize=maximize, combine="product")
        assert_ranks_like(plans, by_sorting(sets, math.prod, maximize))


def test_representatives_are_lazy():
    plans = sequences.Representatives([[0, 2**i] for i in range(60)])
    assert [plan.objective for plan in islice(plans, 1000)] == list(range(1000))


def boxes(sets, maximize):
    """A part fixes the first few choices."""
    pick = max if maximize else min

    def best(part):
        x = (*part, *(each.index(pick(each)) for each in sets[len(part) :]))
        return x, sum(each[j] for each, j in zip(sets, x, strict=True))

    def split(part):
        return [] if len(part) == len(sets) else [(*part, j) for j in range(len(sets[len(part)]))]

    return {"best": best, "split": split, "contains": lambda part, x: x[: len(part)] == part}


@given(SETS, st.booleans())
def test_elimination_orders_a_partition(sets, maximize):
    plans = sequences.Elimination((), maximize=maximize, **boxes(sets, maximize))
    assert_ranks_like(plans, by_sorting(sets, sum, maximize))
    assert pairs(plans) == pairs(
        reference.Elimination((), maximize=maximize, **boxes(sets, maximize))
    )


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ({"contains": lambda part, x: True}, "2 pieces of"),
        ({"split": lambda part: [part]}, "must give smaller parts"),
        ({"best": lambda part: ((0, 0), -len(part))}, "better than the 0"),
    ],
)
def test_a_faulty_partition_is_reported(fault, message):
    with pytest.raises(ValueError, match=message):
        list(sequences.Elimination((), **{**boxes([[1, 2], [3, 4]], False), **fault}))
