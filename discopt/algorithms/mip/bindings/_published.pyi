from collections.abc import Callable
from typing import Any

from typing_extensions import disjoint_base

from discopt._archive import Archive
from discopt._run import Run
from discopt._types import Array
from discopt.algorithms.mip.published._inequalities import Inequalities
from discopt.sequences._ordering import Ordering

def additive(form: Inequalities, run: Run, x: Array, archive: Archive | None = None) -> None: ...
def stochastic_descent(
    form: Inequalities, run: Run, x: Array, queue: Array, start: Array, norms: Array, settings: Any
) -> None: ...

@disjoint_base
class FeasibilityFilter:
    """An ordering of those plans of another that meet every row.

    See csrc/mip/published/integer.h.
    """

    def __init__(
        self,
        form: Inequalities,
        ordering: Ordering,
        mirrored: Array,
        offset: int,
        ceiling: int,
        decode: Callable[[Array], Array],
    ) -> None: ...
    @property
    def next_score(self) -> int | None: ...
    @property
    def ceiling(self) -> int: ...
    @property
    def counters(self) -> dict[str, int]: ...
    def take(self, rows: Array, floor: int) -> Array: ...
