"""Exhaustive search."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import permutations, product

from ..problems import BlackBox, IntegerProgram, Problem, QuadraticAssignment
from ..problems._location import Location
from ._exact import Outcome, exact, judge, models_of, signs_of
from ._location import statement_of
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
    elif isinstance(problem, Location):
        statement = statement_of(problem)
        for x in statement.plans():
            work.tick()
            if (cost := statement.cost(x)) < math.inf:
                yield x, (-cost,), (statement.shown(cost),)
    elif isinstance(problem, QuadraticAssignment):
        flows, distances = (
            [list(map(exact, row)) for row in m.tolist()] for m in (problem.A, problem.B)
        )
        shown_as = int if problem.A.dtype.kind == problem.B.dtype.kind == "i" else float
        for x in permutations(range(len(flows))):
            work.tick()
            cost = sum(
                a * distances[x[i]][x[j]] for i, row in enumerate(flows) for j, a in enumerate(row)
            )
            yield x, (signs[0] * cost,), (shown_as(cost),)
    else:
        models = models_of(problem)
        for x in product(*(range(len(stage)) for stage in models[0].values)):
            work.tick()
            if all(row.holds(x) for row in models[0].rows):
                totals = [model.objective(x) for model in models]
                yield (
                    tuple(j + models[0].first for j in x),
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
