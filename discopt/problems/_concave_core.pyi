from typing import Any

from .._types import Array
from ._curves import Curves

class CoreCurves:
    """For one thread at a time."""

    def __init__(self, curves: Curves) -> None: ...
    def totals(self, rows: Array) -> Array:
        """The cost of each plan."""

class CoreSites(CoreCurves):
    def __init__(self, problem: Any) -> None: ...
