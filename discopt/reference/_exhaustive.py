"""Exhaustive search."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import permutations, product
from operator import mul

from discopt._types import Number
from discopt.models import Model
from discopt.problems import (
    BlackBox,
    ConcaveLocation,
    ConcaveProgram,
    GraphPartition,
    IntegerProgram,
    Kitting,
    LinearForm,
    Problem,
    QuadraticAssignment,
    Standardization,
    TrajectoryCorrection,
)
from discopt.problems.location._location import Location
from discopt.reference.assignment._form_sequences import Arrangement
from discopt.reference.location._location import statement_of
from discopt.reference.models._models import as_shown, model_statement
from discopt.reference.nonlinear._concave_sequences import Sites, concave_cost
from discopt.reference.nonlinear._impulse_sequence import least_impulse
from discopt.reference.nonlinear._kitting_sequence import Kits
from discopt.reference.nonlinear._vertices import polytope_of

from ._exact import Choice, Outcome, judge, models_of, signs_of
from ._program import program_of
from ._twin import Plans, Records, Twin, Work


def _nonlinear(problem: Problem, work: Work) -> Iterator[tuple[Choice, Number | None]] | None:
    """Candidates with their objectives; None for one that is not feasible."""
    if isinstance(problem, (ConcaveLocation, Standardization)):
        return Sites(problem).plans()
    if isinstance(problem, ConcaveProgram):
        vertices = polytope_of(problem).all_vertices(work)
        return ((tuple(map(float, x)), concave_cost(problem, x)) for x in vertices)
    if isinstance(problem, Kitting):
        return Kits(problem).plans()
    if isinstance(problem, TrajectoryCorrection):
        marks = product((0, 1), repeat=len(problem.effects))
        return ((x, least_impulse(problem, x)) for x in marks if sum(x) <= problem.max_impulses)
    return None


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
    elif isinstance(problem, Model):
        for x, totals in model_statement(problem).plans():
            work.tick()
            if totals is not None:
                yield x, tuple(map(mul, signs, totals)), as_shown(problem, totals)
    elif isinstance(problem, Location):
        statement = statement_of(problem)
        for x in statement.plans():
            work.tick()
            if (cost := statement.cost(x)) < math.inf:
                yield x, (-cost,), (statement.shown(cost),)
    elif isinstance(problem, (QuadraticAssignment, LinearForm, GraphPartition)):
        arrangement = Arrangement(problem)
        for order in permutations(range(problem._length)):
            work.tick()
            if (plan := arrangement.plan(order)) is not None:
                yield plan, (signs[0] * arrangement.objective(plan),), (arrangement.shown(plan),)
    elif (candidates := _nonlinear(problem, work)) is not None:
        for x, objective in candidates:
            work.tick()
            if objective is not None:
                yield x, (signs[0] * objective,), (objective,)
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
