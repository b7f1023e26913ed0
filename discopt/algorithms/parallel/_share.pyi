from typing import Any

from typing_extensions import disjoint_base

from discopt._run import Run
from discopt._search import Search
from discopt._types import Array

@disjoint_base
class Share:
    """While it is entered, the run's search calls the `host`'s ``poll()``, ``gather()``,
    ``give(parcel, bound, threshold)`` and ``announce(plan, score)``.
    With a parcel, the run is a helper's. A ranking has no `search`."""

    def __init__(
        self,
        run: Run,
        search: Search | None,
        host: Any,
        interval: float,
        parcel: bytes | None = None,
    ) -> None: ...
    def __enter__(self) -> Share: ...
    def __exit__(self, *exception: object) -> None: ...
    def expect(self, threshold: int) -> None:
        """A ranking needs no plan that scores less."""
    def want(self, some: bool, everything: bool = False) -> None: ...
    def credit(self, work: int) -> int:
        """Add to its count of work, and return that."""
    def lend(self, bound: int) -> None:
        """Nothing that was given away, and is still worth finding, scores more."""
    def deliver(self, plans: Array, scores: Array) -> None:
        """During ``gather``, hand helpers' plans to a ranking."""

def gaps_of(search: Search) -> dict[str, float]: ...
def prepare(search: Search, gaps: dict[str, float], bound: int, threshold: int) -> None:
    """Make a new search into a helper's."""

def own_bound(search: Search) -> int:
    """On what it has not given away."""

def unsettled(search: Search) -> int:
    """The same, or the least score if nothing there is still worth finding."""

def status_of(run: Run) -> int: ...
def stop(run: Run, status: int = ...) -> None: ...
def set_aside(run: Run, size: int) -> None:
    """Lower its memory limit."""

def note_peak(run: Run, size: int) -> None:
    """Count memory that its helpers hold."""

def peak_of(run: Run) -> int: ...
