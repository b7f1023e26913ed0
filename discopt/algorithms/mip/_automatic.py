"""The tuned default for an integer program."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from itertools import chain
from typing import Any

from discopt._margins import Margin
from discopt._results import Result
from discopt._run import Run
from discopt._search import Search
from discopt._types import Array
from discopt.algorithms.engine._algorithm import (
    AnyAlgorithm,
    default_for,
    search_through,
)
from discopt.algorithms.engine._tally import Tally
from discopt.algorithms.mip.bindings._mip import MipSolver
from discopt.algorithms.recognition._constant import ShiftedScale, search_shifted
from discopt.algorithms.recognition._knapsacks import knapsack_forms
from discopt.algorithms.recognition._structure import NAMES, recognise
from discopt.problems._instance import Instance, Reformulation
from discopt.problems.knapsack._instances import has_one_resource
from discopt.problems.mip._instance import ProgramInstance
from discopt.problems.mip._reformulated import ReformulatedInstance
from discopt.sequences._decoded import Decoded
from discopt.sequences._source import PlanSource

from ._branch_and_cut import BranchAndCut
from ._enumeration import Enumeration, has_constant_objective, is_enumerable
from ._on_programs import OnPrograms


def _choose(program: ProgramInstance, run: Run) -> tuple[AnyAlgorithm, Reformulation[Any]]:
    special = recognise(program) if program.lazy is None else None
    algorithm = BranchAndCut() if special is None else default_for(special.inner)
    run.stats["ordering" if "ordering" in run.stats else "algorithm"] = type(algorithm).__name__
    if special is None:
        return algorithm, Reformulation(program)
    run.stats["recognised"] = NAMES[type(special.inner)]
    mip, decode = MipSolver(program, run), special.decode

    def checked(rows: Array) -> Array:
        plans = decode(rows)
        if not mip.all_hold(plans):
            raise RuntimeError(f"{algorithm!r} gave a plan that breaks a row; please report this")
        return plans

    return algorithm, replace(special, decode=checked)


def _ranked(
    program: ProgramInstance,
    run: Run,
    algorithm: AnyAlgorithm,
    form: Reformulation[Any],
    within: Margin | None,
) -> PlanSource:
    plans = algorithm._rank(form.inner, run, within)
    return plans if form.inner is program else Decoded(program, plans, form.decode)


def _with_one_resource(program: ProgramInstance) -> Reformulation[Any] | None:
    forms = chain([recognise(program)], knapsack_forms(program))
    return next((form for form in forms if form and has_one_resource(form.inner)), None)


@dataclass(frozen=True)
class Automatic(OnPrograms):
    """Chooses the algorithm for an `IntegerProgram`, and names it in ``stats["algorithm"]``.

    A knapsack, an allocation, a linear or generalised assignment or a facility location problem
    goes to its own solver, and ``stats["recognised"]`` then names its class. Anything else goes to
    `BranchAndCut`. The default for an `IntegerProgram`, and for the problems that are solved as
    one, such as `Kitting`.

    Where the order of a pure-integer program's plans does not matter, because they all tie or are
    all counted, it lists them by propagation alone for as long as that finds plans quickly.
    """

    _needs = "an IntegerProgram"
    _adds_rows = True
    _unfinished = BranchAndCut._unfinished

    def _accepts(self, instance: Instance) -> bool:
        return isinstance(instance, (ProgramInstance, ReformulatedInstance))

    def _solve(self, instance: Instance, run: Run, gap: float, start: Array | None) -> Result:
        # `search_shifted` allows no gap, and without one several resources can take very long.
        special = recognise(instance) if gap and isinstance(instance, ProgramInstance) else None
        inner: Any = instance if special is None else special.inner
        if isinstance(inner.scale, ShiftedScale) and len(inner.weights) > 1:
            run.stats["algorithm"] = BranchAndCut.__name__
            return BranchAndCut()._solve(instance, run, gap, start)
        return super()._solve(instance, run, gap, start)

    def _search(self, instance: ProgramInstance, search: Search) -> None:
        algorithm, form = _choose(instance, search.run)
        if form.inner is instance:
            algorithm._improve(instance, search)
        elif isinstance(form.inner.scale, ShiftedScale):
            search_shifted(form, algorithm, search)
        else:
            search_through(form, algorithm, search)

    def _by_score(self, instance: ProgramInstance, run: Run, within: Margin | None) -> PlanSource:
        ranking = partial(_ranked, instance, run, *_choose(instance, run), within)
        if has_constant_objective(instance) and instance.focus is None and is_enumerable(instance):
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
            ranking = partial(_ranked, program, run, *_choose(program, run), None)
            with tally.through(form) as inner:
                Enumeration(program, run, ranking).add_to(inner)
        else:
            super()._tally(instance, tally, within)
