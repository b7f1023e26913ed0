from .._types import Array
from ..problems import ConcaveProgram
from ..sequences._walk import Walk
from ._solver import Solver

class SiteSearch(Solver): ...
class VertexSearch(Solver): ...
class PartitionSearch(Solver): ...
class CorrectionSearch(Solver): ...

def surveyed_box(problem: ConcaveProgram, walk: Walk) -> Array:
    """The range of each variable, over which a user's functions have been checked."""

ILL_CONDITIONED: str
