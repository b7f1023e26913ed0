"""Plan sequences over permutations (V §5)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any

import numpy as np

from discopt._arguments import real_argument
from discopt._margins import Margin
from discopt._run import Run
from discopt._types import Array, Number
from discopt.algorithms.engine._relaxation_ranking import RelaxationRanking, safe_bound
from discopt.problems import LinearForm
from discopt.problems._instance import Instance
from discopt.problems.assignment._instances import (
    FormInstance,
    PartitionInstance,
    QuadraticInstance,
)
from discopt.sequences._mapped import Mapped
from discopt.sequences._permutations import form_plans
from discopt.sequences._refined import by_objective
from discopt.sequences._source import PlanSource


@dataclass(frozen=True)
class FormSequence(RelaxationRanking[FormInstance]):
    """Lists all permutations by a linear form, and passes over those that are not allowed.

    Emelichev and Komlik's V §5, item 1, through `discopt.sequences.Permutations`. The default for a
    single `LinearForm` that is not cyclic. It counts the ``plans`` listed and ``peak_candidates``;
    for a cyclic form, also those ``evaluated`` and ``accepted``.
    """

    _needs = "a LinearForm with one form"

    def _accepts(self, instance: Instance) -> bool:
        return isinstance(instance, FormInstance) and len(instance.a) == 1

    def _evaluates(self, instance: Instance) -> bool:
        if isinstance(instance, FormInstance):
            return instance.cyclic or not instance.allowed.all()
        return True

    def _relaxed(self, instance: FormInstance, run: Run) -> PlanSource:
        return by_objective(form_plans, instance, run, None)

    def _by_score(self, instance: FormInstance, run: Run, within: Margin | None) -> PlanSource:
        plans = super()._by_score if self._evaluates(instance) else form_plans
        return plans(instance, run, within)


def _norms(matrix: Array, power: float) -> Array:
    """Of each row; scaled first, so that no power overflows."""
    unit = matrix.max(axis=1) if power > 0 else matrix.min(axis=1)
    norms: Array = unit * ((matrix / unit[:, None]) ** power).sum(axis=1) ** (1 / power)
    return norms


def _first_of_each_cut(instance: PartitionInstance, rows: Array) -> tuple[Array, Array]:
    """Of the permutations that make one cut, keep that which sorts each part and the equal ones."""
    parts, holders = instance.sorted_plan(), np.argsort(rows, axis=1)
    kept: Any = ((np.diff(holders, axis=1) > 0) | (np.diff(parts) > 0)).all(axis=1)
    firsts = holders[:, np.cumsum(instance.sizes) - instance.sizes]
    for p, q in combinations(range(len(instance.sizes)), 2):
        kept &= (firsts[:, p] < firsts[:, q]) | (instance.sizes[p] != instance.sizes[q])
    return parts[rows], kept


@dataclass(frozen=True, kw_only=True)
class HolderSequence(RelaxationRanking[QuadraticInstance | FormInstance | PartitionInstance]):
    """Lists permutations by the linear form that Hölder's inequality gives as a bound.

    Emelichev and Komlik's V §5, items 2 to 4. The bound is weak, so expect most permutations to be
    listed. It has the counters of `FormSequence`.

    Parameters
    ----------
    p : float, optional
        The exponent for the first matrix: between 0 and 1 to minimise, and above 1 to maximise.
        By default 0.5 or 2.
    """

    p: float | None = None

    _needs = "a QuadraticAssignment, LinearForm or GraphPartition"
    _takes = (QuadraticInstance, FormInstance, PartitionInstance)

    def __post_init__(self) -> None:
        if self.p is not None and not 0.05 <= real_argument(self.p, "p") <= 20:
            raise ValueError(f"p must be from 0.05 to 20, not {self.p}")

    def _relaxed(
        self, instance: QuadraticInstance | FormInstance | PartitionInstance, run: Run
    ) -> PlanSource:
        p = self.p or (2 if instance.maximize else 0.5)
        if p == 1 or (p > 1) != instance.maximize:
            raise ValueError(
                f"p must be {'above' if instance.maximize else 'below'} 1 here, not {p}"
            )
        convert = None
        if isinstance(instance, PartitionInstance):
            parts, convert = instance.sorted_plan(), partial(_first_of_each_cut, instance)
            a, b = instance.weights / 2, 1.0 * (parts[:, None] != parts)
        elif isinstance(instance, FormInstance):
            a, b = 1.0 * instance.a.T, 1.0 * instance.b.T
        else:
            a, b = 1.0 * instance.A, 1.0 * instance.B
        # Making every entry positive adds the same amount to every permutation.
        up_a, up_b = (0 if (each > 0).all() else 1 - 2 * each.min() for each in (a, b))
        added = float(up_b * a.sum() + up_a * b.sum() + up_a * up_b * a.size)
        first, second = (
            (_norms(a + up_a, p), _norms(b + up_b, p / (p - 1))) if a.size else (a.sum(1), b.sum(1))
        )
        form = LinearForm(first, second, maximize=instance.maximize)._instance
        size = abs(added) + float((a + up_a).sum() * (b + up_b).max(initial=0))
        margin = (1e-13 if instance.maximize else -1e-13) * size

        def bound_of(total: Number) -> Number:
            shifted = form.scale.widen(total) - added + margin
            return total if abs(total) == math.inf else safe_bound(instance, 0, shifted)

        return Mapped(instance, form_plans(form, run, None), bound_of, convert)
