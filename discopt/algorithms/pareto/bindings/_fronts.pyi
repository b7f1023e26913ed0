from typing_extensions import disjoint_base

from discopt._archive import Archive
from discopt._run import Run
from discopt._types import Array

def stages_front(
    starts: Array, values: Array, weights: Array, low: int, high: int, front: Archive
) -> None:
    """See csrc/pareto/front.h."""

@disjoint_base
class Zones:
    """Where points may still lie. See csrc/pareto/zones.h."""

    def __init__(self, run: Run, corner: Array) -> None: ...
    def split(self, point: Array) -> None:
        """Take out all that this point equals or dominates."""

    def close(self, corner: Array) -> None:
        """Take out all that is at least as good as this corner."""

    def next(self) -> Array | None:
        """The corner of a zone that is left."""
