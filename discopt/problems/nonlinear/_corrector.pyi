from discopt._types import Array

from ._instances import TrajectoryInstance

ILL_CONDITIONED: str

def correct(
    instance: TrajectoryInstance, x: Array
) -> tuple[float, list[float], list[float]] | None:
    """The total, the impulses one after another, and the multipliers; None if out of reach."""

__pyx_capi__: dict[str, object]
