"""The generalised assignment problem."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .._types import Array, Number
from ._allocation_rows import fix_values, fix_weights
from ._numbers import LIMIT, as_numbers, first_where, too_large
from ._problem import Problem, plural, read_senses
from ._scale import add_rows


class GeneralizedAssignment(Problem):
    """Give each job to one agent, so that every agent's jobs fit its capacity.

    A plan `x` holds an agent per job.

    Parameters
    ----------
    costs : array_like
        Shape (agents, jobs), or (q, agents, jobs) for q objectives. An infinitely bad cost
        forbids the pair.
    weights : array_like
        Shape (agents, jobs), or (agents, jobs, resources).
    capacity : number or array_like
        One for all agents, or shape (agents,), or (agents, resources).
    maximize : bool, or one per objective

    Examples
    --------
    >>> problem = GeneralizedAssignment([[4, 1, 3], [2, 5, 6]], [[2, 2, 2], [1, 3, 3]], [4, 3])
    >>> problem.evaluate([1, 0, 0]), problem.is_feasible([0, 0, 0])
    (6, False)
    """

    costs: Array
    weights: Array
    capacity: Array

    _allowed: Array  #: bool, (agents, jobs)
    _values: tuple[Array, ...]  #: fixed point, (agents, jobs) per objective
    _weights: Array  #: fixed point, (resources, agents, jobs)
    _capacities: Array  #: (resources, agents)

    def __init__(self, costs: Any, weights: Any, capacity: Any, *, maximize: Any = False) -> None:
        costs, weights = as_numbers(costs, "costs", infinite=True), as_numbers(weights, "weights")
        capacity = as_numbers(capacity, "capacity", infinite=True)
        agents, jobs = _check_shapes(costs, weights, capacity)
        tables = costs if costs.ndim == 3 else costs[None]
        maximize, signs = read_senses(maximize, len(tables))
        endless = tables == np.reshape(signs, (-1, 1, 1)) * math.inf
        if endless.any():
            wrong = first_where("costs", costs, endless.reshape(costs.shape))
            raise ValueError(
                f"{wrong}; only an infinitely bad cost, which forbids a pair, is allowed"
            )
        allowed = np.isfinite(tables).all(axis=0)
        starts = np.arange(jobs + 1) * agents
        objectives = [
            fix_values(np.where(allowed, table, 0).T.ravel(), starts, sign, "costs")
            for table, sign in zip(tables, signs, strict=True)
        ]
        loads = np.moveaxis(weights, 2, 0) if weights.ndim == 3 else weights[None]
        limits = np.broadcast_to(capacity.T, loads.shape[:2])
        fixed, capacities = _fix_loads(loads, limits)
        self.__dict__.update(
            costs=costs,
            weights=weights,
            capacity=capacity,
            maximize=maximize,
            _length=jobs,
            _allowed=allowed,
            _values=tuple(row.reshape(jobs, agents).T.copy() for row, _ in objectives),
            _scales=tuple(scale for _, scale in objectives),
            _weights=fixed,
            _capacities=capacities,
        )

    def _misfits(self, plan: Array) -> Array:
        wrong: Array = (plan < 0) | (plan >= len(self._allowed)) | (plan != np.floor(plan))
        return wrong

    def evaluate(self, x: Any) -> Any:
        plan, jobs = self._as_plan(x), np.arange(self._length)
        for job in np.flatnonzero(self._misfits(plan)):
            agents = plural(len(self._allowed), "agent")
            raise ValueError(f"x[{job}] is {plan[job]}, but the problem has {agents}")
        tables = self.costs if self.costs.ndim == 3 else self.costs[None]
        totals: list[Number] = [
            scale.objective(int(scores[plan, jobs].sum()))
            if scale.exact and self._allowed[plan, jobs].all()
            else add_rows(table[plan, jobs][None], scale).item(0)
            for table, scores, scale in zip(tables, self._values, self._scales, strict=True)
        ]
        return totals[0] if self.costs.ndim == 2 else np.array(totals)

    def is_feasible(self, x: Any) -> bool:
        plan = self._as_plan(x)
        if self._misfits(plan).any():
            return False
        chosen = plan == np.arange(len(self._allowed))[:, None]
        loads = (self._weights * chosen).sum(axis=2)
        return bool(self._allowed[chosen].all() and (loads <= self._capacities).all())

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("costs", "weights", "capacity", "maximize")}

    def _box(self) -> tuple[Array, Array]:
        return np.zeros(self._length, np.int64), np.full(self._length, len(self._allowed) - 1)

    def _within(self, lower: Array, upper: Array) -> Problem:
        agents = np.arange(len(self._allowed))[:, None]
        return self._altered(_allowed=self._allowed & (agents >= lower) & (agents <= upper))

    def _terms(self, rows: Array) -> Array:
        terms: Array = self.costs.reshape(self._allowed.shape)[rows, np.arange(self._length)]
        return terms

    def _score(self, x: Array) -> int:
        return int(self._values[0][x, np.arange(self._length)].sum())

    def _points(self, rows: Array) -> Array:
        jobs = np.arange(self._length)
        return np.stack([scores[rows, jobs].sum(axis=1) for scores in self._values], axis=1)

    def _recompute(self, rows: Array) -> Array:
        return add_rows(self._terms(rows), self._scales[0])

    def _magnitude(self, x: Array) -> float:
        return float(abs(self._terms(x)).sum())

    def _smallest_term(self) -> float:
        return float(abs(self.costs[self.costs != 0]).min(initial=1e300))

    def _sharpened(self, x: Array) -> Problem:
        size = 1e3 * max(self._magnitude(x), self._smallest_term())
        clipped = np.maximum(self.costs, -size) if self.maximize else np.minimum(self.costs, size)
        clipped = np.where(np.isfinite(self.costs), clipped, self.costs)
        if np.array_equal(clipped, self.costs):
            return self
        return GeneralizedAssignment(**{**self._arguments(), "costs": clipped})

    def __repr__(self) -> str:
        parts = [plural(len(self._allowed), "agent"), plural(self._length, "job")]
        if len(self._weights) > 1:
            parts.append(plural(len(self._weights), "resource"))
        return f"GeneralizedAssignment({', '.join(parts)}, {self._goal()})"


def _check_shapes(costs: Array, weights: Array, capacity: Array) -> tuple[int, int]:
    if costs.ndim not in (2, 3) or 0 in costs.shape[:-1]:
        raise ValueError(
            f"costs must have shape (agents, jobs) or (objectives, agents, jobs), not {costs.shape}"
        )
    agents, jobs = costs.shape[-2:]
    if weights.ndim > 3 or weights.shape[:2] != (agents, jobs) or weights.shape[2:] == (0,):
        raise ValueError(
            f"weights must have shape ({agents}, {jobs}) or ({agents}, {jobs}, resources), "
            f"to match costs; not {weights.shape}"
        )
    shape = (agents, *weights.shape[2:])
    if capacity.shape not in ((), shape) and (capacity.shape, shape) != ((agents,), (agents, 1)):
        raise ValueError(f"capacity must be a number or have shape {shape}, not {capacity.shape}")
    return agents, jobs


def _fix_loads(loads: Array, limits: Array) -> tuple[Array, Array]:
    """Each agent's weights of a resource have their own scale."""
    fixed, capacities = np.empty(loads.shape, np.int64), np.empty(limits.shape, np.int64)
    if loads.dtype.kind == limits.dtype.kind == "i":
        if (abs(1.0 * loads).sum(axis=2) >= LIMIT * (1 - 1e-9)).any():
            raise too_large("weights")
        fixed[:], capacities[:] = loads, np.clip(limits, -LIMIT, LIMIT)
        return fixed, capacities
    jobs = loads.shape[2]
    for place in np.ndindex(limits.shape):
        # As an allocation in which each job is taken or not.
        options = np.stack([np.zeros_like(loads[place]), loads[place]], axis=1).ravel()
        row, _, _, high = fix_weights(2 * np.arange(jobs + 1), options, limits[place].item(), "<=")
        fixed[place], capacities[place] = row[1::2], high
    return fixed, capacities
