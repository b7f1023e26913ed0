from decimal import Decimal
from fractions import Fraction
from typing import Any, Generic, TypeVar

from numpy.typing import DTypeLike
from typing_extensions import disjoint_base

from discopt._run import Run
from discopt._types import Array

_T = TypeVar("_T")

@disjoint_base
class KeyHeap:
    """The least key leaves first, and equal keys leave in the order in which they came.

    Keys compare exactly and come back as they were pushed. Ints and floats are compared in C.
    The queue falls back on Python's comparison, until it is next empty, for a key that C cannot
    hold exactly: an int beyond int64, one beyond 2**53 beside floats, or another type of number.

    The queue's memory counts towards the limit of its run, if it has one. A push that passes the
    limit stops the run, but is not lost.
    """

    def __len__(self) -> int: ...
    @property
    def compares_in_c(self) -> bool: ...

@disjoint_base
class PriorityQueue(KeyHeap, Generic[_T]):
    """A queue of any objects. The memory of the objects themselves is the caller's to count."""

    def __init__(self, run: Run | None = None) -> None: ...
    def __class_getitem__(cls, item_type: Any) -> Any: ...
    def push(self, key: float | Fraction | Decimal, item: _T) -> None: ...
    def peek(self) -> tuple[Any, _T]:
        """The least key and its item."""
    def pop(self) -> tuple[Any, _T]: ...

@disjoint_base
class PlanQueue(KeyHeap):
    """A queue of plans, each of which takes 20 bytes more than its entries."""

    def __init__(self, run: Run | None, length: int, dtype: DTypeLike) -> None: ...
    def push(self, key: float | Fraction | Decimal, plan: Array) -> None: ...
    def least_key(self) -> Any: ...
    def least(self, count: int) -> tuple[list[Any], Array]:
        """At most this many of the least keys, in order, and their plans. They stay queued."""
    def truncate(self, count: int) -> None:
        """Drop all but this many of the least."""
