"""The tuned default for trajectory correction."""

from __future__ import annotations

from dataclasses import dataclass

from discopt.algorithms.engine._tree_search import TreeSearchAlgorithm
from discopt.problems.nonlinear._instances import TrajectoryInstance

from .bindings._searches import CorrectionSolver


@dataclass(frozen=True)
class DualCovers(TreeSearchAlgorithm[TrajectoryInstance]):
    """Branch and bound over sets of moments, where one set's dual solution bounds many others.

    The default for a `TrajectoryCorrection`. Its counters are ``nodes``, the ``corrections`` that
    it computed, and their Newton ``steps``.
    """

    _needs = "a TrajectoryCorrection"
    _takes = TrajectoryInstance
    _solver = CorrectionSolver
