"""The tuned default for an integer program."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from discopt._run import Run
from discopt._search import Search
from discopt._types import Array, Number
from discopt.algorithms._specialists import specialist_for
from discopt.algorithms.engine._algorithm import Algorithm
from discopt.algorithms.engine._views import Decoded, Reformulation, as_program, search_through
from discopt.algorithms.mip.bindings._mip import MipSolver
from discopt.problems import IntegerProgram, Problem
from discopt.problems.mip._reformulated import Reformulated
from discopt.problems.models._choices import Choices
from discopt.sequences._lawler import LawlerPartition
from discopt.sequences._source import PlanSource
from discopt.sequences._within import Within

from ._branch_and_cut import BranchAndCut
from ._recognition import recognise


def _choose(program: IntegerProgram, run: Run) -> tuple[Algorithm, Reformulation | None]:
    view = recognise(program)
    algorithm = BranchAndCut() if view is None else specialist_for(view.inner)
    run.stats["ordering" if "ordering" in run.stats else "algorithm"] = type(algorithm).__name__
    if view is None:
        return algorithm, None
    mip, decode = (
        MipSolver((program._rows, program._variables, program._values[0]), run),
        view.decode,
    )

    def checked(rows: Array) -> Array:
        plans = decode(rows)
        if not mip.all_hold(plans):
            raise RuntimeError(f"{algorithm!r} gave a plan that breaks a row; please report this")
        return plans

    return algorithm, view._replace(decode=checked)


@dataclass(frozen=True)
class Automatic(Algorithm):
    """Chooses the algorithm for an `IntegerProgram`, and names it in ``stats["algorithm"]``.

    A knapsack, an allocation or a generalised assignment goes to its own solver, and anything else
    to `BranchAndCut`. The default for an `IntegerProgram`, and for the problems that are solved as
    one, such as `Kitting`.
    """

    _needs = "an IntegerProgram"
    _unfinished = BranchAndCut._unfinished

    def _accepts(self, problem: Problem) -> bool:
        return isinstance(problem, (IntegerProgram, Reformulated))

    def _search(self, problem: Any, search: Search) -> None:
        if isinstance(problem, Reformulated):
            return search_through(as_program(problem), self, search)
        algorithm, view = _choose(problem, search.run)
        if view is None:
            algorithm._search(problem, search)
        else:
            search_through(view, algorithm, search)

    def _distinct(self, problem: Reformulated, run: Run, within: Number | None) -> PlanSource:
        if problem._keys is None:
            return self._by_score(problem._program, run, within)
        plans = LawlerPartition(problem._program, run, self._search, problem._keys)
        return plans if within is None else Within(plans, within)

    def _by_boxes(self, problem: Choices, run: Run, within: Number | None) -> PlanSource:
        plans = LawlerPartition(problem, run, self._search, lazy=True)
        return plans if within is None else Within(plans, within)

    def _by_score(self, problem: Any, run: Run, within: Number | None) -> PlanSource:
        if isinstance(problem, Choices) and problem._keys is not None:
            return self._by_boxes(problem, run, within)
        if isinstance(problem, Reformulated):
            return Decoded(problem, self._distinct(problem, run, within), as_program(problem))
        algorithm, view = _choose(problem, run)
        if view is None:
            return algorithm._by_score(problem, run, within)
        return Decoded(problem, algorithm._by_score(view.inner, run, within), view)
