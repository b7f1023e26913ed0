from discopt._types import Array
from discopt.algorithms.engine._solver import Solver
from discopt.problems.nonlinear._instances import ConcaveProgramInstance
from discopt.sequences._walk import Walk

class SiteSolver(Solver): ...
class VertexSolver(Solver): ...
class CorrectionSolver(Solver): ...

def surveyed_box(instance: ConcaveProgramInstance, walk: Walk) -> Array:
    """The range of each variable, over which a user's functions have been checked."""

ILL_CONDITIONED: str
