"""The tuned default for an integer program."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from discopt._margins import Margin
from discopt._run import Run
from discopt._search import Search
from discopt._types import Array
from discopt.algorithms.engine._algorithm import (
    AnyAlgorithm,
    default_for,
    search_through,
)
from discopt.algorithms.mip.bindings._mip import MipSolver
from discopt.algorithms.recognition._knapsacks import recognise
from discopt.problems._instance import Instance, Reformulation
from discopt.problems.mip._instance import ProgramInstance
from discopt.problems.mip._reformulated import ReformulatedInstance
from discopt.sequences._decoded import Decoded
from discopt.sequences._source import PlanSource

from ._branch_and_cut import BranchAndCut
from ._on_programs import OnPrograms


def _choose(program: ProgramInstance, run: Run) -> tuple[AnyAlgorithm, Reformulation[Any]]:
    special = recognise(program) if program.lazy is None else None
    algorithm = BranchAndCut() if special is None else default_for(special.inner)
    run.stats["ordering" if "ordering" in run.stats else "algorithm"] = type(algorithm).__name__
    if special is None:
        return algorithm, Reformulation(program)
    mip, decode = MipSolver(program, run), special.decode

    def checked(rows: Array) -> Array:
        plans = decode(rows)
        if not mip.all_hold(plans):
            raise RuntimeError(f"{algorithm!r} gave a plan that breaks a row; please report this")
        return plans

    return algorithm, replace(special, decode=checked)


@dataclass(frozen=True)
class Automatic(OnPrograms):
    """Chooses the algorithm for an `IntegerProgram`, and names it in ``stats["algorithm"]``.

    A knapsack, an allocation or a generalised assignment goes to its own solver, and anything else
    to `BranchAndCut`. The default for an `IntegerProgram`, and for the problems that are solved as
    one, such as `Kitting`.
    """

    _needs = "an IntegerProgram"
    _adds_rows = True
    _unfinished = BranchAndCut._unfinished

    def _accepts(self, instance: Instance) -> bool:
        return isinstance(instance, (ProgramInstance, ReformulatedInstance))

    def _search(self, instance: ProgramInstance, search: Search) -> None:
        algorithm, form = _choose(instance, search.run)
        if form.inner is instance:
            algorithm._improve(instance, search)
        else:
            search_through(form, algorithm, search)

    def _by_score(self, instance: ProgramInstance, run: Run, within: Margin | None) -> PlanSource:
        algorithm, form = _choose(instance, run)
        plans = algorithm._rank(form.inner, run, within)
        return plans if form.inner is instance else Decoded(instance, plans, form.decode)
