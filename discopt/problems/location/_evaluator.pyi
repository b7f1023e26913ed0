from typing_extensions import disjoint_base

from discopt._run import Run
from discopt._types import Array

from ._network import Network

@disjoint_base
class Location:
    """A network as the C core sees it."""

    def __init__(self, network: Network) -> None: ...

@disjoint_base
class LocationEvaluator:
    """Works out plans' costs, each from the last one's routes."""

    def __init__(self, network: Network, run: Run) -> None: ...
    def score(self, x: Array) -> int | None:
        """None if the plan is infeasible, or if the run stops. Options must be in range."""

    def flows(self, market: int) -> Array:
        """The last plan's, in fixed point, as (suppliers, customers)."""
