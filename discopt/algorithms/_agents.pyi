from typing_extensions import disjoint_base

from .._run import Run
from .._types import Array
from ..problems import GeneralizedAssignment
from ..sequences._ordering import Shortlist

@disjoint_base
class Agents:
    def __init__(self, problem: GeneralizedAssignment, run: Run) -> None: ...
    def solve(self) -> None: ...
    def rank(self, optimum: Array, limit: int, floor: int) -> Shortlist: ...
