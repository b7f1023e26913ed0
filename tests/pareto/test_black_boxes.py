"""The front of the plans that a black box accepts."""

import _thread
import threading
import zlib
from itertools import count

import numpy as np
import pytest
from discopt.testing._probes import FaultyRun
from hypothesis import given

import discopt
from discopt import BlackBox, Knapsack, reference, testing
from discopt.algorithms import ZoneSearch
from tests.pareto.test_fronts import (
    allocations_fail_in_turn,
    assert_complete,
    assert_sound,
    large,
    several,
)
from tests.pareto.test_tolerance import assert_near
from tests.test_families import WITH_FRONTS, neighbours_cut


def one_in_three(x):
    return zlib.crc32(np.asarray(x, np.int64).tobytes()) % 3 == 0


@pytest.mark.parametrize("rows", [30, -1], ids=["dense", "sparse"])
@given(problem=several())
def test_fronts_are_complete(rows, problem, tuning):
    with tuning(most_dense_rows=rows):
        assert_complete(BlackBox(problem, accept=one_in_three), None)


@pytest.mark.parametrize("family", WITH_FRONTS)
def test_every_family(family):
    for problem in testing.instances(family, 12, objectives=2 + len(family) % 2):
        box = BlackBox(problem, accept=one_in_three)
        testing.verify(discopt.pareto, box, verb="pareto")
        testing.verify(discopt.pareto, box, verb="pareto", tolerance=0.3)


def test_a_rejected_plan_hides_neither_its_ties_nor_what_it_dominates():
    problem = Knapsack([[5, 5, 4, 1, 0], [5, 5, 4, 9, 8]], [1] * 5, 1)
    box = BlackBox(problem, accept=lambda x: not (x[0] or x[3]))
    assert discopt.pareto(box).x.argmax(axis=1).tolist() == [1, 4]
    nested = BlackBox(box, accept=lambda rows: rows[:, 1] == 0, vectorized=True)
    assert discopt.pareto(nested).objective.tolist() == [[4, 4], [0, 8]]
    assert discopt.pareto(BlackBox(problem, accept=lambda x: False)).status == "infeasible"


def test_cuts_reject_plans():
    assert_complete(BlackBox(large(8), cuts=neighbours_cut), None)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("q", [2, 3])
def test_it_equals_a_row_and_asks_once_in_the_calling_thread(q, threads):
    knapsack, asked = large(48 // q, q), []
    row = np.arange(len(knapsack.weights)) % 3 == 0
    most = int(row.sum()) // 2

    def accept(x):
        asked.append((x.tobytes(), threading.get_ident()))
        return x[row].sum() <= most

    rows = [knapsack.weights, 1 * row]
    complete = discopt.pareto(Knapsack(knapsack.values, rows, [knapsack.capacity, most]))
    front = discopt.pareto(box := BlackBox(knapsack, accept=accept), threads=threads)
    assert (front.status, front.objective.tolist()) == ("optimal", complete.objective.tolist())
    assert len(set(asked)) == len(asked) == front.stats["evaluated"]
    assert {thread for _, thread in asked} == {threading.get_ident()}
    assert_near(discopt.pareto(box, tolerance=0.05, threads=threads), complete, 0.05)


@pytest.mark.parametrize("threads", [1, 2])
def test_limits_and_errors(threads):
    box = BlackBox(large(150), accept=one_in_three)
    front = discopt.pareto(box, time_limit=0.2, threads=threads)
    assert front.status == "time_limit"
    assert_sound(front, box)
    none = BlackBox(large(150), accept=lambda x: False)
    assert discopt.pareto(none, time_limit=0.1, threads=threads).status == "time_limit"
    assert discopt.pareto(none, memory_limit=1e6, threads=threads).status == "memory_limit"

    def after_a_while(action):
        calls = count()
        return BlackBox(large(150), accept=lambda x: next(calls) != 20 or action())

    with pytest.raises(ZeroDivisionError):
        discopt.pareto(after_a_while(lambda: 1 / 0), threads=threads)
    with pytest.raises(discopt.Interrupted) as caught:
        discopt.pareto(after_a_while(lambda: bool(_thread.interrupt_main())), threads=threads)
    assert caught.value.result.status == "stopped" and len(caught.value.result)


@pytest.mark.parametrize("rows", [30, -1], ids=["dense", "sparse"])
def test_a_run_may_stop_anywhere_in_the_ranking_of_a_zone(rows, tuning):
    box, algorithm = BlackBox(large(6), accept=one_in_three), ZoneSearch()
    with tuning(most_dense_rows=rows):
        allocations_fail_in_turn(algorithm, box, 0)
        for stride in (int(1.1**power) for power in range(120)):
            run = FaultyRun(time_limit=0, stride=stride)
            front = algorithm._pareto(box, run, False, 0)
            assert front.status in ("optimal", "time_limit") and run.core_bytes == 0
            assert_sound(front, box)


def test_what_has_no_meaning():
    box = BlackBox(large(5), accept=one_in_three)
    with pytest.raises(ValueError, match="takes only accept and cuts"):
        BlackBox(large(5), objective=sum)
    with pytest.raises(ValueError, match="use pareto"):
        discopt.solve(box)
    with pytest.raises(ValueError, match="one objective"):
        discopt.pareto(BlackBox(Knapsack([1], [1], 1), accept=one_in_three))
    for name in ("BoundSets", "SemenovaChayka", "SequenceFront"):
        with pytest.raises(TypeError, match="cannot find the front of a BlackBox"):
            discopt.pareto(box, algorithm=name)
    with pytest.raises(TypeError, match="True or False"):
        discopt.pareto(BlackBox(large(5), accept=lambda x: None))
    endless = Knapsack([[1], [1]], [0], 1, copies=None)
    with pytest.raises(ValueError, match="relaxation is unbounded"):
        discopt.pareto(BlackBox(endless, accept=one_in_three))
    assert reference.Exhaustive().pareto(box).status == "optimal"
