"""A polytope in the standard form of csrc/nonlinear/polytope/tableau.h."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from discopt._types import Array
from discopt.problems.mip._arguments import read_bounds, read_rows


def _normalisers(sizes: Array) -> Array:
    """The powers of two that bring these near 1."""
    factors: Array = np.ldexp(1.0, -np.frexp(sizes)[1].clip(-1000, 1000))
    return factors


class Polytope:
    """From the arguments of `scipy.optimize.linprog`, which it keeps in `given`."""

    def __init__(self, count: int, A_ub: Any, b_ub: Any, A_eq: Any, b_eq: Any, bounds: Any) -> None:
        A_ub, b_ub = read_rows(A_ub, b_ub, "ub", count)
        A_eq, b_eq = read_rows(A_eq, b_eq, "eq", count)
        bounds = read_bounds(bounds, count)
        self.given = {"A_ub": A_ub, "b_ub": b_ub, "A_eq": A_eq, "b_eq": b_eq, "bounds": bounds}
        lower, self.upper = (np.ascontiguousarray(end, np.float64) for end in bounds.T)
        rows = np.vstack([np.asarray(A_eq, float), np.asarray(A_ub, float)])
        sides = np.concatenate([b_eq, b_ub]).astype(float)
        rows[sides == -math.inf], sides[sides == -math.inf] = 0, -1
        self._rows, self._sides = rows[sides < math.inf], sides[sides < math.inf]
        self._equations = len(b_eq)
        # A variable counts up from its lower bound, unless that is so far away as to blur it.
        counted = lower >= -1e4
        self.origin = np.where(counted, lower, 0.0)
        floored, capped = ~counted & (lower > -math.inf), self.upper < math.inf
        limits = np.zeros((floored.sum() + capped.sum(), count))
        places = np.concatenate([np.flatnonzero(floored), np.flatnonzero(capped)])
        limits[np.arange(len(limits)), places] = np.repeat([-1, 1], [floored.sum(), capped.sum()])
        rows = np.vstack([self._rows, limits])
        sides = np.concatenate([self._sides, -lower[floored], self.upper[capped]])
        shifted = sides - rows @ self.origin
        shifted[abs(shifted) <= 1e-13 * (abs(rows) @ abs(self.origin))] = 0

        own = self._rows * _normalisers(abs(self._rows).max(axis=1, initial=0))[:, None]
        self.unit = _normalisers(abs(own).max(axis=0, initial=0))
        factors = _normalisers(abs(rows * self.unit).max(axis=1, initial=0))
        slacks = np.eye(len(rows))[:, self._equations :]
        self.matrix = np.hstack([rows * self.unit * factors[:, None], slacks])
        self.sides = shifted * factors
        self.free = np.append(~counted, np.zeros(slacks.shape[1])).astype(np.int64)

    def holds(self, x: Array) -> bool:
        lower, upper = self.given["bounds"].T
        excess = self._rows @ x - self._sides
        excess[: self._equations] = abs(excess[: self._equations])
        room = 1e-9 * (abs(self._rows) @ (abs(x) + abs(self.origin)))
        slack = 1e-9 * abs(x)
        return bool((excess <= room).all() and ((x + slack >= lower) & (x - slack <= upper)).all())
