"""Each technique of the branch and cut, forced on alone and with all the others.

In a checked build, the runs that are given a known plan also assert that no step cuts it off.
"""

import os
from functools import cache

import pytest

import discopt
from discopt.algorithms.mip.bindings._mip import TECHNIQUE_COUNT
from tests.mip.textbook import KINDS, program, solved_by_highs

EVERY = 2**TECHNIQUE_COUNT - 1
SETTINGS = [
    {},
    {"mip_eager": True},
    *({"mip_eager": True, "mip_unused": EVERY ^ 1 << k} for k in range(TECHNIQUE_COUNT)),
]
SEEDS = range(int(os.environ.get("DISCOPT_SEEDS", "3")))
solved = cache(lambda kind, seed: solved_by_highs(program(kind, seed)))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_optima_agree_with_highs(kind, seed, tuning):
    problem, plan = program(kind, seed), solved(kind, seed)
    for settings in SETTINGS:
        for known in [None] if plan is None else [None, tuple(plan)]:
            with tuning(known_plan=known, **settings):
                result = discopt.solve(problem, algorithm="BranchAndCut")
            assert result.status == ("infeasible" if plan is None else "optimal"), settings
            if plan is not None:
                assert problem.is_feasible(result.x), settings
                assert result.objective == pytest.approx(problem.c @ plan, abs=1e-6), settings


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("kind", KINDS)
def test_rankings_agree_with_plain_branch_and_bound(kind, seed, tuning):
    problem = program(kind, seed)
    with tuning(mip_unused=EVERY):
        plain = discopt.best(problem, 25, algorithm="BranchAndCut")
    known = tuple(plain.x[len(plain) // 2]) if len(plain) else None
    for settings in SETTINGS:
        with tuning(known_plan=known, **settings):
            top = discopt.best(problem, 25, algorithm="BranchAndCut")
        assert top.status == plain.status, settings
        assert top.objective == pytest.approx(plain.objective, abs=1e-6), settings
        assert len({tuple(x[problem.integrality == 1]) for x in top.x}) == len(top), settings
        assert all(problem.is_feasible(x) for x in top.x), settings
