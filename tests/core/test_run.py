"""The one mechanism for limits, cancellation and progress, against a Python model."""

import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from discopt import IntegerProgram
from discopt._run import Run
from discopt._search import Optimization
from discopt._tuning import Tuning
from discopt.testing import _probes

SCORES = st.integers(-200, 200)


@given(st.lists(st.tuples(st.booleans(), SCORES)), st.sampled_from([0, 0.13, 0.9]))
def test_incumbent_rises_bound_falls_and_the_gap_closes_the_search(steps, gap):
    seen, incumbent, bound, improvements = [], None, np.inf, []
    run = Run(progress=lambda progress: seen.append(progress.incumbent))
    search = Optimization(
        IntegerProgram([1], bounds=(-200, 200), maximize=True)._instance, run, gap
    )
    run.watch = search.bracket
    for is_plan, score in steps:
        if is_plan:
            search.offer([score], score)
            if incumbent is None or score > incumbent:
                incumbent = score
                improvements.append(score)
        else:
            search.tighten(score)
            bound = min(bound, score if incumbent is None else max(score, incumbent))
        assert search.bracket() == (incumbent, bound)
        if incumbent is not None:
            assert search.plan[0] == incumbent
            if bound - incumbent != pytest.approx(gap * abs(incumbent)) or bound == incumbent:
                assert search.closed == (bound - incumbent <= gap * abs(incumbent))
    assert seen == improvements


@given(st.lists(st.integers(0, 40), max_size=30))
def test_the_clock_is_read_once_per_stride_of_work_and_a_stop_is_final(works):
    run, done = Run(time_limit=0, tuning=Tuning(poll_stride=100)), 0
    for work in works:
        done += work
        assert _probes.tick(run, work) == (done < 100)
        assert run.reason == (None if done < 100 else "time_limit")


def test_the_first_reason_to_stop_stays():
    run = Run(time_limit=0, memory_limit=10)
    assert not run.reserve(11) and not run.check_limits()
    assert run.reason == "memory_limit"


def test_plain_and_vector_code_give_the_same_plans():
    script = """
import discopt
from bench.instances import KNAPSACK_CLASSES, knapsack, multi_knapsack
from discopt.testing._probes import simd_level
print(simd_level())
for kind in KNAPSACK_CLASSES:
    result = discopt.solve(discopt.Knapsack(*knapsack(kind, 333, 1000, 0)))
    print(result.x.tolist(), result.stats["states"])
for rows in (3, 12):
    result = discopt.solve(discopt.Knapsack(*multi_knapsack(rows, 40, 0.5, 0)))
    print(result.x.tolist(), result.stats["pivots"])
"""
    outputs = [
        subprocess.check_output(
            [sys.executable, "-c", script], env={**os.environ, "DISCOPT_SIMD": level}, text=True
        ).split("\n", 1)
        for level in ("plain", "avx2", "")
    ]
    assert outputs[0][0] == "plain" and outputs[1][0] != "avx512"
    assert outputs[0][1] == outputs[1][1] == outputs[2][1]


def test_large_arrays_count_while_they_live_and_may_outlive_the_run():
    run = Run(memory_limit=10e6)
    with run:
        kept = np.ones(10**6)
        for _ in range(5):
            np.zeros(10**5)
        assert run.reason is None and run.spare_bytes == 2e6
        np.ones(10**6)
        pytest.fail("the array was not refused")
    assert (run.reason, run.error) == ("memory_limit", None)
    del run
    kept.resize(2 * 10**6, refcheck=False)
    assert kept.sum() == 10**6
