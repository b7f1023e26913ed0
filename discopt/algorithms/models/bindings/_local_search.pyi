from collections.abc import Callable

from typing_extensions import disjoint_base

from discopt._run import Run
from discopt._types import Array
from discopt.problems.models._instance import Loads

@disjoint_base
class LocalSearch:
    """See csrc/models/choices.h. `found` hears of each better plan, as an option per stage."""

    def __init__(
        self, run: Run, loads: Loads, firsts: Array, found: Callable[[Array], object]
    ) -> None: ...
    def breakout(self, start: Array | None, work: int, seed: int) -> None: ...
    def shift(self, faces: int, alpha: int, iterations: int, seed: int) -> None: ...
    def repair(self, order: int, iterations: int, seed: int) -> None: ...
