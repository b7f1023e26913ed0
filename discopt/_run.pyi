from collections.abc import Callable
from typing import Any

from typing_extensions import disjoint_base

from ._results import PlanTable, Progress, Result, Status
from ._types import Array, Number
from .problems._scale import Scale

@disjoint_base
class Run:
    """One call of a verb: its limits, its counters, and the search under way."""

    stats: dict[str, Any]
    threads: int
    executor: Any
    error: BaseException | None
    #: Gives incumbent and bound for progress reports, where they are not the core's.
    watch: Callable[[], tuple[Number | None, Number]] | None
    scale: Scale
    #: Where the search under way writes its incumbent.
    plan: Array
    subject: Any  #: the problem, which may describe the plans found

    def __init__(
        self,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        threads: int = 1,
        progress: bool | Callable[[Progress], object] | None = None,
        executor: Any = None,
    ) -> None: ...
    def begin(self, scale: Scale, plan: Array, score: int | None = None, gap: float = 0.0) -> None:
        """Start a search; `score` is that of `plan` if it is feasible."""
    def offer(self, x: Array, score: int) -> None:
        """Make a feasible plan the incumbent if it is better."""
    def close(self) -> None:
        """Report that every score worth finding has been ruled out."""

    def tighten(self, bound: int) -> None:
        """Report that no plan better than the incumbent scores more than this."""
    @property
    def score(self) -> int | None:
        """The incumbent's score."""
    @property
    def closed(self) -> bool:
        """Whether the search has nothing left to find, given its gap."""
    @property
    def tight(self) -> bool:
        """Whether the bound has met the incumbent."""
    def bracket(self) -> tuple[Number | None, Number]:
        """The search's incumbent and bound, in the user's units."""
    @property
    def reason(self) -> Status | None:
        """Why the run has stopped, if it has."""
    def look(self) -> bool:
        """Check the clock and report progress. False means stop."""
    def improved(self) -> None:
        """Report progress now: `watch` has a new incumbent."""
    def interrupt(self, error: BaseException) -> None:
        """Stop, and keep the exception for `finish`."""
    @property
    def seconds_left(self) -> float: ...
    @property
    def spare_bytes(self) -> int: ...
    def charge(self, size: int) -> bool:
        """Count memory held by Python objects. False means the limit struck."""
    def refund(self, size: int) -> None: ...
    def count(self, counters: dict[str, int]) -> None:
        """Add to `stats`; a name that starts with "peak_" keeps its maximum."""
    def finish(self, outcome: Result | PlanTable) -> None:
        """Complete the stats, give the last report, and raise any kept exception."""
    @property
    def core_bytes(self) -> int:
        """Bytes that the C core holds."""
    def sabotage(self, allocations: int = -1, stride: int = 0) -> None:
        """For tests: fail the allocation after this many, or look at the clock more often."""
