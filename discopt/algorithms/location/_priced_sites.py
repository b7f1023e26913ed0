"""The tuned default for location problems."""

from __future__ import annotations

from dataclasses import dataclass

from discopt._run import Run
from discopt.algorithms.engine._tree_search import TreeSearchAlgorithm
from discopt.problems.location._instance import LocationInstance
from discopt.problems.location._network import Network

from .bindings._location import LocationSolver


@dataclass(frozen=True)
class PricedSites(TreeSearchAlgorithm[LocationInstance]):
    """Branch and bound with a Lagrangian bound, which relaxes the demand and supply constraints.

    If few choices of sizes can still beat the best plan, it costs each exactly, as a transportation
    problem. Otherwise it splits one site's range of sizes and updates the multipliers. The default
    for every location problem. Its counters are ``nodes``, ``pricings`` (evaluations of the bound),
    ``transports`` and their ``pivots``.
    """

    _needs = "a location problem"
    _takes = LocationInstance
    _solver = LocationSolver
    _parallel = True

    def _data(self, instance: LocationInstance, run: Run) -> Network:
        return instance.network
