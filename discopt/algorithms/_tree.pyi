from .._run import Run
from .._types import Array
from ._program import Program
from ._solver import Solver

class Tree(Solver):
    """Its data is a program, and the work to do between neighbourhood searches."""

def dominated(program: Program, run: Run) -> Array:
    """Marks the options that another of their stage is at least as good as in every respect."""

__pyx_capi__: dict[str, object]
