from typing_extensions import disjoint_base

from .._run import Run
from .._types import Array
from ..sequences._ordering import Shortlist
from ._program import Program

def dominated(program: Program, run: Run) -> Array: ...
def solve_program(program: Program, run: Run, patience: int) -> None: ...

@disjoint_base
class ProgramRanker:
    """Finds the k best plans, starting each time from the window that it needed last."""

    def __init__(self, program: Program, run: Run) -> None: ...
    def __call__(self, optimum: Array, limit: int, floor: int) -> Shortlist: ...

__pyx_capi__: dict[str, object]
