"""Every algorithm on every problem, model and `ordering=` that it accepts, with ordinary and
wide-ranging numbers, stopped at its polls by each kind of limit. What comes back is right, or a
refusal that names the cause.

With ``--hypothesis-profile=long`` there are more instances, and more of the polls are tried.
"""

import math
import traceback
from dataclasses import replace
from functools import partial
from itertools import count, cycle, groupby, islice

import numpy as np
import pytest
from discopt.testing._probes import FaultyRun
from hypothesis import settings

import discopt
from discopt import BlackBox, algorithms, testing
from discopt.algorithms.engine import _algorithm
from discopt.reference import Exhaustive

from ..test_families import WITH_FRONTS

LONG = settings().max_examples > 100
K = 4
MOST_POLLS = 200 if LONG else 80
FAULTS = ("time_limit", "memory_limit", "stopped", KeyboardInterrupt())
#: The arguments that hold an objective's numbers.
OBJECTIVES = ("values", "c", "costs", "A", "a", "fixed_costs", "cost", "investment")


def briefly(name):
    algorithm = getattr(algorithms, name)()
    return replace(algorithm, iterations=3) if hasattr(algorithm, "iterations") else algorithm


ALGORITHMS = [briefly(name) for name in algorithms.__all__ if name not in ("Algorithm", "Highs")]


def widened(problem, seed):
    """With thirds, sevenths and prohibitive amounts in its objective; None if it takes none."""
    arguments, random = problem._arguments(), np.random.default_rng(seed)
    name = next((name for name in OBJECTIVES if name in arguments), None)
    huge = (1e9, 1e30)[seed % 2] * (-1 if np.all(problem.maximize) else 1)

    def stretch(item):
        if isinstance(item, (list, tuple)) or np.ndim(item):
            return [stretch(each) for each in item]
        return random.choice([item / 3, item / 7, item / 3, abs(item) * huge if item else 0.0])

    try:
        return type(problem)(**arguments | {name: stretch(arguments[name])})
    except (KeyError, TypeError, ValueError):
        return None


def problems_of(family, objectives=1):
    """Instances with several plans, where there are any."""
    kinds = testing.NUMBERS if LONG else ("ordinary",)
    for seed, numbers in enumerate(kinds):
        drawn = testing.instances(family, 5, seed=seed, numbers=numbers, objectives=objectives)
        verb = discopt.pareto if objectives > 1 else partial(discopt.best, k=2 * K)
        problem = max(drawn, key=lambda problem: len(verb(problem)))
        yield problem
        for variant in (0, 1) if LONG else (len(family),):
            if (wide := widened(problem, 2 * seed + variant)) is not None:
                yield wide


def same(found, wanted):
    if isinstance(wanted, list):
        return len(found) == len(wanted) and all(map(same, found, wanted))
    return found == wanted or (
        float in (type(found), type(wanted))
        and math.isclose(found, wanted, rel_tol=2e-9, abs_tol=1e-9)
    )


class Truth:
    """Checks each claim of an outcome against exhaustive search."""

    def __init__(self, problem):
        self.problem, self.sign = problem, 1 if problem.maximize else -1
        self.objectives = [plan.objective for plan in Exhaustive().ranked(problem)]
        self._feasible, self._seen = {}, set()

    def plan(self, plan):
        key = plan.x.tobytes()
        if key not in self._feasible:
            assert self.problem.is_feasible(plan.x)
            self._feasible[key] = self.problem.evaluate(plan.x)
        assert same(plan.objective, self._feasible[key])

    def bound(self, bound):
        for optimum in self.objectives[:1]:
            assert self.sign * bound >= self.sign * optimum or same(bound, optimum)

    def progress(self, now):
        if (now.incumbent, now.bound) not in self._seen:
            self._seen.add((now.incumbent, now.bound))
            self.bound(now.bound)
            if now.incumbent is not None and self.problem._instance.dtype.kind != "f":
                assert any(same(now.incumbent, objective) for objective in self.objectives)

    def result(self, result, start=None, gap=0):
        self.bound(result.bound)
        assert (result.status == "infeasible") <= (not self.objectives)
        if result.x is not None:
            self.plan(result)
        if result.status == "optimal":
            assert same(result.objective, self.objectives[0])
        if result.status == "gap_reached":
            assert result.gap <= gap
        if start is not None:
            lead = self.sign * (result.objective - start.objective)
            assert lead >= 0 or same(result.objective, start.objective)

    def ranking(self, ranking):
        self.bound(ranking.bound)
        assert len({plan.x.tobytes() for plan in ranking}) == len(ranking)
        for plan in ranking:
            self.plan(plan)
        found = ranking.objective.tolist()[: ranking.proved]
        assert same(found, self.objectives[: ranking.proved])
        if ranking.status in ("optimal", "infeasible"):
            assert len(ranking) == ranking.proved == len(self.objectives[:K])


def assert_is_refusal(error):
    """Raised on purpose, and not from the depths of some other call."""
    frame = traceback.extract_tb(error.__traceback__)[-1]
    assert "discopt" in frame.filename and (frame.line or "raise").startswith("raise"), error


