"""The priority queues, step by step against a sorted list."""

import math
from decimal import Decimal
from fractions import Fraction
from operator import itemgetter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from discopt._run import Run
from discopt.sequences._queue import PlanQueue, PriorityQueue


def near(*centres):
    return st.sampled_from([s * c + d for c in centres for s in (1, -1) for d in (-1, 0, 1)])


SMALL = st.integers(-3, 3)
FLOATS = st.sampled_from([0.0, -0.0, 1.0, -2.0, 2.0**53, 2.0**63]) | st.floats(allow_nan=False)
EXOTIC = st.builds(Fraction, SMALL, st.integers(1, 3)) | SMALL.map(Decimal) | near(2**63, 10**400)
#: Keys that C must compare, and then keys that may need Python.
IN_C = [SMALL | near(2**53, 2**63 - 2), FLOATS, SMALL | FLOATS | near(2**53 - 1)]
ANY = [SMALL | FLOATS | near(2**53), SMALL | FLOATS | EXOTIC]
KINDS = [(keys, True) for keys in IN_C] + [(keys, False) for keys in ANY]


def same(first, second):
    """Also in type, and in the sign of a zero."""
    return repr(first) == repr(second)


@pytest.mark.parametrize(("keys", "in_c"), KINDS)
@settings(max_examples=100)
@given(data=st.data())
def test_objects_leave_in_a_stable_order(keys, in_c, data):
    run = Run()
    spare, queue, model = run.spare_bytes, PriorityQueue(run), []
    steps = data.draw(st.lists(st.tuples(st.integers(0, 3), keys), min_size=10, max_size=60))
    for item, (action, key) in enumerate(steps):
        if action or not model:
            queue.push(key, item)
            model = sorted([*model, (key, item)], key=itemgetter(0))
        else:
            assert same(queue.pop(), model.pop(0))
        assert len(queue) == len(model) and (not model or same(queue.peek(), model[0]))
        assert queue.compares_in_c or not in_c
    assert same([queue.pop() for _ in model], model) and not queue
    assert run.spare_bytes < spare
    del queue
    assert run.spare_bytes == spare


@pytest.mark.parametrize("keys", IN_C + ANY)
@given(data=st.data(), length=st.integers(0, 5), dtype=st.sampled_from(["i1", "i8", "f8"]))
def test_plans_stay_with_their_keys(keys, data, length, dtype):
    queue, model = PlanQueue(None, length, dtype), []
    step = st.tuples(st.integers(0, 5), keys, st.integers(0, 8))
    for i, (action, key, count) in enumerate(data.draw(st.lists(step, min_size=10, max_size=60))):
        if action == 0:
            queue.truncate(count)
            del model[count:]
        elif action == 1:
            least, rows = queue.least(count)
            assert same(least, [key for key, _ in model[:count]]) and rows.dtype == dtype
            assert rows.tolist() == [plan for _, plan in model[:count]]
        else:
            plan = np.arange(i, i + 2 * length)[::2]
            queue.push(key, plan)
            model = sorted([*model, (key, plan.tolist())], key=itemgetter(0))
        assert len(queue) == len(model) and (not model or same(queue.least_key(), model[0][0]))


def test_an_emptied_queue_returns_to_c():
    queue = PriorityQueue()
    queue.push(2**53 + 1, "int")
    queue.push(2.0**53, "float")
    assert not queue.compares_in_c and [queue.pop()[1], queue.pop()[1]] == ["float", "int"]
    queue.push(0.5, None)
    assert queue.compares_in_c


def test_the_push_that_passes_the_memory_limit_is_kept():
    run = Run(memory_limit=1200)
    queue = PlanQueue(run, 100, np.int8)
    for key in range(10, -1, -1):
        assert run.reason is None
        queue.push(key, np.full(100, key))
    assert run.reason == "memory_limit" and queue.least(1)[1].tolist() == [[0] * 100]


def test_misuse_is_refused():
    queue = PriorityQueue()
    with pytest.raises(ValueError, match="NaN"):
        queue.push(math.nan, None)
    with pytest.raises(IndexError):
        queue.pop()
    with pytest.raises(ValueError, match="3 entries"):
        PlanQueue(None, 3, np.int8).push(0, np.zeros(2))
