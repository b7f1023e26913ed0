"""From a source of plans to what a verb returns."""

from __future__ import annotations

import math

import numpy as np

from discopt._results import Ranking, Result, Status, widened
from discopt._types import Number
from discopt.sequences._source import PlanSource, joined


def _no_plans(source: PlanSource) -> tuple[Status, Number]:
    if source.run.reason is not None:
        return source.run.reason, source.bracket()[1]
    return Status.INFEASIBLE, -math.inf if source.instance.maximize else math.inf


def first_of(source: PlanSource, gap: float) -> Result:
    """The best plan of a source that releases it once it is within the gap."""
    rows, objectives = source.top(1)
    if len(rows):
        objective = objectives.item(0)
        bound = source.bound if gap else objective
        status = Status.OPTIMAL if bound == objective else Status.GAP_REACHED
        return Result(status, widened(rows[0]), objective, bound, source.run.stats)
    result = source.outcome()
    if result.x is None:
        result.status, result.bound = _no_plans(source)
    return result


def collect(source: PlanSource, count: int) -> Ranking:
    """The first plans of a source; after a limit, those that are proved and then any others."""
    run, maximize = source.run, source.instance.maximize
    if count == 0:
        return Ranking(Status.OPTIMAL, *source.nothing(), source.bound, 0, run.stats)
    batch = None
    with run:
        batch = source.top(count)
    rows, objectives = batch or source.nothing()
    proved = len(rows)
    status = Status.OPTIMAL if proved == count else run.reason or Status.OPTIMAL
    if status is not Status.OPTIMAL:
        extra, extra_objectives = source.unproved()
        if len(extra):
            more = extra[: count - proved], extra_objectives[: count - proved]
            rows, objectives = joined([(rows, objectives), more])
    if objectives.dtype.kind == "f" and source.in_order:
        # Objectives recomputed from the user's numbers may differ from the scores in the last bit.
        keys = -objectives if maximize else objectives
        if (keys[1:] < keys[:-1]).any():
            order = np.argsort(keys, kind="stable")
            moved = np.flatnonzero(order != np.arange(len(order)))
            rows[moved], objectives = rows[order[moved]], objectives[order]
    bound = objectives.item(0) if proved else source.bracket()[1]
    if len(rows) == 0:
        status, bound = _no_plans(source)
    return Ranking(status, rows, objectives, bound, proved, run.stats)
