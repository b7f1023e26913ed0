"""What every algorithm owes its caller: limits, Ctrl-C, progress, and no leaks."""

import _thread
import gc
import pickle
import sys
import threading
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np
import pytest
from discopt.testing._probes import FaultyRun

import discopt
from bench import location_instances, model_instances, nonlinear
from discopt import (
    Allocation,
    BlackBox,
    GeneralizedAssignment,
    IntegerProgram,
    Knapsack,
    algorithms,
)
from discopt._run import Run
from discopt.algorithms.engine._algorithm import default_for
from discopt.algorithms.engine._outcomes import collect
from tests.checks import assert_brackets, pairs


def hard_knapsack(n, scale=2**52):
    """A subset sum whose optimum, the capacity, is planted, and needs about 2**(n/2) states."""
    weights = np.random.default_rng(n).integers(scale // 2, scale, n)
    return Knapsack(weights, weights, int(weights[::2].sum()))


def hard_allocation(n, scale=2**52):
    weights = np.random.default_rng(n).integers(0, scale, (n, 3))
    return Allocation(weights, weights, int(weights[:, 1].sum()), maximize=False, relation=">=")


def hard_resources(n, scale=2**52):
    problem = hard_knapsack(n, scale)
    return Knapsack(
        problem.values, [problem.weights, problem.weights[::-1]], [problem.capacity, 2**60]
    )


def hard_stages(n, scale=2**52):
    problem = hard_allocation(n, scale)
    weights = np.stack([problem.weights, problem.weights[::-1]], axis=2)
    return Allocation(
        problem.values, weights, [problem.capacity, 2**60], maximize=False, relation=[">=", "<="]
    )


def hard_program(n, scale=2**40):
    problem = hard_knapsack(n, scale)
    rows = [problem.weights, problem.weights[::-1] * (np.arange(n) % 3 - 1)]
    return IntegerProgram(problem.values, rows, [problem.capacity, 2**50], maximize=True)


def hard_assignment(n, scale=2**52):
    problem = hard_knapsack(n, scale)
    table = [problem.weights, 0 * problem.weights]
    return GeneralizedAssignment(table, table, [problem.capacity, 0], maximize=True)


def hard_knapsacks(n, scale=2**52):
    problem = hard_knapsack(n, scale)
    part = int(problem.weights[::4].sum())
    return discopt.MultipleKnapsack(
        problem.values, problem.weights, [part, problem.capacity - part]
    )


def hard_bins(n, scale=2**52):
    """Three bins, which a planted partition fills to the brim."""
    cuts = np.sort(np.random.default_rng(n).integers(0, scale, (3, n // 3 - 1)))
    return discopt.BinPacking(np.diff(cuts, prepend=0, append=scale).T.ravel(), scale)


def hard_location(n, scale=2**40):
    problem = hard_knapsack(n, scale)
    sizes = np.stack([0 * problem.weights, problem.weights], axis=1)
    return discopt.FacilityLocation(sizes, sizes, [problem.capacity], np.zeros((n, 1), int))


def picky(n, scale=None):
    """Only plans that are far down the relaxation's order reach their bound."""
    values = np.arange(1, n + 1)
    relaxation = Knapsack(values, np.ones(n, np.int64), n)
    return BlackBox(relaxation, objective=lambda x: min(int(values @ x), n * n // 4))


def optimum_of(problem):
    if isinstance(problem, discopt.BinPacking):
        return 3
    if isinstance(problem, discopt.FacilityLocation):
        return problem.demand[0]
    if isinstance(problem, discopt.MultipleKnapsack):
        return problem.capacities.sum()
    if isinstance(problem, IntegerProgram):
        return problem.b_ub[0]
    return (
        problem._length**2 // 4 if isinstance(problem, BlackBox) else np.ravel(problem.capacity)[0]
    )


IMPATIENT = algorithms.ExpandingCore()


@pytest.fixture(autouse=True)
def no_patience(request, tuning):
    """The tests of `IMPATIENT` try its costlier techniques at every chance."""
    algorithm = "algorithm" in request.fixturenames and request.getfixturevalue("algorithm")
    with tuning(stage_patience=0) if algorithm is IMPATIENT else tuning():
        yield


RANKERS = [
    (algorithms.ExpandingCore(), hard_knapsack),
    (IMPATIENT, hard_knapsack),
    (algorithms.StageWindow(), hard_allocation),
    (algorithms.SeparableOrdering(), hard_allocation),
    (algorithms.ShrinkingTree(), hard_resources),
    (algorithms.ShrinkingTree(), hard_stages),
    (algorithms.BranchAndCut(), hard_program),
    (algorithms.Automatic(), hard_program),
    (algorithms.PricedKnapsacks(), hard_assignment),
    (algorithms.SplitSurrogate(), hard_knapsacks),
    (algorithms.PricedBins(), hard_bins),
    (algorithms.SurrogateSequence(), hard_program),
    (algorithms.CardinalitySequence(), hard_program),
    (algorithms.PricedSites(), hard_location),
    (algorithms.LocationSequence(), hard_location),
    (algorithms.PlanSequence(), picky),
    (algorithms.PlanSequence(subset=lambda x: None), picky),
]
SOLVERS = [
    *RANKERS,
    (algorithms.Struchenkov(), hard_allocation),
    (algorithms.NemhauserUllmann(), hard_knapsack),
    (algorithms.RegularGrid(), lambda n, scale=2**17: hard_allocation(n, scale)),
    (algorithms.GreedySequence(), hard_resources),
    (algorithms.GreedySequence(variant=2), hard_resources),
    (algorithms.Yukhymenko(), hard_resources),
    (algorithms.Yukhymenko(bound="lp", search="depth"), hard_resources),
    (algorithms.AntColony(iterations=10**15), hard_resources),
    (algorithms.Annealing(iterations=10**15, temperature=2), hard_resources),
    (algorithms.LocalStochastic(iterations=10**15, order=1, alpha=1), hard_resources),
    (algorithms.LocalStochastic(iterations=10**15, order=1, alpha=1), hard_program),
    (algorithms.Balas(), hard_program),
]

#: The first plan that these find is the optimum.
PATIENT = (
    algorithms.SeparableOrdering,
    algorithms.RegularGrid,
    algorithms.SurrogateSequence,
    algorithms.CardinalitySequence,
    algorithms.LocationSequence,
)


def briefly(algorithm, make):
    """A run that ends by itself."""
    if hasattr(algorithm, "iterations"):
        algorithm = replace(algorithm, iterations=20)
    return algorithm, make(5) if make is picky else make(9, 1000)


def each(cases):
    names = [type(algorithm).__name__ for algorithm, _ in cases]
    return pytest.mark.parametrize(("algorithm", "make"), cases, ids=names)


@each(SOLVERS)
@pytest.mark.parametrize("memory", [None, 300_000, 3000])
def test_a_limit_gives_its_status_and_a_valid_bracket(algorithm, make, memory):
    problem = make(60)
    result = algorithm.solve(problem, time_limit=0.05, memory_limit=memory)
    assert result.status in (["memory_limit", "time_limit"] if memory else ["time_limit"])
    assert result.stats["peak_bytes"] <= (memory or np.inf)
    assert_brackets(result, problem, optimum_of(problem))
    assert result.x is not None or isinstance(algorithm, PATIENT) or memory == 3000


@each(SOLVERS)
def test_a_limit_never_loses_the_start(algorithm, make):
    problem = make(60)
    start = discopt.solve(problem, time_limit=0.01)
    result = algorithm.solve(problem, start=start.x, time_limit=0)
    assert (1 if problem.maximize else -1) * (result.objective - start.objective) >= 0


@each(RANKERS)
def test_rankings_say_when_they_are_cut_short(algorithm, make):
    problem = make(60)
    top = algorithm.best(problem, 10, time_limit=0.02)
    assert (top.status, top.proved) == ("time_limit", 0)
    assert all(problem.evaluate(plan.x) == plan.objective for plan in top)
    assert len(top) or isinstance(algorithm, PATIENT)
    with pytest.raises(discopt.LimitReached, match="time_limit") as caught:
        list(algorithm.ranked(problem, time_limit=0.02))
    assert_brackets(pickle.loads(pickle.dumps(caught.value)).result, problem, optimum_of(problem))


@pytest.mark.parametrize("algorithm", ["ExpandingCore", "SeparableOrdering"])
@pytest.mark.parametrize("limit", [{"time_limit": 0.1}, {"memory_limit": 5_000_000}], ids=str)
def test_an_endless_ranking_keeps_what_it_proved(algorithm, limit):
    problem = Knapsack(np.arange(60) % 7 + 3, np.arange(60) % 5 + 1, 90)
    top = discopt.best(problem, 10**15, algorithm=algorithm, **limit)
    assert (top.status, top.proved) == (next(iter(limit)), len(top))
    assert top.x.nbytes <= limit.get("memory_limit", np.inf)
    assert (top.x == discopt.best(problem, len(top), algorithm=algorithm).x).all()
    with pytest.raises(discopt.LimitReached):
        for _ in discopt.ranked(problem, algorithm=algorithm, **limit):
            pass


@each(SOLVERS)
def test_ctrl_c_raises_with_the_result(algorithm, make):
    problem, timers = make(60), []

    def press_soon(progress):
        if not timers:
            timers.append(threading.Timer(0.001, _thread.interrupt_main))
            timers[0].start()

    with pytest.raises(discopt.Interrupted) as caught:
        algorithm.solve(problem, progress=press_soon, time_limit=30)
    assert isinstance(caught.value, KeyboardInterrupt) and caught.value.result.status == "stopped"
    assert_brackets(caught.value.result, problem, optimum_of(problem))


@each(SOLVERS)
def test_progress_can_stop_the_run_or_raise(algorithm, make):
    problem, seen = make(60), []
    result = algorithm.solve(problem, progress=lambda now: seen.append(now) or len(seen) == 2)
    assert (result.status, len(seen)) == ("stopped", 2)
    if result.objective != seen[1].incumbent:
        # On a slow machine, a timed report can stop the search before its first bound. The plan
        # that was being built is then finished.
        assert np.isinf(seen[1].bound) and seen[1].incumbent == seen[0].incumbent
        assert (result.objective > seen[1].incumbent) == problem.maximize
    error = KeyError("mine")

    def fail(progress):
        raise error

    with pytest.raises(KeyError) as caught:
        algorithm.solve(problem, progress=fail)
    assert caught.value is error


@each(SOLVERS)
def test_each_allocation_may_fail_without_a_leak_or_a_wrong_answer(algorithm, make):
    ranks = (algorithm, make) in RANKERS
    algorithm, problem = briefly(algorithm, make)
    expected = pairs(algorithm.best(problem, 12)) if ranks else None
    for allocations in count():
        run = FaultyRun(allocations=allocations)
        result = algorithm._solve(problem._instance, run, 0, None)
        assert_brackets(result, problem, optimum_of(problem))
        assert result.status in ("optimal", "heuristic", "memory_limit")
        runs = [run]
        if ranks:
            runs.append(FaultyRun(allocations=allocations))
            top = collect(algorithm._plans(problem._instance, runs[1], None), 12)
            runs[1].finish(top)
            assert pairs(top)[: top.proved] == expected[: top.proved]
            assert top.status == ("optimal" if top.proved == 12 else "memory_limit")
        assert all(each.core_bytes == 0 for each in runs)
        if all(each.reason is None for each in runs):
            break
    assert allocations > 0


@each(SOLVERS)
def test_every_place_that_can_stop_leaves_a_valid_bracket(algorithm, make):
    algorithm, problem = briefly(algorithm, make)
    for stride in (int(1.15**power) for power in range(90)):
        run = FaultyRun(time_limit=0, stride=stride)
        result = algorithm._solve(problem._instance, run, 0, None)
        assert result.status in ("optimal", "heuristic", "time_limit") and run.core_bytes == 0
        assert_brackets(result, problem, optimum_of(problem))


def uniform(*shape):
    return np.random.default_rng(0).integers(1, 99, shape)


def cyclic():
    return discopt.LinearForm(np.arange(30), np.arange(30)[::-1] ** 2, cyclic=True)


def kitting():
    return discopt.Kitting(
        uniform(40).tolist(), uniform(30, 40), uniform(30, 20), uniform(9, 20), [9000] * 9
    )


def front_of(resources, n=300):
    return Knapsack(uniform(4, n), uniform(5, n)[-resources:], [20 * n] * resources)


#: For each of the other algorithms, a task that it cannot finish.
ENDLESS = {
    "ShortestPaths": lambda: discopt.LinearAssignment(uniform(60, 60)),
    "GilmoreLawler HolderSequence": lambda: discopt.QuadraticAssignment(*uniform(2, 25, 25)),
    "PartitionTree": partial(nonlinear._graph, [20] * 3, 0),
    "FormSequence": lambda: discopt.LinearForm(*uniform(2, 30)),
    "CycleSieve": cyclic,
    "PricedChords ConcaveSequence": partial(nonlinear.concave_location, 20, 60, 0, "power"),
    "ChordBoxes VertexSequence": partial(nonlinear.foundry, 8, 8, None, 0),
    "DualCovers ImpulseSequence": partial(nonlinear.orbit_correction, 200, 6, 0),
    "KittingSequence": kitting,
    "ReliabilitySequence": partial(hard_stages, 60),
    "TwoStageSequence": partial(location_instances.two_stage, 0),
    "LeadingProductSequence": partial(location_instances.variants, 0),
    "MergedSequences": partial(location_instances.industries, 0),
    "Leveling OreStochastic": partial(model_instances.ore, 0),
    "RepairStochastic": partial(model_instances.repairs, 0),
    "BoundSets SequenceFront": partial(front_of, 1),
    "ZoneSearch SemenovaChayka": partial(front_of, 3, 80),
    "TwoCriteriaFront": lambda: Knapsack(uniform(2, 200), uniform(3, 200)[2], 4000),
}
OTHERS = {name: make for names, make in ENDLESS.items() for name in names.split()}


def test_every_algorithm_is_under_contract():
    tested = {type(algorithm).__name__ for algorithm, _ in SOLVERS}.union(OTHERS)
    # QueueGreedy takes no time, and Highs has tests of its own.
    assert set(algorithms.__all__) - tested == {"Algorithm", "Highs", "QueueGreedy"}


@pytest.mark.parametrize("name", OTHERS)
def test_the_contract_of_the_others(name):
    problem, algorithm = OTHERS[name](), getattr(algorithms, name)()
    if hasattr(algorithm, "iterations"):
        verb = replace(algorithm, iterations=10**15).solve
    else:
        verb = (
            algorithm.pareto
            if len(problem._instance.scales) > 1
            else partial(algorithm.best, k=10**15)
        )
    outcomes = [verb(problem, time_limit=0.1), verb(problem, time_limit=0.3, memory_limit=40_000)]
    assert outcomes[0].status == "time_limit" and outcomes[1].stats["peak_bytes"] <= 40_000
    assert outcomes[1].status in ("time_limit", "memory_limit")
    timer = threading.Timer(0.1, _thread.interrupt_main)
    with pytest.raises(discopt.Interrupted) as caught:
        verb(problem, time_limit=30, progress=lambda _: timer.ident is None and timer.start())
    outcomes.append(caught.value.result)
    plans = [
        p for o in outcomes for p in ([o] if isinstance(o, discopt.Result) else o[:3] + o[-3:])
    ]
    for plan in (plan for plan in plans if plan.x is not None):
        assert problem.is_feasible(plan.x)
        assert problem.evaluate(plan.x) == pytest.approx(plan.objective)
        for outcome in outcomes if len(problem._instance.scales) == 1 else ():
            lead = (plan.objective - outcome.bound) * (1 if problem.maximize else -1)
            assert lead <= 1e-9 * abs(plan.objective)


@pytest.mark.parametrize("family", discopt.testing.FAMILIES)
def test_any_allocation_of_any_default_may_fail(family):
    problem = max(
        discopt.testing.instances(family, 6, numbers="ordinary"),
        key=lambda p: len(discopt.best(p, 12)),
    )
    algorithm, expected = (
        default_for(problem._instance),
        discopt.best(problem, 4).objective.tolist(),
    )
    for allocations in (k for k in count() if k < 40 or k % (k // 20) == 0):
        run = FaultyRun(allocations=allocations)
        top = collect(algorithm._plans(problem._instance, run, None), 4)
        assert top.objective.tolist()[: top.proved] == pytest.approx(expected[: top.proved])
        assert run.core_bytes == 0 and top.status == (
            run.reason if top.proved < len(expected) else top.status
        )
        if run.reason is None:
            break


def test_nothing_grows_from_one_solve_to_the_next():
    problem = Knapsack([6, 5, 4], [[3, 2, 2], [1, 2, 3]], [5, 5])
    box = BlackBox(problem, accept=lambda x: 1 // 0)

    def blocks_after(rounds):
        for _ in range(rounds):
            discopt.solve(problem)
            next(discopt.ranked(problem))
            with pytest.raises(ZeroDivisionError):
                discopt.solve(box)
        gc.collect()
        return sys.getallocatedblocks()

    assert -blocks_after(100) + blocks_after(1000) < 300


def test_an_abandoned_iterator_frees_its_memory():
    run = Run()
    plans = iter(algorithms.PlanSequence()._plans(picky(8)._instance, run, None))
    assert next(plans).objective == 16 and run.core_bytes > 0
    del plans
    gc.collect()
    assert run.core_bytes == 0


def test_progress_true_writes_to_standard_error(capsys):
    discopt.solve(Knapsack([6, 5, 4], [3, 2, 2], 5), progress=True)
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.endswith("incumbent 11  bound 11  gap 0.000%\n")


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"time_limit": -1}, ValueError, "time_limit must be 0 or more"),
        ({"time_limit": "1"}, TypeError, "time_limit must be a number"),
        ({"memory_limit": float("nan")}, ValueError, "memory_limit must be 0 or more"),
        ({"threads": 0}, ValueError, "threads must be 1 or more"),
        ({"progress": "yes"}, TypeError, "progress must be True or a callable"),
        ({"gap": -0.1}, ValueError, "gap must be 0 or more"),
        ({"start": [1, 1, 1]}, ValueError, "start is not a feasible plan"),
        ({"start": [1]}, ValueError, r"start must have shape \(3,\)"),
        ({"algorithm": "Simplex"}, ValueError, "algorithm 'Simplex' is not one of"),
        ({"algorithm": 3}, TypeError, "algorithm must be"),
    ],
)
def test_bad_keywords_are_named(keywords, error, message):
    with pytest.raises(error, match=message):
        discopt.solve(Knapsack([6, 5, 4], [3, 2, 2], 5), **keywords)


def test_bad_rankings_are_refused_at_the_call():
    problem = Knapsack([6, 5, 4], [3, 2, 2], 5)
    with pytest.raises(TypeError, match="needs k, within or both"):
        discopt.best(problem)
    with pytest.raises(TypeError, match="k must be an integer"):
        discopt.best(problem, 2.5)
    with pytest.raises(ValueError, match="within must be 0 or more"):
        discopt.ranked(problem, within=-1)
    with pytest.raises(TypeError, match="problem must be a discopt problem"):
        discopt.ranked([1, 2])
    assert discopt.best(problem, 0).x.shape == (0, 3)


@pytest.mark.parametrize("name", sorted(set(discopt.algorithms.__all__) - {"Algorithm"}))
def test_no_algorithm_ranks_endless_ties(name):
    endless = discopt.Knapsack([0, 2], [0, 1], 1, copies=None)
    with pytest.raises((ValueError, TypeError), match=f"the plans never end|{name} "):
        discopt.best(endless, 2, algorithm=name)
