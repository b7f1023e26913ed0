from typing_extensions import disjoint_base

from discopt._run import Run
from discopt._types import Array
from discopt.algorithms.engine._solver import Solver
from discopt.problems.mip._instance import ProgramInstance

TECHNIQUE_COUNT: int

@disjoint_base
class MipSolver(Solver):
    """It gives up a search for the best plan after this much `work`, and stops the run at the
    `node_limit`."""

    def __init__(
        self, program: ProgramInstance, run: Run, work: int = ..., node_limit: int = ...
    ) -> None: ...
    def keep(self, *parts: Array) -> Array: ...
    @property
    def report(self) -> tuple[int, int, bool]:
        """The last search's ending, culprit and doubt. See csrc/mip/mip.h."""

    @property
    def tired(self) -> bool:
        """Whether the last search gave up."""

    def redundant(self) -> Array: ...
    def all_hold(self, rows: Array) -> bool: ...
