"""The book's plan sequences for concave costs (V §1 and §2)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from discopt._run import Run
from discopt._types import Array, Number
from discopt.algorithms.engine._relaxation_ranking import Evaluator, RelaxationRanking, safe_bound
from discopt.algorithms.mip.published._inequalities import BINARY, inequalities_of
from discopt.algorithms.nonlinear.bindings._searches import surveyed_box
from discopt.problems._instance import Instance, Reformulation
from discopt.problems.knapsack._allocation import free_choice
from discopt.problems.nonlinear._instances import ConcaveProgramInstance, ConcaveSitesInstance
from discopt.problems.nonlinear._polytope import Polytope
from discopt.problems.numbers._scale import Scale
from discopt.sequences._mapped import Mapped
from discopt.sequences._representatives import representative_plans
from discopt.sequences._source import NoPlans, PlanSource
from discopt.sequences._vertices import Walked, vertices_of
from discopt.sequences._walk import Walk


@dataclass(frozen=True)
class ConcaveSequence(RelaxationRanking[ConcaveSitesInstance]):
    """Lists plans by the cost per unit that each site would have if it served everyone.

    Emelichev and Komlik's V §1. It adds the counters ``evaluated`` and ``accepted`` to the
    ``plans`` and ``peak_candidates`` of `discopt.sequences.Representatives`.
    """

    _needs = "a ConcaveLocation or Standardization"
    _takes = ConcaveSitesInstance

    def _relaxed(self, instance: ConcaveSitesInstance, run: Run) -> PlanSource:
        tops = enumerate(instance.load.sum(axis=1).tolist())
        rates = np.array([top and instance.curves.at_amount(i, top) / top for i, top in tops])
        made = rates[:, None] * instance.load
        allowed = (instance.cost < math.inf).T
        if not allowed.any(axis=1).all():
            return NoPlans(instance, run)
        sets = [own[kept] for own, kept in zip((instance.cost + made).T, allowed, strict=True)]
        relaxation, sites = free_choice(sets, False, "sum")._instance, np.nonzero(allowed)[1]
        size = float(np.where(allowed.T, abs(instance.cost) + abs(made), 0).max(0, initial=0).sum())
        return Mapped(
            instance,
            representative_plans(relaxation, run, None),
            lambda total: safe_bound(instance, size, relaxation.scale.widen(total)),
            lambda rows: (sites[rows + relaxation.starts[:-1]], slice(None)),
        )


@dataclass(frozen=True)
class VertexSequence(RelaxationRanking[Instance]):
    """Lists a polytope's vertices by a linear bound: the chord of each variable's cost.

    Emelichev and Komlik's V §2. By its Remark 2 it also takes a binary program, whose plans are the
    whole vertices of its relaxation. The counters are ``evaluated``, ``accepted`` and ``bases``.
    """

    _needs = "a ConcaveProgram, or " + BINARY

    def _accepts(self, instance: Instance) -> bool:
        return isinstance(instance, ConcaveProgramInstance) or instance.is_linear

    def _reformulate(self, instance: Instance) -> Reformulation[Any] | None:
        return None if instance.keys is None else instance.as_program()

    def _relaxed(self, instance: Instance, run: Run) -> PlanSource:
        if not isinstance(instance, ConcaveProgramInstance):
            return _whole_vertices(instance, run)
        walk = Walk(instance.polytope, run)
        low, high = surveyed_box(instance, walk)
        if walk.empty or run.reason is not None:
            return NoPlans(instance, run)
        first, last = np.array(instance.terms(low)), np.array(instance.terms(high))
        slopes = (last - first) / np.where(high > low, high - low, 1)
        return Walked(instance, run, walk, slopes, float((first - slopes * low).sum()))

    def _evaluator(self, instance: Instance, run: Run) -> Evaluator:
        if isinstance(instance, ConcaveProgramInstance):
            return lambda rows, _: list(instance.recompute(rows).tolist())
        return super()._evaluator(instance, run)


def _whole_vertices(instance: Instance, run: Run) -> PlanSource:
    reformulation = instance.as_program()
    form, scale = inequalities_of(reformulation.inner), instance.scale
    if (form.upper > 1).any():
        raise TypeError(f"VertexSequence needs {BINARY}")
    bounds = np.stack([0 * form.upper, form.upper], axis=1)
    polytope = Polytope(len(bounds), form.matrix.T, form.sides, None, None, bounds)
    gains, constant = 1.0 * form.gains[:, 0], float(form.constants[0])
    source = Walked(vertices_of(polytope, True), run, Walk(polytope, run), gains, constant)
    margin, seen = 1e-9 * float(abs(gains).sum()) + 1e-15 * abs(constant), set()

    def convert(rows: Array) -> tuple[Array, Array]:
        whole = np.round(rows).astype(np.int64)
        kept: Any = (abs(rows - whole) < 1e-7).all(axis=1)
        for k in np.flatnonzero(kept):  # vertices that are nearly whole may round to one plan
            kept[k] = whole[k].tobytes() not in seen and run.reserve(100 + whole[k].nbytes)
            seen.add(whole[k].tobytes())
        plans = np.zeros((len(rows), instance.length), np.int64)
        plans[kept] = reformulation.decode(form.decode(whole[kept]))
        return plans, kept

    return Mapped(instance, source, partial(_bound_of_score, scale, margin), convert)


def _bound_of_score(scale: Scale, margin: float, score: Number) -> Number:
    bound: Number = (
        scale.sign * score if abs(score) == math.inf else scale.bound(math.floor(score + margin))
    )
    return bound
