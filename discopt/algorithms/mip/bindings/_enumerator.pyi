from typing_extensions import disjoint_base

from discopt._run import Run
from discopt._types import Array
from discopt.problems.mip._instance import ProgramInstance

@disjoint_base
class Enumerator:
    """The plans in descending lexicographic order. See csrc/mip/enumerate.h."""

    def __init__(
        self, program: ProgramInstance, run: Run, work: int, passes_per_plan: int
    ) -> None: ...
    def advance(self, count: int, rows: Array | None = None) -> int:
        """Find up to `count` further plans, write them to `rows`, and say how many there were."""
    @property
    def found(self) -> int: ...
    @property
    def gave_up(self) -> bool: ...
    @property
    def last(self) -> Array | None:
        """The last plan found."""
