"""The published algorithms for several resources, step for step against their twins."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import discopt
from bench import instances
from discopt import Knapsack, algorithms, reference
from discopt.reference._random import Random
from tests.checks import assert_brackets, assert_solves, truth
from tests.strategies import DECIMAL, EXACT, REAL, WHOLE, knapsacks

from .test_published import assert_same, both

COUNTERS = ["iterations", "best_iteration", "peak_nodes"]
SEEDS = st.integers(0, 2**64 - 1)
QUEUES = st.sampled_from(["value", "slack"])


def problems(kinds=EXACT):
    awkward = st.integers(1, 3).flatmap(lambda m: knapsacks(kinds, resources=m))
    drawn = st.integers(0, 99).map(lambda seed: instances.multi_knapsack(3, 9, 0.5, seed))
    return awkward.map(lambda p: Knapsack(p.values, p.weights, p.capacity)) | drawn.map(
        lambda data: Knapsack(*data)
    )


def settings_of(name, **strategies):
    return st.tuples(st.just(name), st.fixed_dictionaries(strategies))


HEURISTICS = (
    settings_of("QueueGreedy", queue=QUEUES)
    | settings_of(
        "AntColony",
        seed=SEEDS,
        iterations=st.integers(1, 5),
        ants=st.integers(1, 3),
        alpha=st.sampled_from([0.1, 2]),
    )
    | settings_of("Annealing", seed=SEEDS, iterations=st.integers(1, 150))
    | settings_of(
        "LocalStochastic",
        seed=SEEDS,
        iterations=st.integers(1, 6),
        order=st.integers(1, 2),
        alpha=st.integers(1, 4),
        beta=st.integers(1, 4),
    )
)


def test_the_generator_is_splitmix64():
    random = Random(0)
    assert [random.bits(), random.bits()] == [0xE220A8397B1DCDAF, 0x6E789E6AA1B965F4]


@given(problems(WHOLE), st.integers(1, 2), st.sampled_from([0, 0, 3, 25]))
def test_greedy_sequences_match_their_twin(problem, variant, delta):
    result, twin = (
        each.solve(problem) for each in both("GreedySequence", variant=variant, delta=delta)
    )
    assert_same(result, twin, COUNTERS if truth(problem) else [])
    for _, optimum in truth(problem)[:1]:
        assert_brackets(result, problem, optimum)
        assert result.bound - result.objective <= delta / 100 * result.bound


@given(
    problems(WHOLE[:3]),
    st.sampled_from(["dantzig", "lp"]),
    QUEUES,
    st.sampled_from(["best", "depth"]),
    st.none() | HEURISTICS,
)
def test_branch_and_bound_matches_its_twin(problem, bound, queue, search, heuristic):
    starters = both(heuristic[0], **heuristic[1]) if heuristic else (None, None)
    result, twin = (
        module.Yukhymenko(bound=bound, queue=queue, search=search, heuristic=starter).solve(problem)
        for module, starter in zip((algorithms, reference), starters, strict=True)
    )
    assert_solves(result, problem, truth(problem))
    assert_same(result, twin, COUNTERS if truth(problem) and bound == "dantzig" else [])


@given(problems(EXACT + REAL))
def test_exact_methods_take_any_numbers(problem):
    exact, expected = problem.values.dtype.kind == "i", truth(problem)
    for module in (algorithms, reference):
        for algorithm in (
            module.GreedySequence(),
            module.GreedySequence(variant=2),
            module.Yukhymenko(),
            module.Yukhymenko(bound="lp"),
        ):
            assert_solves(algorithm.solve(problem), problem, expected, exact)


@given(problems(WHOLE), HEURISTICS)
def test_heuristics_match_their_twin_under_a_seed(problem, heuristic):
    result, twin = (each.solve(problem) for each in both(heuristic[0], **heuristic[1]))
    assert_same(result, twin, [name for name in COUNTERS if name in result.stats])


@given(problems(WHOLE + DECIMAL), HEURISTICS)
def test_heuristics_bracket_the_optimum_and_can_start_a_proof(problem, heuristic):
    result = both(heuristic[0], **heuristic[1])[0].solve(problem)
    for _, optimum in truth(problem)[:1]:
        assert result.status == ("optimal" if result.objective == result.bound else "heuristic")
        assert_brackets(result, problem, optimum)
    assert_solves(discopt.solve(problem, start=result), problem, truth(problem))


def test_second_order_plans_gain_nothing_by_adding_an_item():
    values, weights, capacity = instances.multi_knapsack(4, 40, 0.5, 0)
    problem = Knapsack(values, weights, capacity)
    first, second = (
        algorithms.LocalStochastic(order=order, iterations=1).solve(problem) for order in (1, 2)
    )
    assert second.objective > first.objective
    assert not any(problem.is_feasible(second.x + row) for row in np.eye(40, dtype=int))


@pytest.mark.parametrize(
    ("name", "settings", "message"),
    [
        ("GreedySequence", {"variant": 3}, "variant must be one of 1, 2"),
        ("Yukhymenko", {"bound": "hull"}, "bound must be one of 'dantzig', 'lp'"),
        ("AntColony", {"evaporation": 2}, "evaporation must be from 0 to 1"),
        ("Annealing", {"seed": -1}, "seed must be from 0"),
        ("LocalStochastic", {"beta": 5}, "beta must be one of"),
    ],
)
def test_bad_settings_are_named(name, settings, message):
    with pytest.raises(ValueError, match=message):
        getattr(algorithms, name)(**settings)


def test_several_copies_are_refused():
    with pytest.raises(TypeError, match="needs a 0/1 Knapsack"):
        algorithms.Yukhymenko().solve(Knapsack([1], [1], 5, copies=2))
