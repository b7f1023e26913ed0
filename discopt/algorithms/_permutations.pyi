from typing_extensions import disjoint_base

from .._run import Run
from .._types import Array
from ..problems import LinearAssignment, QuadraticAssignment
from ..sequences._ordering import Shortlist

@disjoint_base
class Pairs:
    """For no more rows than columns."""

    def __init__(self, problem: LinearAssignment, run: Run) -> None: ...
    def solve(self) -> None: ...
    def rank(self, optimum: Array, limit: int, floor: int) -> Shortlist: ...

@disjoint_base
class Quadratic:
    def __init__(self, problem: QuadraticAssignment, run: Run) -> None: ...
    def solve(self) -> None: ...
    def rank(self, optimum: Array, limit: int, floor: int) -> Shortlist: ...
