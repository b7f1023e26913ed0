"""The general scheme (Emelichev and Komlik, II §1), continued to the k best (III §5)."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import partial
from heapq import heappop, heappush
from itertools import count

from discopt._results import relative_gap
from discopt._types import Number
from discopt.problems import BlackBox, Problem

from ._exact import Choice, judge
from ._program import deciding_positions
from ._twin import Plans, Run, Twin, distinct


def by_true_objective(
    problem: BlackBox,
    relaxed: Plans,
    run: Run,
    judged: Callable[[Choice, bool], None] | None = None,
) -> Plans:
    return by_judge(partial(judge, problem), problem.maximize, relaxed, run, judged)


def by_judge(
    judge: Callable[[Choice, Number], Number | None],
    maximize: bool,
    relaxed: Plans,
    run: Run,
    judged: Callable[[Choice, bool], None] | None = None,
) -> Plans:
    """`judged` hears of each plan, and whether it was accepted, before the next is listed."""
    sign = -1 if maximize else 1
    held: list[tuple[Number, int, Choice]] = []
    serial = count()
    run.count("evaluated", 0)
    run.count("accepted", 0)

    def release(frontier: Number) -> Plans:
        """The stopping rule: a plan is proved once no later bound is better."""
        run.bound = sign * min([frontier] + [key for key, _, _ in held[:1]])
        while held and (held[0][0] <= frontier or relative_gap(held[0][0], frontier) <= run.gap):
            key, _, x = heappop(held)
            yield x, sign * key
        run.best = (held[0][2], sign * held[0][0]) if held else None

    for x, bound in relaxed:
        yield from release(sign * bound)
        run.check_limits()
        objective = judge(x, bound)
        run.count("evaluated")
        if objective is not None:
            run.count("accepted")
            heappush(held, (sign * objective, next(serial), x))
        if judged is not None:
            judged(x, objective is not None)
        yield from release(sign * bound)
    yield from release(math.inf)


class RelaxationRanking(Twin):
    """A twin that ranks a problem, and so any black box over it."""

    def _own_plans(self, problem: Problem, run: Run) -> Plans:
        raise NotImplementedError

    def _plans(self, problem: Problem, run: Run) -> Plans:
        if isinstance(problem, BlackBox):
            return by_true_objective(problem, self._plans(problem.relaxation, run), run)
        return distinct(self._own_plans(problem, run), deciding_positions(problem))
