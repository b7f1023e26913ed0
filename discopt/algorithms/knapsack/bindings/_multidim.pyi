from discopt._run import Run
from discopt._types import Array
from discopt.algorithms.engine._solver import Solver
from discopt.algorithms.knapsack._dense_program import DenseProgram

class MultidimSolver(Solver):
    """Its data is a program, and the work to do between neighbourhood searches."""

def dominated(program: DenseProgram, run: Run) -> Array:
    """Marks the options that another of their stage is at least as good as in every respect."""

__pyx_capi__: dict[str, object]
