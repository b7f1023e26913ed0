from discopt._types import Array
from discopt.algorithms.engine._solver import Solver
from discopt.problems import ConcaveProgram
from discopt.sequences._walk import Walk

class SiteSearch(Solver): ...
class VertexSearch(Solver): ...
class PartitionSearch(Solver): ...
class CorrectionSearch(Solver): ...

def surveyed_box(problem: ConcaveProgram, walk: Walk) -> Array:
    """The range of each variable, over which a user's functions have been checked."""

ILL_CONDITIONED: str
