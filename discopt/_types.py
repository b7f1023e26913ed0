"""Type names shared across the package."""

from __future__ import annotations

from typing import Any, TypeAlias

from numpy.typing import NDArray


class Indexed(list[Any]):
    """The cells of a pandas object with the default index, whose positions are labels too."""


Number: TypeAlias = int | float
Array: TypeAlias = NDArray[Any]
#: Plans as the rows of an array, and their objectives.
Batch: TypeAlias = tuple[Array, Array]
#: The objective of the best plan so far, if any, and a bound that no plan beats.
Bracket: TypeAlias = tuple[Number | None, Number]
#: Indices into a plan, in rising order.
Positions: TypeAlias = tuple[int, ...]
