"""Which tuned algorithm serves which problem."""

from __future__ import annotations

from discopt.algorithms.engine._algorithm import Algorithm
from discopt.algorithms.mip._automatic import Automatic
from discopt.algorithms.models._leveling import Leveling
from discopt.algorithms.pareto._bound_sets import BoundSets
from discopt.algorithms.pareto._zone_search import ZoneSearch
from discopt.problems import BlackBox, Problem

from ._specialists import specialist_for

_AUTOMATIC, _LEVELING = Automatic(), Leveling()


def tuned_for_front(problem: Problem) -> Algorithm:
    return BoundSets() if BoundSets()._accepts(problem) else ZoneSearch()


def tuned_for(problem: Problem) -> Algorithm:
    """For a black box, the algorithm that ranks its relaxation."""
    if isinstance(problem, BlackBox):
        return tuned_for(problem.relaxation)
    if not _AUTOMATIC._accepts(problem):
        return specialist_for(problem)
    return _LEVELING if _LEVELING._accepts(problem) else _AUTOMATIC
