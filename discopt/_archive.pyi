from typing_extensions import disjoint_base

from ._run import Run
from ._types import Array

@disjoint_base
class Archive:
    """Mutually undominated scores, each with a plan. See csrc/base/archive.h."""

    def __init__(self, run: Run, objectives: int, length: int, ties: bool) -> None: ...
    def __len__(self) -> int: ...
    @property
    def ties(self) -> bool: ...
    def offer(self, points: Array, plans: Array) -> None: ...
    def contents(self) -> tuple[Array, Array]:
        """The points and their plans, in no particular order."""
