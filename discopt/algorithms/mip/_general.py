"""What solves an integer program that has no specialist, or whose specialist has stalled."""

from __future__ import annotations

from contextlib import suppress
from functools import partial

import numpy as np

from discopt._margins import Margin
from discopt._run import Run
from discopt._search import Search
from discopt.algorithms.engine._searcher import Method, search_through
from discopt.algorithms.engine._turns import search_in_turns
from discopt.algorithms.mip.bindings._mip import MipSolver
from discopt.problems._instance import Instance, Reformulation
from discopt.problems.mip._instance import ProgramInstance
from discopt.problems.numbers._arrays import LIMIT
from discopt.sequences._decoded import Decoded
from discopt.sequences._source import PlanSource

from ._branch_and_cut import BranchAndCut
from ._enumeration import has_constant_objective
from ._lattice import hard_equations, in_reduced_basis

#: The basis is reduced afresh after at most so many short searches, each of this much work.
_MOST_PROBES, _PROBE_WORK = 8, 1 << 20
#: With more variables than this, a basis takes too long to reduce for each incumbent.
_MOST_NARROWED = 20


def general_form(
    program: ProgramInstance, run: Run, target: int | None = None
) -> Reformulation[ProgramInstance]:
    """The program as the branch and cut is to search it, for the plans that reach the target."""
    system = hard_equations(program, target)
    form = None if system is None else in_reduced_basis(program, system, run)
    if form is not None:
        run.stats["lattice_dimension"] = form.inner.length
    return form or Reformulation(program)


def _form_for(program: ProgramInstance, search: Search) -> Reformulation[ProgramInstance]:
    has_target = search.target > 1 - LIMIT and not program.scale.floating
    is_narrowed = has_target and program.length <= _MOST_NARROWED
    return general_form(program, search.run, search.target if is_narrowed else None)


def _probe(program: ProgramInstance, search: Search) -> None:
    MipSolver(program, search.run, _PROBE_WORK).solve(search)


def search_generally(program: ProgramInstance, search: Search) -> None:
    """A large basis takes seconds to reduce, so a short search for a plan comes before that."""
    if program.length > _MOST_NARROWED and hard_equations(program) is not None:
        _probe(program, search)
    if not search.closed:
        _search_in_form(_form_for(program, search), program, search)


def _search_in_form(
    form: Reformulation[ProgramInstance], program: ProgramInstance, search: Search
) -> None:
    """A better incumbent can narrow a range, and so call for another basis."""
    for _ in range(_MOST_PROBES):
        if form.inner is program or program.length > _MOST_NARROWED:
            break
        score = search.score
        search_through(form, _probe, search)
        if search.closed or search.run.reason:
            return
        if search.score == score:
            break
        form = _form_for(program, search)
    if form.inner is program:
        BranchAndCut()._improve(program, search)
        return

    def in_lattice(_: Instance, search: Search) -> None:
        search_through(form, BranchAndCut()._improve, search)

    search_in_turns(in_lattice, _rivals_of_the_lattice, program, search)


def _in_own_variables(program: ProgramInstance, search: Search) -> None:
    """Integers without bounds may give this search no end. The lattice then goes on alone."""
    with suppress(ValueError):
        BranchAndCut()._improve(program, search)


def _rivals_of_the_lattice(program: ProgramInstance) -> dict[str, Method]:
    """A reduced basis is good for proofs, but hides the plans that slacks make easy to find."""
    return {} if has_constant_objective(program) else {BranchAndCut.__name__: _in_own_variables}


def rank_in_lattice(
    program: ProgramInstance, form: Reformulation[ProgramInstance], run: Run, within: Margin | None
) -> PlanSource:
    """The first plan is found as by `solve`, with turns in the program's own variables."""
    reverse = Reformulation(
        program,
        lambda plan: form.decode(plan[None])[0],
        lambda rows: np.array([form.encode(row) for row in rows]),
    )

    def first_plan(_: ProgramInstance, search: Search) -> bool:
        search_through(reverse, partial(_search_in_form, form), search)
        return True

    plans = BranchAndCut()._ranking(form.inner, run, within, first_plan)
    return Decoded(program, plans, form.decode)


def _take_turn(instance: Instance, search: Search) -> None:
    """A specialist may take numbers that a program cannot have. It then goes on alone."""
    with suppress(ValueError):
        search_through(instance.as_program(), search_generally, search)


#: The rival of every specialist for a linear problem.
GENERAL_RIVAL: dict[str, Method] = {BranchAndCut.__name__: _take_turn}
