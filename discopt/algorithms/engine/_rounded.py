"""The best plan where values are so far apart in size that rounding could hide it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from discopt._results import Result, Status, relative_gap
from discopt._run import Run
from discopt._search import Optimization, Search
from discopt._types import Array
from discopt.problems._instance import Instance
from discopt.sequences._refined import BestKnown, ByScore

from ._outcomes import first_of


def solve_rounded(
    instance: Instance,
    run: Run,
    gap: float,
    start: Array | None,
    improve: Callable[[Instance, Search], None],
    rank: ByScore,
    unfinished: Status,
) -> Result:
    """Search again and again on a scale fitted to the best plan so far, starting from that plan.
    If some plans are then still in doubt, rank them by score and compare their true objectives."""
    known, relaxation = BestKnown(instance), instance
    while True:
        search = Optimization(relaxation, run, gap, start)
        if search.x is not None:
            known.offer(search.x)
        run.watch = partial(known.bracket, search.bracket)
        search.conduct(improve)
        if search.x is None:
            return search.result(unfinished)
        known.offer(search.x)
        known.tighten(search.bound)
        start, objective = known.x, known.objective
        assert start is not None and objective is not None
        if known.is_optimal():
            return Result(Status.OPTIMAL, start, objective, objective, run.stats)
        if relative_gap(objective, known.bound) <= gap:
            return Result(Status.GAP_REACHED, start, objective, known.bound, run.stats)
        coarser = relaxation
        with run:
            relaxation = relaxation if run.reason else relaxation.sharpened(start)
        if relaxation is coarser:
            break
    if run.reason is None and search.closed:
        with run:
            plans = known.rank(rank(relaxation, run, None), gap)
            plans.report()
            plans.hold(start, objective)
            return first_of(plans, gap)
    return Result(run.reason or unfinished, start, objective, known.bound, run.stats)
