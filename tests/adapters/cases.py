"""Models as plain numbers, for each library's tests to build."""

import pickle
from itertools import product
from types import SimpleNamespace

import numpy as np
import pytest

import discopt


def small(seed):
    """Four bounded integers, in rows of each sense. `objectives` are those of all its plans."""
    random = np.random.default_rng(seed)
    lower = random.integers(-2, 2, 4)
    upper, rows = lower + random.integers(1, 4, 4), random.choice([-3, -1, 1, 2, 2.5], (3, 4))
    costs, maximize = random.integers(-9, 10, 4) / (1 + seed % 2), seed % 3 == 0
    sides = rows @ random.integers(lower, upper + 1) + [2, -3, seed % 7 == 0]
    points = np.array(list(product(*map(range, lower, upper + 1))))
    slack = sides - points @ rows.T
    totals = points[(slack[:, 0] >= 0) & (slack[:, 1] <= 0) & (slack[:, 2] == 0)] @ costs + 7
    return SimpleNamespace(
        bounds=list(zip(lower.tolist(), upper.tolist(), strict=True)),
        rows=rows.tolist(),
        sides=sides.tolist(),
        costs=costs.tolist(),
        maximize=maximize,
        objectives=sorted(totals.tolist(), reverse=maximize),
    )


def hard(items=40):
    """The values, weights and capacities of a knapsack whose proof takes many nodes."""
    random = np.random.default_rng(0)
    weights = random.integers(1, 99, (5, items))
    values = weights.sum(axis=0) + random.integers(0, 30, items)
    return values.tolist(), weights.tolist(), (weights.sum(axis=1) // 2).tolist()


def check_ranking(problem, objectives, loaded_objective):
    """`loaded_objective` checks the model's constraints, and gives its objective."""
    ranking = discopt.best(problem, 1000)
    assert ranking.objective.tolist() == pytest.approx(objectives)
    for plan in ranking:
        problem.load(plan)
        assert loaded_objective() == pytest.approx(plan.objective)


def check_saving(problem, folder):
    expected = discopt.best(problem, 5)
    copies = [pickle.loads(pickle.dumps(problem))]
    for suffix in ("json", "mps", "lp"):
        discopt.write(problem, folder / f"model.{suffix}")
        copies.append(discopt.read(folder / f"model.{suffix}"))
    assert copies[0].names == copies[1].names == problem.names
    for copy in copies:
        assert type(copy) is discopt.IntegerProgram
        assert discopt.best(copy, 5).objective == pytest.approx(expected.objective)
    for outcome in (expected, expected[0]):
        assert str(pickle.loads(pickle.dumps(outcome))).startswith(repr(outcome))
