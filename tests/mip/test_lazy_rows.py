"""`BlackBox(cuts=)` gives the plans of the program that has all the rows from the start."""

import pickle
from itertools import count

import numpy as np
import pytest
from discopt.testing._probes import FaultyRun

import discopt
from discopt import BlackBox, IntegerProgram, Knapsack
from discopt.algorithms import PlanSequence
from discopt.algorithms.engine import _algorithm
from discopt.problems.numbers._matrix import compressed
from discopt.reference import Exhaustive


class Hidden:
    """Reveals the first few of its rows that a plan breaks."""

    def __init__(self, A, b, most=1):
        self.A, self.b, self.most = np.array(A), np.array(b), most

    def __call__(self, x):
        broken = np.flatnonzero(self.A @ x > self.b + 1e-6)[: self.most]
        return (self.A[broken], self.b[broken]) if len(broken) else None


def pair(seed, n=6, rows=8, **changes):
    """A program with all its rows, and a black box that is given only the first."""
    random = np.random.default_rng(seed)
    unit = (1, 0.1, 1 / 3)[seed % 3]
    A, b = random.integers(-3, 8, (rows, n)) * unit, random.integers(n, 3 * n, rows) * unit
    arguments = {"c": random.integers(-9, 30, n), "maximize": True, "bounds": (-(seed % 2), 1)}
    arguments |= changes
    relaxation = IntegerProgram(A_ub=A[:1], b_ub=b[:1], **arguments)
    box = BlackBox(relaxation, cuts=Hidden(A, b, 1 + seed % 4))
    return IntegerProgram(A_ub=A, b_ub=b, **arguments), box


@pytest.mark.parametrize("integrality", [1, [1, 0, 1, 1, 0, 1], 0])
def test_rankings_match_exhaustive_search_of_the_whole_program(integrality):
    added = 0
    for seed in range(12):
        whole, box = pair(seed, n=6, integrality=integrality, bounds=(0, 1))
        wanted = Exhaustive().best(whole, 30).objective
        found = discopt.best(box, 30)
        assert found.objective == pytest.approx(wanted)
        assert all(whole.is_feasible(plan.x) and box.is_feasible(plan.x) for plan in found)
        assert len(np.unique(found.x, axis=0)) == len(found)
        assert discopt.solve(box).objective == pytest.approx(wanted[0])
        added += found.stats["lazy_rows"]
    assert added > 12


@pytest.mark.parametrize("seed", range(6))
def test_larger_programs_match_those_with_all_their_rows(seed):
    whole, box = pair(seed, n=14, rows=400, integrality=[1] * 12 + [seed < 3] * 2)
    found = discopt.best(box, 150, threads=2)
    assert found.objective == pytest.approx(discopt.best(whole, 150).objective)


def test_the_tree_goes_on_when_the_rows_outgrow_the_simplex():
    values, weights = np.random.default_rng(0).integers(1, 100, (2, 14))
    knapsack = Knapsack(values, weights, 300)

    def cuts(x):
        return None if x @ weights % 8 == 0 else (2 * x - 1, x.sum() - 1)

    found = discopt.best(BlackBox(knapsack, cuts=cuts), 30)
    wanted = discopt.best(BlackBox(knapsack, accept=lambda x: cuts(x) is None), 30)
    assert found.objective.tolist() == wanted.objective.tolist()
    assert found.stats["lazy_rows"] > 150


def test_dual_fixing_is_off():
    free = IntegerProgram([1, 1], maximize=True)
    assert discopt.solve(BlackBox(free, cuts=Hidden([[1, 1]], [1]))).objective == 1


def test_cuts_may_leave_no_plan():
    box = BlackBox(Knapsack([1, 2], [1, 1], 2), cuts=lambda x: ([0, 0], -1))
    assert discopt.solve(box).status == discopt.best(box, 3).status == "infeasible"


@pytest.mark.parametrize(
    "algorithm",
    [None, "BranchAndCut", "ExpandingCore", PlanSequence(subset=lambda x: None)],
    ids=["default", "BranchAndCut", "ExpandingCore", "PlanSequence"],
)
@pytest.mark.parametrize("unit", [1, 0.1, 1 / 7])
def test_cuts_combine_with_the_other_functions(algorithm, unit):
    knapsack = Knapsack(np.array([9, 8, 7, 5, 4, 2]) * unit, [4, 3, 3, 2, 2, 1], 10)
    cuts = Hidden([[1, 1, 0, 0, 0, 0], [0, 1, 1, 1, 0, 0]], [1, 2])
    others = {"objective": lambda x: knapsack.evaluate(x) - x[3], "accept": lambda x: x.sum() != 2}
    plain = BlackBox(
        knapsack, objective=others["objective"], accept=lambda x: x.sum() != 2 and not cuts(x)
    )
    wanted = Exhaustive().best(plain, 12).objective
    boxes = [BlackBox(knapsack, cuts=cuts, **others)]
    if not isinstance(algorithm, PlanSequence):
        boxes.append(BlackBox(BlackBox(knapsack, cuts=cuts), **others))
        boxes.append(BlackBox(BlackBox(knapsack, **others), cuts=cuts))
    for box in boxes:
        found = discopt.best(box, 12, algorithm=algorithm)
        assert found.objective == pytest.approx(wanted)
        assert ("lazy_rows" in found.stats) == (algorithm in (None, "BranchAndCut"))
        started = discopt.solve(box, algorithm=algorithm, start=found[5])
        assert started.objective == pytest.approx(wanted[0])


