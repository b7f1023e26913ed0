"""The tuned algorithm for each problem that has a structure of its own."""

from __future__ import annotations

from discopt.algorithms.assignment._priced_knapsacks import PricedKnapsacks
from discopt.algorithms.assignment._shortest_paths import ShortestPaths
from discopt.algorithms.assignment.published._form_sequences import CycleSieve, FormSequence
from discopt.algorithms.engine._algorithm import Algorithm
from discopt.algorithms.engine._tree_search import (
    ChordBoxes,
    DualCovers,
    GilmoreLawler,
    PartitionTree,
    PricedChords,
)
from discopt.algorithms.knapsack._expanding_core import ExpandingCore
from discopt.algorithms.knapsack._shrinking_tree import ShrinkingTree
from discopt.algorithms.knapsack._stage_window import StageWindow
from discopt.algorithms.location._priced_sites import PricedSites
from discopt.algorithms.mip._branch_and_cut import BranchAndCut
from discopt.problems import (
    Allocation,
    GeneralizedAssignment,
    Knapsack,
    Problem,
)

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
