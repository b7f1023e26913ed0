"""The tuned defaults for quadratic assignment and graph partition."""

from __future__ import annotations

from dataclasses import dataclass

from discopt.algorithms.engine._tree_search import TreeSearchAlgorithm
from discopt.problems.assignment._instances import PartitionInstance, QuadraticInstance

from .bindings._permutations import PartitionSolver, QuadraticSolver


@dataclass(frozen=True)
class GilmoreLawler(TreeSearchAlgorithm[QuadraticInstance]):
    """Branch and bound with the Gilmore–Lawler bound, taking turns with a tabu search.

    The tabu search gets most of the time where a proof seems out of reach. The default for a
    `QuadraticAssignment`. Its counters are ``nodes`` and ``swaps``.
    """

    _needs = "a QuadraticAssignment"
    _takes = QuadraticInstance
    _solver = QuadraticSolver
    _parallel = True


@dataclass(frozen=True)
class PartitionTree(TreeSearchAlgorithm[PartitionInstance]):
    """Branch and bound with an assignment bound like Gilmore and Lawler's, and a search by swaps.

    It meets each cut once. The default for a `GraphPartition`. It counts ``nodes``.
    """

    _needs = "a GraphPartition"
    _takes = PartitionInstance
    _solver = PartitionSolver
