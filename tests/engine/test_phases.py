"""Runs that make more than one search: nothing leaks from one to the next, and nothing is lost."""

import tracemalloc

import numpy as np
import pytest

import discopt
from discopt import Allocation, BlackBox, Knapsack, LinearAssignment, QuadraticAssignment
from discopt.algorithms import (
    CardinalitySequence,
    PlanSequence,
    SequenceFront,
    SurrogateSequence,
    TwoCriteriaFront,
)

PROHIBITIVE = Allocation(
    [[1, 2, 1e30], [2, 1, 1e30], [1, 3, 1e30]], [[3, 1, 0], [1, 3, 0], [3, 1, 0]], 5, maximize=False
)


@pytest.mark.parametrize("kind", [SequenceFront, TwoCriteriaFront])
@pytest.mark.parametrize("ordering", [SurrogateSequence(), CardinalitySequence()], ids=repr)
def test_a_front_is_not_cut_off_by_an_earlier_search(kind, ordering):
    front = kind(ordering=ordering).pareto(Knapsack([[3, 2, 1], [1, 2, 3]], [1, 1, 1], 1))
    assert (front.status, front.objective.tolist()) == ("optimal", [[3, 1], [2, 2], [1, 3]])


def test_a_finer_scale_is_not_cut_off_by_a_coarser():
    problem = Allocation([[1e9, 1 / 3, 1 / 7]] * 2, [[0, 1, 2]] * 2, 3, maximize=False)
    result = SurrogateSequence().solve(problem)
    assert (result.status, result.objective) == ("optimal", 1 / 3 + 1 / 7)


@pytest.mark.parametrize("algorithm", [None, "Struchenkov", "NemhauserUllmann", "Balas"])
def test_rounding_hides_no_better_plan(algorithm):
    result = discopt.solve(PROHIBITIVE, algorithm=algorithm)
    assert (result.status, result.objective) == ("optimal", 5)


def test_a_second_phase_keeps_the_start():
    start = discopt.solve(PROHIBITIVE)
    assert discopt.solve(PROHIBITIVE, start=start, progress=lambda _: True).objective == 5


def test_a_second_phase_keeps_the_gap_and_the_bound():
    problem = QuadraticAssignment(*np.random.default_rng(0).random((2, 20, 20)))
    result = discopt.solve(problem, gap=0.5, time_limit=60)
    assert result.status == "gap_reached" and 0 < result.gap <= 0.5
    assert 0 < discopt.solve(problem, time_limit=0.2).bound < result.objective


@pytest.mark.parametrize("verb", [discopt.solve, lambda *a, **k: discopt.best(*a, 1, **k)])
def test_progress_sees_only_values_that_plans_have(verb):
    seen = []
    verb(LinearAssignment([[1, 1e30], [1e30, 2]]), progress=seen.append)
    assert {now.incumbent for now in seen} - {None} == {3}


@pytest.mark.parametrize("limit", range(0, 12_000, 1000))
def test_a_limit_may_strike_before_the_first_plan(limit):
    items = Knapsack([1000, 1000, *range(1, 59)], [1] * 60, 30)
    rivals = BlackBox(items, accept=lambda x: not (x[0] and x[1]))
    result = PlanSequence(subset=lambda x: [0, 1]).solve(rivals, memory_limit=limit)
    assert result.status == "memory_limit" or result.objective == 2276
    assert result.bound >= 2276


@pytest.mark.parametrize("algorithm", ["BranchAndCut", "SurrogateSequence"])
def test_the_memory_limit_covers_a_reformulation(algorithm):
    """Its dense form would take 16 GB."""
    problem = LinearAssignment(np.random.default_rng(0).random((1000, 1000)))
    keywords = {"algorithm": algorithm, "memory_limit": 3e6}
    for found in discopt.solve(problem, **keywords), discopt.best(problem, 10, **keywords):
        assert found.status == "memory_limit" and found.stats["peak_bytes"] <= 3e6


def test_the_memory_limit_covers_the_ranking_of_a_float_assignment():
    """One more copy of its costs would take 8 MB."""
    problem = LinearAssignment(np.random.default_rng(0).random((1000, 1000)))
    tracemalloc.start()
    try:
        top = discopt.best(problem, 10, memory_limit=2.5e6)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert top.status == "memory_limit" or top.proved == 10
    assert max(peak, top.stats["peak_bytes"]) <= 2.5e6 + 2 * 2**20


def test_the_arrays_of_a_users_function_are_not_counted():
    box = BlackBox(Knapsack([6, 5, 4], [3, 2, 2], 5), accept=lambda x: np.ones(10**6).all())
    result = discopt.solve(box, memory_limit=1e6, progress=lambda _: np.zeros(10**6).any())
    assert (result.status, result.objective) == ("optimal", 11)


def test_a_front_that_rounding_has_flattened_is_refused():
    values = [[1 / 3, 1 / 7, -1e30], [1 / 7, 1 / 3, -1e30]]
    with pytest.raises(ValueError, match="differ too much in size"):
        discopt.pareto(Knapsack(values, [1, 1, 1], 1))
