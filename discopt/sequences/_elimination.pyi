from collections.abc import Callable, Iterable, Iterator
from typing import Any

from discopt._results import Plan

class Elimination:
    def __init__(
        self,
        root: Any,
        *,
        best: Callable[[Any], tuple[Any, float] | None],
        split: Callable[[Any], Iterable[Any]],
        contains: Callable[[Any, Any], object],
        maximize: bool = False,
    ) -> None: ...
    def __iter__(self) -> Iterator[Plan]: ...
