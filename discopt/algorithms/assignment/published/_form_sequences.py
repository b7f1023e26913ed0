"""Plan sequences over permutations (V §5)."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Any
from weakref import proxy

import numpy as np

from discopt._arguments import real_argument
from discopt._run import Run
from discopt._types import Array, Number
from discopt.algorithms.assignment._shortest_paths import ShortestPaths
from discopt.algorithms.engine._relaxation_ranking import RelaxationRanking, safe_bound
from discopt.problems import BlackBox, GraphPartition, LinearForm, Problem, QuadraticAssignment
from discopt.problems.assignment._linear_form import are_cycles
from discopt.sequences._mapped import Mapped
from discopt.sequences._permutations import form_plans
from discopt.sequences._rank_and_evaluate import RankAndEvaluate
from discopt.sequences._refined import by_objective
from discopt.sequences._source import PlanSource


def _is_single(problem: Problem) -> bool:
    return isinstance(problem, LinearForm) and len(np.atleast_2d(problem.a)) == 1


@dataclass(frozen=True)
class FormSequence(RelaxationRanking):
    """Lists all permutations by a linear form, and passes over those that are not allowed.

    Emelichev and Komlik's V §5, item 1, through `discopt.sequences.Permutations`. The default for a
    single `LinearForm` that is not cyclic. It counts the ``plans`` listed and ``peak_candidates``;
    for a cyclic form, also those ``evaluated`` and ``accepted``.
    """

    _needs = "a LinearForm with one form"

    def _accepts(self, problem: Problem) -> bool:
        return _is_single(problem)

    def _is_judged(self, problem: Any) -> bool:
        return isinstance(problem, BlackBox) or problem.cyclic or not problem._allowed.all()

    def _relaxed(self, problem: LinearForm, run: Run) -> PlanSource:
        return by_objective(form_plans, problem, run, None)

    def _by_score(self, problem: Any, run: Run, within: Number | None) -> PlanSource:
        plans = super()._by_score if self._is_judged(problem) else form_plans
        return plans(problem, run, within)


def _patched(problem: LinearForm, x: Array) -> Array:
    """Join the cycles of a permutation, each time by the swap that loses least (Karp, 1979)."""
    x, gains = x.astype(np.int64), problem._values[0]
    inside, i = np.zeros(len(x), bool), 0
    while True:
        while not inside[i]:
            inside[i], i = True, x[i]
        if inside.all():
            return x
        one, other = np.flatnonzero(inside)[:, None], np.flatnonzero(~inside)
        change = gains[x[other], one] + gains[x[one], other]
        change -= gains[x[one], one] + gains[x[other], other]
        first, second = np.unravel_index(change.argmax(), change.shape)
        j, k = one[first, 0], other[second]
        x[j], x[k] = x[k], x[j]
        i = x[j]


@dataclass(frozen=True)
class CycleSieve(RelaxationRanking):
    """Ranks the assignments without a fixed point, and keeps the single cycles.

    The default for a cyclic `LinearForm`, with the counters of `ShortestPaths`.
    """

    _needs = "a cyclic LinearForm"

    def _accepts(self, problem: Problem) -> bool:
        return isinstance(problem, LinearForm) and problem.cyclic

    def _scheme(self, problem: Any, run: Run, gap: float, ranking: bool) -> RankAndEvaluate:
        if isinstance(problem, BlackBox):
            return super()._scheme(problem, run, gap, ranking)
        moving = ~np.eye(problem._length, dtype=bool) | (problem._length == 1)
        relaxation = problem._altered(cyclic=False, _allowed=problem._allowed & moving)
        first: list[Array] = []

        def judge(rows: Array, bounds: list[Number]) -> list[Number | None]:
            single = are_cycles(rows).tolist()
            if not (ranking or first or single[0]):
                first.append(_patched(problem, rows[0]))
                scheme.hold(first[0], problem.evaluate(first[0]))
            return [bound if kept else None for bound, kept in zip(bounds, single, strict=True)]

        source = ShortestPaths()._plans(relaxation, run, None)
        own = RankAndEvaluate(problem, run, source, judge, vectorized=True, gap=gap)
        scheme = proxy(own)  # or an abandoned search would wait for a garbage collection
        return own


def _norms(matrix: Array, power: float) -> Array:
    """Of each row; scaled first, so that no power overflows."""
    unit = matrix.max(axis=1) if power > 0 else matrix.min(axis=1)
    norms: Array = unit * ((matrix / unit[:, None]) ** power).sum(axis=1) ** (1 / power)
    return norms


def _first_of_each_cut(problem: GraphPartition, rows: Array) -> tuple[Array, Array]:
    """Of the permutations that make one cut, keep that which sorts each part and the equal ones."""
    parts, holders = problem._sorted_plan(), np.argsort(rows, axis=1)
    kept: Any = ((np.diff(holders, axis=1) > 0) | (np.diff(parts) > 0)).all(axis=1)
    firsts = holders[:, np.cumsum(problem.sizes) - problem.sizes]
    for p, q in combinations(range(len(problem.sizes)), 2):
        kept &= (firsts[:, p] < firsts[:, q]) | (problem.sizes[p] != problem.sizes[q])
    return parts[rows], kept


@dataclass(frozen=True, kw_only=True)
class HolderSequence(RelaxationRanking):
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
    _takes = (QuadraticAssignment, LinearForm, GraphPartition)

    def __post_init__(self) -> None:
        if self.p is not None and not 0.05 <= real_argument(self.p, "p") <= 20:
            raise ValueError(f"p must be from 0.05 to 20, not {self.p}")

    def _relaxed(self, problem: Any, run: Run) -> PlanSource:
        p = self.p or (2 if problem.maximize else 0.5)
        if p == 1 or (p > 1) != problem.maximize:
            raise ValueError(
                f"p must be {'above' if problem.maximize else 'below'} 1 here, not {p}"
            )
        convert = None
        if isinstance(problem, GraphPartition):
            parts, convert = problem._sorted_plan(), partial(_first_of_each_cut, problem)
            a, b = problem.weights / 2, 1.0 * (parts[:, None] != parts)
        elif isinstance(problem, LinearForm):
            a, b = (1.0 * np.atleast_2d(each).T for each in (problem.a, problem.b))
        else:
            a, b = 1.0 * problem.A, 1.0 * problem.B
        # Making every entry positive adds the same amount to every permutation.
        up_a, up_b = (0 if (each > 0).all() else 1 - 2 * each.min() for each in (a, b))
        added = float(up_b * a.sum() + up_a * b.sum() + up_a * up_b * a.size)
        first, second = (
            (_norms(a + up_a, p), _norms(b + up_b, p / (p - 1))) if a.size else (a.sum(1), b.sum(1))
        )
        form = LinearForm(first, second, maximize=problem.maximize)
        size = abs(added) + float((a + up_a).sum() * (b + up_b).max(initial=0))
        margin = (1e-13 if problem.maximize else -1e-13) * size

        def bound_of(total: Number) -> Number:
            shifted = form._scales[0].widen(total) - added + margin
            return total if abs(total) == math.inf else safe_bound(problem, 0, shifted)

        return Mapped(problem, form_plans(form, run, None), bound_of, convert)
