from typing_extensions import disjoint_base

from discopt._run import Run
from discopt._types import Array
from discopt.problems.nonlinear._polytope import Polytope

@disjoint_base
class Walk:
    """See csrc/nonlinear/polytope/walk.h. An unbounded polytope raises ValueError."""

    def __init__(self, polytope: Polytope, run: Run) -> None: ...
    @property
    def empty(self) -> bool:
        """Whether there is no vertex, or the run stopped before one was found."""
    def box(self) -> Array:
        """The least values of the variables, and the greatest."""
    def start(self, costs: Array) -> None: ...
    def take(self, count: int) -> Array: ...
