"""Finishing all jobs soonest (Emelichev and Komlik, I §7, problem 7.3)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from discopt._types import Array, Number

from ._builder import Builder
from ._cells import ceiling, count, flag
from ._input import Table, across, numbers, periods_of
from ._model import Model
from ._report import Report, Schedule


class ShortestSchedule(Model):
    """Finish all jobs in the fewest periods, within what each period supplies.

    A plan `x` holds, job after job, 1 for each period in which the job runs. It is a `Schedule`
    whose ``loads`` are by resource.

    Parameters
    ----------
    jobs : table
        Columns ``duration``, in periods, and optionally ``uninterruptible``.
    usage : by job and resource, and perhaps by period
        What a job takes in each period in which it runs.
    supply : by resource, and perhaps by period
    periods : int, or their names
        All that may be used. The fewer, the faster the search.

    Examples
    --------
    >>> import discopt
    >>> jobs = {"dig": {"duration": 2}, "lay": {"duration": 2}, "test": {"duration": 1}}
    >>> discopt.solve(ShortestSchedule(jobs, [[2], [1], [2]], [3], 5)).objective
    3
    """

    _starts: list[tuple[int, int]]  #: the job and the period of each further binary

    def __init__(self, jobs: Any, usage: Any, supply: Any, periods: Any) -> None:
        jobs, usage, supply, periods = self._keep(
            jobs=jobs, usage=usage, supply=supply, periods=periods
        )
        table = Table(jobs, "jobs", "job", "duration uninterruptible")
        jobs, periods = table.axis, periods_of(periods, "periods", "period")
        resources, horizon = across(supply, usage, jobs, "resource"), len(periods)
        usage = numbers(usage, "usage", jobs, resources, periods, default=0)
        supply = numbers(supply, "supply", resources, periods, read=ceiling)
        durations, whole = (
            table.column("duration", count),
            table.column("uninterruptible", flag, False),
        )

        builder = Builder([[1]] * (len(jobs) * horizon), binary=True)
        runs = np.arange(len(jobs) * horizon).reshape(-1, horizon).tolist()
        # A period is open if anything runs in it or later.
        opened = [builder.variable() for _ in range(horizon)]
        for t, is_open in enumerate(opened):
            later = [job[t] for job in runs] + opened[t + 1 : t + 2]
            builder.row({is_open: 1} | dict.fromkeys(later, -1), high=0)
            for j in later:
                builder.row({j: 1, is_open: -1}, high=0)
            for k, held in enumerate(row[t] for row in supply):
                used = {job[t]: row[k][t] for job, row in zip(runs, usage, strict=True)}
                name = f"the supply of {resources.name(k)} in {periods.name(t)}"
                if held < math.inf:
                    builder.row(
                        used | {is_open: -held}, high=0, of=builder.limit(name, used, high=held)
                    )
        starts = []
        for i, (own, length) in enumerate(zip(runs, durations, strict=True)):
            builder.limit(f"the duration of {jobs.name(i)}", dict.fromkeys(own, 1), length, length)
            if whole[i] and 1 < length <= horizon:
                firsts = [builder.variable() for _ in range(horizon - length + 1)]
                starts += [(i, t) for t in range(len(firsts))]
                for t, j in enumerate(own):
                    covering = firsts[max(t - length + 1, 0) : t + 1]
                    builder.row({j: 1} | dict.fromkeys(covering, -1), 0, 0)
        self._finish(builder, [dict.fromkeys(opened, 1)], [False], jobs, resources, periods)
        self._set(_starts=starts)
        self._store(
            usage=usage, supply=supply, durations=durations, uninterruptible=whole, horizon=horizon
        )

    def _complete(self, x: Array) -> list[Number]:
        runs = x.reshape(-1, len(self._axes[2]))
        opened = np.logical_or.accumulate(runs.sum(axis=0)[::-1] > 0)[::-1]
        firsts = runs.argmax(axis=1).tolist()
        return [*opened.tolist(), *(firsts[i] == t for i, t in self._starts)]

    def _report(self, x: list[int]) -> Report:
        jobs, resources, periods = (axis.labels for axis in self._axes)
        runs = np.reshape(x, (-1, len(periods)))
        active = [[periods[t] for t in np.flatnonzero(own)] for own in runs]
        running = [np.flatnonzero(column).tolist() for column in runs.T]
        return Schedule(
            {"job": list(jobs), "periods": [" ".join(map(str, own)) for own in active]},
            periods=periods,
            active=dict(zip(jobs, active, strict=True)),
            loads={
                name: [sum(self._data.usage[i][k][t] for i in own) for t, own in enumerate(running)]
                for k, name in enumerate(resources)
            },
            _quantity="usage",
        )
