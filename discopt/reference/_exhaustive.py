"""Exhaustive search."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product

from ..problems import BlackBox, IntegerProgram, Problem
from ._exact import Outcome, judge, models_of, signs_of
from ._program import program_of
from ._twin import Plans, Records, Twin, Work


def outcomes(problem: Problem, work: Work) -> Iterator[Outcome]:
    """Every feasible plan."""
    signs = signs_of(problem)
    if isinstance(problem, BlackBox):
        for x, _, (bound,) in outcomes(problem.relaxation, work):
            if (objective := judge(problem, x, bound)) is not None:
                yield x, (signs[0] * objective,), (objective,)
    elif isinstance(problem, IntegerProgram):
        program = program_of(problem)
        for values in program.plans():
            work.tick()
            if values is not None:
                yield program.outcome(values)
    else:
        models = models_of(problem)
        for x in product(*(range(len(stage)) for stage in models[0].values)):
            work.tick()
            if all(row.holds(x) for row in models[0].rows):
                totals = [model.objective(x) for model in models]
                yield (
                    x,
                    tuple(sign * total for sign, total in zip(signs, totals, strict=True)),
                    tuple(model.shown(total) for model, total in zip(models, totals, strict=True)),
                )


class Exhaustive(Twin):
    """Tries every plan of any problem. Ties come in lexicographic order."""

    def _plans(self, problem: Problem, work: Work) -> Plans:
        found = sorted(outcomes(problem, work), key=lambda each: (-each[1][0], each[0]))
        return ((x, shown[0]) for x, _, shown in found)

    def _fill(self, problem: Problem, work: Work, records: Records) -> None:
        for outcome in outcomes(problem, work):
            records.offer(outcome)
