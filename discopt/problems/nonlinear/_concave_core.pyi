from typing_extensions import disjoint_base

from discopt._types import Array

from ._curves import Curves
from ._instances import ConcaveSitesInstance

@disjoint_base
class CoreCurves:
    """For one thread at a time."""

    def __init__(self, curves: Curves) -> None: ...
    def totals(self, rows: Array) -> Array:
        """The cost of each plan."""

@disjoint_base
class CoreSites(CoreCurves):
    def __init__(self, instance: ConcaveSitesInstance) -> None: ...
