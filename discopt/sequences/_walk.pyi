from typing_extensions import disjoint_base

from .._run import Run
from .._types import Array
from ..problems._polytope import Polytope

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
