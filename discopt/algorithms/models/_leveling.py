"""The tuned default for the models that minimise a greatest deviation."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count

from discopt._margins import Margin
from discopt._results import Status
from discopt._run import Run
from discopt._search import Search
from discopt.algorithms.engine._algorithm import Algorithm
from discopt.algorithms.mip.bindings._mip import MipSolver
from discopt.problems._instance import Instance
from discopt.problems.models._instance import ChoicesInstance
from discopt.sequences._source import PlanSource

from ._schedule_search import ScheduleSearch


@dataclass(frozen=True)
class Leveling(Algorithm[ChoicesInstance]):
    """Local search by constraint weighting (the breakout method), in turns with branch and cut.

    It minimises a greatest deviation. Each round is longer than the last, and starts from the best
    plan so far. The default for `OreQuality`, `ProductionCalendar`, and the least violation of a
    `RepairSchedule`. It adds the local search's ``steps`` to the counters of `BranchAndCut`.
    """

    _needs = "a model whose objective is a greatest deviation"
    _unfinished = Status.HEURISTIC

    def _accepts(self, instance: Instance) -> bool:
        return isinstance(instance, ChoicesInstance) and instance.minimax

    def _search(self, instance: ChoicesInstance, search: Search) -> None:
        searcher, run = ScheduleSearch(instance, search), search.run
        if searcher.is_empty:
            return search.close()
        work = max(run.tuning.leveling_patience * (200 + len(instance.loads().gives)), 1)
        for turn in count():
            with search:
                searcher.local.breakout(searcher.incumbent(), 3 * work, turn)
            if search.closed or not run.check_limits() or not self._cut(instance, search, work):
                break
            work = min(3 * work, 2**60)

    def _cut(self, instance: ChoicesInstance, search: Search, work: int) -> bool:
        """Returns whether it ran out of work."""
        program, inner = instance.program, instance.program.initial()[0]
        if search.score is not None:
            inner = instance.encode(search.plan)
            if instance.program_below is not None:
                program = instance.narrowed(instance.program_below(instance.evaluate(search.plan)))
        mip = MipSolver(program, search.run, work)
        with search.through(inner, instance.decode):
            mip.solve(search)
        return mip.tired and not search.closed and search.run.reason is None

    def _by_score(self, instance: ChoicesInstance, run: Run, within: Margin | None) -> PlanSource:
        return self._by_boxes(instance, run, within)
