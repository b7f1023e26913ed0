from collections.abc import Callable
from typing import Any, TypeVar

from typing_extensions import disjoint_base

from ._results import Progress, Status
from ._tuning import Tuning
from ._types import Bracket

_T = TypeVar("_T")

@disjoint_base
class Run:
    """One call of a verb: its limits, its counters and its progress reports."""

    stats: dict[str, Any]
    threads: int
    executor: Any
    progress: Callable[[Progress], object] | None
    tuning: Tuning
    error: BaseException | None
    #: Gives the incumbent and the bound of the user's problem, for progress reports.
    watch: Callable[[], Bracket] | None
    subject: Any  #: the problem, which may describe the plans found

    def __init__(
        self,
        time_limit: float | None = None,
        memory_limit: float | None = None,
        threads: int = 1,
        progress: bool | Callable[[Progress], object] | None = None,
        executor: Any = None,
        tuning: Tuning | None = None,
    ) -> None: ...
    def __enter__(self) -> None:
        """Within ``with run:``, large NumPy arrays count towards a memory limit that the user has
        set. Ctrl-C, or an array that is refused, stops the run and leaves the block quietly."""
    def __exit__(self, kind: object, error: object, traceback: object) -> bool: ...
    def outside(self, function: Callable[..., _T], *arguments: Any) -> _T:
        """Call a function, such as the user's, without counting its arrays."""
    @property
    def reason(self) -> Status | None:
        """Why the run has stopped, if it has."""
    def check_limits(self) -> bool:
        """Check the clock and report progress. False means stop."""
    def improved(self) -> None:
        """Report progress now: `watch` has a new incumbent."""
    def interrupt(self, error: BaseException) -> None:
        """Stop, and keep the exception for `finish`."""
    @property
    def seconds_left(self) -> float: ...
    @property
    def spare_bytes(self) -> int: ...
    def reserve(self, size: int) -> bool:
        """Count memory held by Python objects. False means the limit struck."""
    def release(self, size: int) -> None: ...
    def count(self, counters: dict[str, int]) -> None:
        """Add to `stats`; a name that starts with "peak_" keeps its maximum."""
    def finish(self, outcome: object, bracket: Bracket | None = None) -> None:
        """Complete the stats, give the last report, and raise any kept exception. The report shows
        `bracket`, or else what `watch` gives."""
    @property
    def core_bytes(self) -> int:
        """Bytes that the C core holds."""
