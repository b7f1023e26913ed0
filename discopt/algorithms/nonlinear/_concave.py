"""The tuned defaults for concave costs."""

from __future__ import annotations

from dataclasses import dataclass

from discopt.algorithms.engine._tree_search import TreeSearchAlgorithm
from discopt.problems.nonlinear._instances import ConcaveProgramInstance, ConcaveSitesInstance

from .bindings._searches import SiteSolver, VertexSolver


@dataclass(frozen=True)
class PricedChords(TreeSearchAlgorithm[ConcaveSitesInstance]):
    """Spatial branch and bound on the sites' loads, with a Lagrangian bound.

    It relaxes the rule that each customer has one site, and replaces a site's cost by its chords
    over the range of its load. The default for `ConcaveLocation` and `Standardization`. Its
    counters are ``nodes``, ``pricings`` (evaluations of the bound) and plans ``listed``.
    """

    _needs = "a ConcaveLocation or Standardization"
    _takes = ConcaveSitesInstance
    _solver = SiteSolver


@dataclass(frozen=True)
class ChordBoxes(TreeSearchAlgorithm[ConcaveProgramInstance]):
    """Falk and Soland's spatial branch and bound; to rank, it also branches on the faces.

    Within a box, the chord of each variable's cost bounds that cost. The default for a
    `ConcaveProgram`. It counts ``nodes``.
    """

    _needs = "a ConcaveProgram"
    _takes = ConcaveProgramInstance
    _solver = VertexSolver
