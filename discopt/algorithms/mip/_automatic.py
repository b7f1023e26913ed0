"""The tuned default for an integer program."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

from discopt._margins import Margin
from discopt._run import Run
from discopt._search import Search
from discopt._types import Array
from discopt.algorithms.engine._algorithm import AnyAlgorithm, default_for
from discopt.algorithms.engine._searcher import search_through
from discopt.algorithms.engine._tally import Tally
from discopt.algorithms.engine._turns import search_in_turns
from discopt.algorithms.mip.bindings._mip import MipSolver
from discopt.algorithms.recognition._bin_packing import bin_model_in
from discopt.algorithms.recognition._knapsacks import knapsack_forms
from discopt.algorithms.recognition._location import relaxed_location_in
from discopt.algorithms.recognition._other_scores import search_apart
from discopt.algorithms.recognition._structure import NAMES, recognise
from discopt.problems._instance import Instance, Reformulation
from discopt.problems.knapsack._instances import has_one_resource
from discopt.problems.location._instance import LocationInstance
from discopt.problems.mip._instance import ProgramInstance
from discopt.problems.mip._reformulated import ReformulatedInstance
from discopt.sequences._decoded import Decoded
from discopt.sequences._source import PlanSource

from ._branch_and_cut import BranchAndCut
from ._enumeration import Enumeration, has_constant_objective, is_enumerable
from ._general import GENERAL_RIVAL, general_form, rank_in_lattice, search_generally
from ._lattice import needs_lattice
from ._on_programs import OnPrograms


def _named(special: Reformulation[Any] | None, run: Run) -> AnyAlgorithm:
    """The algorithm for a special form, or for a program that has none."""
    algorithm = BranchAndCut() if special is None else default_for(special.inner)
    run.stats["ordering" if "ordering" in run.stats else "algorithm"] = type(algorithm).__name__
    if special is not None:
        run.stats["recognised"] = NAMES[type(special.inner)]
    return algorithm


def _special(program: ProgramInstance, run: Run) -> Reformulation[Any] | None:
    """A form that was recognised up to rounding has its plans checked."""
    special = recognise(program) if program.lazy is None and not needs_lattice(program) else None
    if special is None or not program.is_real:
        return special
    mip, decode = MipSolver(program, run), special.decode

    def checked(rows: Array) -> Array:
        plans = decode(rows)
        if not mip.all_hold(plans):
            raise RuntimeError(
                "a recognised form gave a plan that breaks a row; please report this"
            )
        return plans

    return replace(special, decode=checked)


def _ranked(program: ProgramInstance, run: Run, within: Margin | None) -> PlanSource:
    special = _special(program, run)
    algorithm = _named(special, run)
    if special is None:
        form = general_form(program, run)
        if form.inner is program:
            shortcut = partial(_search_as_bins, named=False)
            return BranchAndCut()._ranking(program, run, within, shortcut)
        return rank_in_lattice(program, form, run, within)
    # A rough scale of the form's own cannot order the program's floats.
    plans = (
        algorithm._plans
        if program.scale.floating and special.inner.scale.rough
        else algorithm._rank
    )
    return Decoded(program, plans(special.inner, run, within), special.decode)


def _search_special(
    form: Reformulation[Any], is_equivalent: bool, program: ProgramInstance, search: Search
) -> None:
    algorithm = _named(form, search.run)
    if is_equivalent:
        search_through(form, algorithm._improve, search)
    else:
        search_apart(program, form, algorithm, search)


def _search_as_bins(program: ProgramInstance, search: Search, *, named: bool = True) -> bool:
    """Returns whether the program is a bin packing model, and that has ended the search."""
    if program.lazy is not None or (model := bin_model_in(program)) is None:
        return False
    model.search(search)
    ended = search.closed or search.run.reason is not None
    if ended and named:
        _named(Reformulation(model.instance), search.run)
    return ended


def _with_one_resource(program: ProgramInstance) -> Reformulation[Any] | None:
    forms = chain([recognise(program)], knapsack_forms(program))
    return next((form for form in forms if form and has_one_resource(form.inner)), None)


@dataclass(frozen=True)
class Automatic(OnPrograms):
    """Chooses the algorithm for an `IntegerProgram`, and names it in ``stats["algorithm"]``.

    A knapsack, an allocation, a linear or generalised assignment, a facility location problem or a
    bin packing goes to its own solver, and ``stats["recognised"]`` then names its class. Anything
    else goes to `BranchAndCut`. The default for an `IntegerProgram`, and for the problems that are
    solved as one, such as `Kitting`.

    Where the order of a pure-integer program's plans does not matter, because they all tie or are
    all counted, it lists them by propagation alone for as long as that finds plans quickly. If
    that finds them all, ``stats["algorithm"]`` is ``"Automatic"``.
    """

    _needs = "an IntegerProgram"
    _adds_rows = True
    _unfinished = BranchAndCut._unfinished

    def _accepts(self, instance: Instance) -> bool:
        return isinstance(instance, (ProgramInstance, ReformulatedInstance))

    def _search(self, instance: ProgramInstance, search: Search) -> None:
        run = search.run
        if _search_as_bins(instance, search):
            return
        special = _special(instance, run)
        is_equivalent = special is not None and special.inner.scales == instance.scales
        if special is None and instance.lazy is None:
            special = relaxed_location_in(instance)
        if special is not None:
            specialist = partial(_search_special, special, is_equivalent)
            # The other specialists have rivals of their own. A location problem is no program.
            if isinstance(special.inner, LocationInstance):
                search_in_turns(specialist, lambda _: GENERAL_RIVAL, instance, search)
            else:
                specialist(instance, search)
        if special is None or not (search.closed or run.reason):
            _named(None, run)
            search_generally(instance, search)

    def _by_score(self, instance: ProgramInstance, run: Run, within: Margin | None) -> PlanSource:
        ranking = partial(_ranked, instance, run, within)
        tied = has_constant_objective(instance) and instance.focus is None
        if tied and is_enumerable(instance) and not needs_lattice(instance):
            return Enumeration(instance, run, ranking)
        return ranking()

    def _tally(self, instance: Instance, tally: Tally, within: Margin | None) -> None:
        if not instance.is_linear or instance.keys is not None:
            return super()._tally(instance, tally, within)
        form, run = instance.as_program(), tally.run
        program = form.inner
        if has_constant_objective(program):
            within = None
        special = _with_one_resource(program) if within is None or program.scale.exact else None
        if special is not None:
            algorithm = default_for(special.inner)
            run.stats["algorithm"] = type(algorithm).__name__
            with tally.through(form.then(special)) as inner:
                algorithm._tally(special.inner, inner, within)
        elif within is None and is_enumerable(program):
            ranking = partial(_ranked, program, run, None)
            with tally.through(form) as inner:
                Enumeration(program, run, ranking).add_to(inner)
        else:
            super()._tally(instance, tally, within)
