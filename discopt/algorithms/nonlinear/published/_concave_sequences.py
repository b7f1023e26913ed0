"""The book's plan sequences for concave costs (V §1 and §2)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from discopt._run import Run
from discopt._types import Array, Number
from discopt.algorithms.engine._relaxation_ranking import Judge, RelaxationRanking, safe_bound
from discopt.algorithms.engine._views import as_program, is_linear
from discopt.algorithms.mip.published._inequalities import BINARY, inequalities_of
from discopt.algorithms.nonlinear.bindings._searches import surveyed_box
from discopt.problems import ConcaveProgram, Problem
from discopt.problems.knapsack._allocation import free_choice
from discopt.problems.nonlinear._concave_location import WholeDemands
from discopt.problems.nonlinear._polytope import Polytope
from discopt.sequences._mapped import Mapped
from discopt.sequences._representatives import representative_plans
from discopt.sequences._source import NoPlans, PlanSource
from discopt.sequences._vertices import Walked, shell
from discopt.sequences._walk import Walk


@dataclass(frozen=True)
class ConcaveSequence(RelaxationRanking):
    """Lists plans by the cost per unit that each site would have if it served everyone.

    Emelichev and Komlik's V §1. It adds the counters ``evaluated`` and ``accepted`` to the
    ``plans`` and ``peak_candidates`` of `discopt.sequences.Representatives`.
    """

    _needs = "a ConcaveLocation or Standardization"
    _takes = (WholeDemands,)

    def _relaxed(self, problem: WholeDemands, run: Run) -> PlanSource:
        tops = enumerate(problem._load.sum(axis=1).tolist())
        rates = np.array([top and problem._curves.at_amount(i, top) / top for i, top in tops])
        made = rates[:, None] * problem._load
        allowed = (problem._cost < math.inf).T
        if not allowed.any(axis=1).all():
            return NoPlans(problem, run)
        sets = [own[kept] for own, kept in zip((problem._cost + made).T, allowed, strict=True)]
        relaxation, sites = free_choice(sets, False, "sum"), np.nonzero(allowed)[1]
        size = float(np.where(allowed.T, abs(problem._cost) + abs(made), 0).max(0, initial=0).sum())
        return Mapped(
            problem,
            representative_plans(relaxation, run, None),
            lambda total: safe_bound(problem, size, relaxation._scales[0].widen(total)),
            lambda rows: (sites[rows + relaxation._starts[:-1]], slice(None)),
        )


@dataclass(frozen=True)
class VertexSequence(RelaxationRanking):
    """Lists a polytope's vertices by a linear bound: the chord of each variable's cost.

    Emelichev and Komlik's V §2. By its Remark 2 it also takes a binary program, whose plans are the
    whole vertices of its relaxation. The counters are ``evaluated``, ``accepted`` and ``bases``.
    """

    _needs = "a ConcaveProgram, or " + BINARY

    def _accepts(self, problem: Problem) -> bool:
        return isinstance(problem, ConcaveProgram) or is_linear(problem)

    def _relaxed(self, problem: Problem, run: Run) -> PlanSource:
        if not isinstance(problem, ConcaveProgram):
            return _whole_vertices(problem, run)
        walk = Walk(problem._polytope, run)
        low, high = surveyed_box(problem, walk)
        if walk.empty or run.reason is not None:
            return NoPlans(problem, run)
        first, last = np.array(problem._terms(low)), np.array(problem._terms(high))
        slopes = (last - first) / np.where(high > low, high - low, 1)
        return Walked(problem, run, walk, slopes, float((first - slopes * low).sum()))

    def _judge(self, problem: Any, run: Run) -> Judge:
        if isinstance(problem, ConcaveProgram):
            return lambda rows, _: list(problem._recompute(rows).tolist())
        return super()._judge(problem, run)


def _whole_vertices(problem: Problem, run: Run) -> PlanSource:
    view = as_program(problem)
    form, scale = inequalities_of(view.inner), problem._scales[0]
    if (form.upper > 1).any():
        raise TypeError(f"VertexSequence needs {BINARY}")
    bounds = np.stack([0 * form.upper, form.upper], axis=1)
    polytope = Polytope(len(bounds), form.matrix.T, form.sides, None, None, bounds)
    gains, constant = 1.0 * form.gains[:, 0], float(form.constants[0])
    source = Walked(shell(polytope, True), run, Walk(polytope, run), gains, constant)
    margin, seen = 1e-9 * float(abs(gains).sum()) + 1e-15 * abs(constant), set()

    def convert(rows: Array) -> tuple[Array, Array]:
        whole = np.round(rows).astype(np.int64)
        kept: Any = (abs(rows - whole) < 1e-7).all(axis=1)
        for k in np.flatnonzero(kept):  # vertices that are nearly whole may round to one plan
            kept[k] = whole[k].tobytes() not in seen and run.reserve(100 + whole[k].nbytes)
            seen.add(whole[k].tobytes())
        plans = np.zeros((len(rows), problem._length), np.int64)
        plans[kept] = view.decode(form.decode(whole[kept]))
        return plans, kept

    return Mapped(problem, source, partial(_bound_of_score, scale, margin), convert)


def _bound_of_score(scale: Any, margin: float, score: Number) -> Number:
    bound: Number = (
        scale.sign * score if abs(score) == math.inf else scale.bound(math.floor(score + margin))
    )
    return bound
