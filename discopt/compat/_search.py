"""The search behind another library's interface, with the settings that MIP solvers share."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from discopt._arguments import count_argument, real_argument
from discopt._progress import progress_text
from discopt._results import Progress, Ranking, Result, Status
from discopt._types import Array
from discopt._verbs import best, solve
from discopt._warn import warn
from discopt.algorithms.mip._branch_and_cut import LimitedBranchAndCut
from discopt.problems import IntegerProgram

#: The nodes that completing a warm start may take.
_COMPLETION_NODES = 500


@dataclass
class Settings:
    """Each limit may be None, for none."""

    time_limit: float | None = None
    memory_limit: float | None = None
    node_limit: int | None = None
    rel_gap: float | None = None
    abs_gap: float | None = None
    threads: int | None = None
    start: Array | None = None  #: nan where a value is not known
    log: Callable[[str], object] | None = None  #: takes a line
    began: float = field(default_factory=time.monotonic)

    def limits(self) -> dict[str, Any]:
        """The keywords that every verb takes."""
        seconds = self.time_limit
        if seconds is not None:
            seconds = max(real_argument(seconds, "time_limit") + self.began - time.monotonic(), 0)
        threads = (self.threads or 1) if self.node_limit is None else 1
        return {"time_limit": seconds, "memory_limit": self.memory_limit, "threads": threads}

    def algorithm(self) -> LimitedBranchAndCut | None:
        """The solvers for special structure do not count nodes as a MIP solver does."""
        if self.node_limit is None:
            return None
        return LimitedBranchAndCut(count_argument(self.node_limit, "node_limit"))


def renamed(options: Mapping[str, Any], names: Mapping[str, str]) -> dict[str, Any]:
    """The options that are set, under our names for them. Any others get a warning."""
    given = {name: value for name, value in options.items() if value is not None}
    if unknown := sorted(set(given).difference(names)):
        warn(f"discopt ignores the options {unknown}")
    return {names[name]: value for name, value in given.items() if name in names}


class _Monitor:
    """Logs new incumbents, and the bound once a second. Stops the search at the absolute gap."""

    def __init__(self, log: Callable[[str], object] | None, abs_gap: float | None) -> None:
        self._log, self._abs_gap = log, real_argument(abs_gap or 0, "the absolute gap")
        self._logged = Progress(None, math.inf, 0)
        self.within_gap = False

    def __call__(self, now: Progress) -> bool:
        last = self._logged
        if self._log and (now.incumbent != last.incumbent or now.seconds >= last.seconds + 1):
            self._log(progress_text(now))
            self._logged = now
        if self._abs_gap and now.incumbent is not None:
            self.within_gap |= abs(now.bound - now.incumbent) <= self._abs_gap
        return self.within_gap


def _completed(program: IntegerProgram, settings: Settings) -> Array | None:
    """A plan that agrees with the start's integer variables, if a short search finds one."""
    if settings.start is None:
        return None
    known = ~np.isnan(settings.start) & (program.integrality == 1)
    values = np.round(settings.start[known])
    lower, upper = program.bounds[known].T
    if not known.any() or ((values < lower) | (values > upper) | (abs(values) > 2**50)).any():
        return None
    bounds = program.bounds.copy()
    bounds[known] = values[:, None]
    rest = IntegerProgram(**program._arguments() | {"bounds": bounds})
    limits: dict[str, Any] = settings.limits() | {"threads": 1}
    x = solve(rest, algorithm=LimitedBranchAndCut(_COMPLETION_NODES), **limits).x
    return x if x is not None and program.is_feasible(x) else None


def _logged(program: IntegerProgram, settings: Settings, verb: Callable[[], Any]) -> Any:
    if settings.log:
        settings.log(f"discopt: {program!r}")
    outcome = verb()
    if settings.log:
        settings.log(f"discopt: {outcome.status} after {outcome.stats['seconds']:.2f} s")
    return outcome


def search(program: IntegerProgram, settings: Settings) -> Result:
    """`solve`. The status ``"stopped"`` means that the node limit was reached."""
    monitor = _Monitor(settings.log, settings.abs_gap)
    result: Result = _logged(
        program,
        settings,
        lambda: solve(
            program,
            algorithm=settings.algorithm(),
            gap=settings.rel_gap or 0,
            start=_completed(program, settings),
            progress=monitor if settings.log or settings.abs_gap else None,
            **settings.limits(),
        ),
    )
    if monitor.within_gap and result.status is Status.STOPPED:
        result.status = Status.GAP_REACHED
    return result


def search_pool(program: IntegerProgram, settings: Settings, size: Any, within: Any) -> Ranking:
    """`best`, to which gaps, the node limit and the start do not apply."""
    monitor = _Monitor(settings.log, None) if settings.log else None
    ranking: Ranking = _logged(
        program,
        settings,
        lambda: best(program, size, within=within, progress=monitor, **settings.limits()),
    )
    return ranking
