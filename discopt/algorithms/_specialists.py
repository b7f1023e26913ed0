"""The tuned algorithm for each problem that has a structure of its own."""

from __future__ import annotations

from ..problems import (
    Allocation,
    GeneralizedAssignment,
    Knapsack,
    Problem,
)
from ._algorithm import Algorithm
from ._branch_and_cut import BranchAndCut
from ._expanding_core import ExpandingCore
from ._form_sequences import CycleSieve, FormSequence
from ._priced_knapsacks import PricedKnapsacks
from ._priced_sites import PricedSites
from ._searched import ChordBoxes, DualCovers, GilmoreLawler, PartitionTree, PricedChords
from ._shortest_paths import ShortestPaths
from ._shrinking_tree import ShrinkingTree
from ._stage_window import StageWindow

_EXPANDING_CORE, _STAGE_WINDOW, _SHRINKING_TREE = ExpandingCore(), StageWindow(), ShrinkingTree()
_PRICED_KNAPSACKS = PricedKnapsacks()
_OTHERS = (
    PricedSites(),
    CycleSieve(),
    FormSequence(),
    ShortestPaths(),
    GilmoreLawler(),
    PartitionTree(),
    PricedChords(),
    ChordBoxes(),
    DualCovers(),
)


def specialist_for(problem: Problem) -> Algorithm:
    if isinstance(problem, Knapsack):
        return _EXPANDING_CORE if len(problem._weights) == 1 else _SHRINKING_TREE
    if isinstance(problem, Allocation):
        return _STAGE_WINDOW if len(problem._weights) == 1 else _SHRINKING_TREE
    if isinstance(problem, GeneralizedAssignment):
        return _PRICED_KNAPSACKS if _PRICED_KNAPSACKS._accepts(problem) else BranchAndCut()
    for algorithm in _OTHERS:
        if algorithm._accepts(problem):
            return algorithm
    raise TypeError(f"problem must be a discopt problem, not {type(problem).__name__}")