def test_start_and_gap():
    whole, box = pair(0, n=20, rows=30)
    optimum = discopt.solve(whole).objective
    result = discopt.solve(box, gap=0.2, start=np.zeros(20))
    assert whole.is_feasible(result.x)
    assert result.objective <= optimum <= result.bound <= 1.2 * result.objective
    with pytest.raises(ValueError, match="start is not a feasible plan"):
        discopt.solve(box, start=discopt.solve(box.relaxation))


@pytest.mark.parametrize("fault", ["time_limit", "allocation"])
def test_a_stop_at_any_point_leaves_a_true_result(monkeypatch, fault):
    whole, box = pair(0, n=10, rows=200)
    wanted = discopt.best(whole, 40).objective.tolist()
    for step in count():
        stop = step**2
        keywords = (
            {"allocations": stop} if fault == "allocation" else {"fatal": stop, "fault": fault}
        )
        monkeypatch.setattr(_algorithm, "Run", lambda *a, k=keywords: FaultyRun(*a, **k))
        found = discopt.best(box, 40)
        assert found.objective[: found.proved].tolist() == wanted[: found.proved]
        assert found.bound >= wanted[0]
        assert all(whole.is_feasible(plan.x) for plan in found)
        if found.status == "optimal":
            break
    assert step > 5


@pytest.mark.parametrize("form", [list, np.array, lambda row: compressed(np.array([row]))])
def test_one_row_may_come_in_any_form(form):
    box = BlackBox(
        Knapsack([3, 2, 1], [1, 1, 1], 2),
        cuts=lambda x: (form([1, 1, 0]), 1) if x[0] and x[1] else None,
    )
    assert discopt.best(box, 2).objective.tolist() == [4, 3]
    assert not box.is_feasible([1, 1, 0])


@pytest.mark.parametrize("algorithm", [None, "ExpandingCore"])
@pytest.mark.parametrize(
    ("answer", "error", "message"),
    [
        (([1, 1], 2), ValueError, r"the plan \[1, 1\] does not break"),
        ((np.zeros((0, 2)), []), ValueError, "does not break"),
        (([1, 1, 1], 1), ValueError, r"A must have shape \(2,\) or \(rows, 2\)"),
        (([[1, 1]], [1, 1]), ValueError, r"b must have shape \(1,\)"),
        (([1, np.nan], 1), ValueError, "the cut's A"),
        (False, TypeError, "None or a pair"),
    ],
)
def test_a_bad_cut_is_refused(algorithm, answer, error, message):
    with pytest.raises(error, match=message):
        discopt.solve(
            BlackBox(Knapsack([1, 2], [1, 1], 2), cuts=lambda x: answer), algorithm=algorithm
        )


def test_a_bad_relaxation_is_refused():
    with pytest.raises(TypeError, match="variables of a linear program"):
        BlackBox(discopt.LinearAssignment([[1, 2], [3, 4]]), cuts=print)
    endless = IntegerProgram([-1], bounds=(0, None), integrality=0)
    with pytest.raises(ValueError, match="the relaxation is unbounded"):
        discopt.solve(BlackBox(endless, cuts=Hidden([[1]], [5])))


@pytest.mark.parametrize("verb", [discopt.solve, lambda box: list(discopt.ranked(box))])
def test_an_exception_reaches_the_user_unchanged(verb):
    box, error, calls = pair(0)[1], LookupError("mine"), []

    def cuts(x):
        calls.append(x)
        if len(calls) == 2:
            raise error
        return box.cuts(x)

    with pytest.raises(LookupError) as caught:
        verb(BlackBox(box.relaxation, cuts=cuts))
    assert caught.value is error
    assert len(calls) == 2


def test_pickles_and_files_keep_the_cuts(tmp_path):
    whole, box = pair(0)
    path = tmp_path / "box.json"
    discopt.write(box, path)
    for copy in (pickle.loads(pickle.dumps(box)), discopt.read(path, cuts=box.cuts)):
        assert discopt.solve(copy).objective == discopt.solve(whole).objective
    with pytest.raises(ValueError, match="pass cuts="):
        discopt.read(path)


@pytest.mark.parametrize("integrality", [1, [1] * 7 + [0]])
def test_the_other_verbs_keep_to_the_cuts(integrality):
    on = [0, 2, 3, 5]
    for seed in (0, 2, 4):
        whole, box = pair(seed, n=8, rows=20, integrality=integrality, c=3 ** np.arange(8) * 1.0)
        for verb in (
            lambda problem: discopt.best(problem, 12, on=on).objective,
            lambda problem: discopt.diverse(problem, 5, distance=3).objective,
            lambda problem: discopt.diverse(problem, 3, within="50%").objective,
            lambda problem: discopt.count(problem).value,
            lambda problem: discopt.count(problem, on=on).value,
            lambda problem: discopt.sensitivity(problem, on=on).loss[on],
        ):
            assert verb(box) == pytest.approx(verb(whole))
        assert all(whole.is_feasible(plan.x) for plan in discopt.sample(box, 20, seed=0))