@pytest.fixture
def at_each_poll(monkeypatch):
    """Calls a verb to its end, and then again with a fault at each of its polls."""
    faults, calls = cycle(FAULTS), count()

    def call(verb, check, **fault):
        runs = []
        monkeypatch.setattr(
            _algorithm, "Run", lambda *given: runs.append(FaultyRun(*given, **fault)) or runs[-1]
        )
        try:
            outcome = verb()
        except discopt.Interrupted as error:
            outcome = error.result
        finally:
            monkeypatch.undo()
        check(outcome)
        assert outcome.status not in FAULTS[:3] or outcome.status == runs[0].reason
        return runs[0].polls

    def each(verb, check):
        try:
            check(verb(time_limit=0.3))
        except (TypeError, ValueError) as error:
            assert_is_refusal(error)
            return 0
        polls = call(verb, check, fatal=MOST_POLLS, fault=next(faults))
        places = np.geomspace(1, polls + 1, 6)[:-1] - 1
        # To try every poll of every call would take hours.
        places = range(polls) if next(calls) % (5 if LONG else 200) == 0 else places
        for fatal in {int(place) for place in places}:
            call(verb, check, fatal=fatal, fault=next(faults))
        return 1

    return each


def ranked_as_best(algorithm, problem, **keywords):
    """The first plans of `ranked`, in the form of a ranking."""
    plans, status = [], discopt.Status.OPTIMAL
    try:
        plans.extend(islice(algorithm.ranked(problem, **keywords), K))
    except (discopt.LimitReached, discopt.Interrupted) as error:
        status = error.result.status
    x, objectives = np.array([p.x for p in plans]), np.array([p.objective for p in plans], object)
    bound = math.inf if problem.maximize else -math.inf
    return discopt.Ranking(status, x, objectives, bound, len(plans), {})


def try_verbs(algorithm, truth, at_each_poll):
    problem, watched = truth.problem, {"progress": truth.progress}
    if not at_each_poll(partial(algorithm.solve, problem, **watched), truth.result):
        return 0
    for start in discopt.best(problem, 3)[-1:]:
        at_each_poll(
            partial(algorithm.solve, problem, start=start, gap=0.1, **watched),
            partial(truth.result, start=start, gap=0.1),
        )
    at_each_poll(partial(algorithm.best, problem, K, **watched), truth.ranking)
    at_each_poll(partial(ranked_as_best, algorithm, problem, **watched), truth.ranking)
    return 1


@pytest.mark.parametrize("family", testing.FAMILIES)
def test_one_objective(family, at_each_poll):
    for problem in problems_of(family):
        truth = Truth(problem)
        assert sum(try_verbs(algorithm, truth, at_each_poll) for algorithm in ALGORITHMS)


@pytest.mark.parametrize("family", [f for f in testing.FAMILIES if "kitting" not in f])
def test_black_boxes_with_each_ordering(family, at_each_poll):
    for problem, turn in zip(problems_of(family), count(), strict=False):
        truth = Truth(BlackBox(problem, accept=lambda x: x[:1].sum() < 0.51))
        subsets = (None, lambda x: [0] if x[0] > 0.51 else None)
        for ordering in (None, *ALGORITHMS):
            for subset in subsets:
                algorithm = algorithms.PlanSequence(ordering=ordering, subset=subset)
                verb, check = (
                    (partial(algorithm.solve, truth.problem), truth.result),
                    (partial(algorithm.best, truth.problem, K), truth.ranking),
                )[(turn + len(family) + (subset is None)) % 2]
                done = at_each_poll(partial(verb, progress=truth.progress), check)
                assert done or ordering is not None or subset is not None


def assert_is_front(front, problem, expected):
    for plan in front:
        assert problem.is_feasible(plan.x)
        assert same(plan.objective.tolist(), problem.evaluate(plan.x).tolist())
    if front.status in ("optimal", "infeasible"):
        found = front.objective.tolist()
        if front.objective.dtype.kind == "f":  # where different points may round to the same
            found, expected = ([point for point, _ in groupby(each)] for each in (found, expected))
        assert same(found, expected)


@pytest.mark.parametrize("family", WITH_FRONTS)
def test_fronts_with_each_ordering(family, at_each_poll):
    sequences = (algorithms.SequenceFront, algorithms.TwoCriteriaFront)
    for problem, all_plans in zip(problems_of(family, 2), cycle((True, False)), strict=False):
        expected = Exhaustive().pareto(problem, all_plans=all_plans).objective.tolist()
        check = partial(assert_is_front, problem=problem, expected=expected)
        ordered = [kind(ordering=each) for each in ALGORITHMS for kind in sequences]
        done = [
            at_each_poll(partial(algorithm.pareto, problem, all_plans=all_plans), check)
            for algorithm in (*ALGORITHMS, *ordered)
        ]
        assert sum(done) >= 4 or any(scale.rough for scale in problem._instance.scales)
