"""Fronts: by the additive algorithm, and by plan sequences (Emelichev and Komlik, V §6)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import takewhile

from discopt.problems import Problem
from discopt.reference._exact import Outcome
from discopt.reference._exhaustive import outcomes
from discopt.reference._program import program_of
from discopt.reference._twin import Archive, Run, Twin
from discopt.reference.mip._balas import additive


@dataclass(frozen=True)
class SemenovaChayka(Twin):
    """The twin of `discopt.algorithms.SemenovaChayka`."""

    def _fill(self, problem: Problem, run: Run, archive: Archive) -> None:
        program = program_of(problem).bounded_integers()
        additive(program, run, archive.beat, lambda x: archive.offer(program.outcome(x)))


@dataclass(frozen=True, kw_only=True)
class SequenceFront(Twin):
    """The twin of `discopt.algorithms.SequenceFront`. It orders plans by sorting them all."""

    def _sequence(
        self, plans: list[Outcome], k: int, anchor: Outcome, run: Run
    ) -> Iterator[Outcome]:
        ordered = sorted(plans, key=lambda plan: -plan[1][k])
        for plan in takewhile(lambda plan: plan[1][k] >= anchor[1][k], ordered):
            run.check_limits()
            run.count("listed")
            yield plan

    def _fill(self, problem: Problem, run: Run, archive: Archive) -> None:
        plans = list(outcomes(problem, run))
        for k in range(len(problem._instance.scales) if plans else 0):
            for plan in self._sequence(plans, k, max(plans, key=lambda plan: plan[1]), run):
                archive.offer(plan)


@dataclass(frozen=True, kw_only=True)
class TwoCriteriaFront(SequenceFront):
    """The twin of `discopt.algorithms.TwoCriteriaFront`."""

    def _fill(self, problem: Problem, run: Run, archive: Archive) -> None:
        if len(problem._instance.scales) != 2:
            raise TypeError(f"TwoCriteriaFront needs two objectives, not {problem!r}")
        if plans := list(outcomes(problem, run)):
            for plan in self._sequence(plans, 0, max(plans, key=lambda plan: plan[1][::-1]), run):
                archive.offer(plan)
