from typing_extensions import disjoint_base

from .._run import Run
from .._types import Array
from ..problems._linear import Rows, Variables
from ..sequences._ordering import Shortlist

@disjoint_base
class Mip:
    """A program for the C core. `gains` ends with the constant; floats make a floating score."""

    def __init__(self, rows: Rows, variables: Variables, gains: Array) -> None: ...
    def keep(self, *parts: Array) -> Array: ...
    @property
    def report(self) -> tuple[int, int, bool]:
        """The last search's ending, culprit and doubt. See csrc/mip/mip.h."""

    def solve(self, run: Run, work: int = ...) -> bool:
        """Returns whether it gave up after this much work."""

    def rank(self, run: Run, optimum: Array, limit: int, floor: int) -> Shortlist: ...
    def redundant(self, run: Run) -> Array: ...
    def all_hold(self, rows: Array) -> bool: ...
