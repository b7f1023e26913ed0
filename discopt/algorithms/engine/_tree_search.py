"""Tuned algorithms whose one C search both solves and ranks."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

from discopt._run import Run
from discopt._search import Search
from discopt._types import Number
from discopt.algorithms.assignment.bindings._permutations import QuadraticSolver
from discopt.algorithms.nonlinear.bindings._searches import (
    CorrectionSearch,
    PartitionSearch,
    SiteSearch,
    VertexSearch,
)
from discopt.algorithms.parallel._coordinator import ParallelSearch, fields_of
from discopt.problems import (
    ConcaveProgram,
    GraphPartition,
    Problem,
    QuadraticAssignment,
    TrajectoryCorrection,
)
from discopt.problems.nonlinear._concave_location import WholeDemands
from discopt.sequences._k_best import IncrementalKBest
from discopt.sequences._source import PlanSource

from ._algorithm import Algorithm


class TreeSearchAlgorithm(Algorithm):
    _takes: ClassVar[type[Problem]]
    _searcher: ClassVar[Any]  #: from the problem and the run, something with `solve` and `rank`

    def _accepts(self, problem: Problem) -> bool:
        return isinstance(problem, self._takes)

    def _search(self, problem: Any, search: Search) -> None:
        self._searcher(problem, search.run).solve(search)

    def _by_score(self, problem: Any, run: Run, within: Number | None) -> PlanSource:
        rank = self._searcher(problem, run).rank
        return IncrementalKBest(problem, run, within, self._search, rank, steady=False)


@dataclass(frozen=True)
class GilmoreLawler(TreeSearchAlgorithm):
    """Branch and bound with the Gilmore–Lawler bound, taking turns with a tabu search.

    The tabu search gets most of the time where a proof seems out of reach. The default for a
    `QuadraticAssignment`. Its counters are ``nodes`` and ``swaps``.
    """

    _needs = "a QuadraticAssignment"
    _takes = QuadraticAssignment

    @staticmethod
    def _searcher(problem: Any, run: Run) -> ParallelSearch[QuadraticSolver]:
        return ParallelSearch(
            QuadraticSolver, fields_of(problem, "_length _flow _distance _allowed"), run
        )


@dataclass(frozen=True)
class PartitionTree(TreeSearchAlgorithm):
    """Branch and bound with an assignment bound like Gilmore and Lawler's, and a search by swaps.

    It meets each cut once. The default for a `GraphPartition`. It counts ``nodes``.
    """

    _needs = "a GraphPartition"
    _takes = GraphPartition
    _searcher = PartitionSearch


@dataclass(frozen=True)
class PricedChords(TreeSearchAlgorithm):
    """Branch and bound over the range of each site's load, with a price on each customer.

    Chords of a site's cost bound it within its range. The default for `ConcaveLocation` and
    `Standardization`. Its counters are ``nodes``, ``pricings`` and plans ``listed``.
    """

    _needs = "a ConcaveLocation or Standardization"
    _takes = WholeDemands
    _searcher = SiteSearch


@dataclass(frozen=True)
class ChordBoxes(TreeSearchAlgorithm):
    """Falk and Soland's branch and bound over boxes; to rank, also over the polytope's faces.

    The default for a `ConcaveProgram`. It counts ``nodes``.
    """

    _needs = "a ConcaveProgram"
    _takes = ConcaveProgram
    _searcher = VertexSearch


@dataclass(frozen=True)
class DualCovers(TreeSearchAlgorithm):
    """A search over sets of moments, in which one set's dual bound rules out many others.

    The default for a `TrajectoryCorrection`. Its counters are ``nodes``, the ``corrections`` that
    it computed, and their Newton ``steps``.
    """

    _needs = "a TrajectoryCorrection"
    _takes = TrajectoryCorrection
    _searcher = CorrectionSearch
