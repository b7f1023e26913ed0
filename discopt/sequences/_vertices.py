"""The vertices of a polytope, in order (V §2)."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from discopt._results import Plan
from discopt._run import Run
from discopt._types import Array, Batch
from discopt.problems._instance import Instance
from discopt.problems._problem import read_senses
from discopt.problems.nonlinear._instances import PolytopeInstance
from discopt.problems.nonlinear._polytope import Polytope
from discopt.problems.numbers._arrays import as_numbers
from discopt.problems.numbers._floating import FLOATING

from ._source import PlanSource
from ._walk import Walk


def vertices_of(polytope: Polytope, maximize: bool) -> PolytopeInstance:
    return PolytopeInstance(len(polytope.origin), (FLOATING[1 if maximize else -1],), polytope)


class Walked(PlanSource):
    """The vertices by ``constant + costs @ x``, in the direction of `instance`."""

    def __init__(
        self, instance: Instance, run: Run, walk: Walk, costs: Array, constant: float = 0
    ) -> None:
        super().__init__(instance, run)
        self._walk, self._costs, self._constant = walk, costs, constant
        walk.start(-1.0 * costs if instance.maximize else costs)

    def take(self, count: int) -> Batch:
        rows = self._walk.take(count)
        objectives = rows @ self._costs + self._constant
        if len(rows):
            self.bound = objectives.item(-1)
        elif self.run.reason is None:
            self.bound = -math.inf if self.instance.maximize else math.inf
        return rows, objectives


class Vertices:
    """The vertices of a bounded polytope, each once, in order of ``c @ x``.

    The next vertex is a neighbour of an earlier one (Emelichev and Komlik, V §2). The tableau is
    dense and in floating point, and vertices within about a relative 1e-10 count as one. A vertex
    on many more faces than it needs has very many bases, and all are visited.

    Parameters
    ----------
    c, A_ub, b_ub, A_eq, b_eq, bounds
        As in `scipy.optimize.linprog`. Variables run from 0 up by default.
    maximize : bool
        Whether the largest comes first.

    Examples
    --------
    >>> [plan.x.tolist() for plan in Vertices([1, 2], [[1, 1]], [3], bounds=(0, 2))]
    [[0.0, 0.0], [2.0, 0.0], [0.0, 2.0], [2.0, 1.0], [1.0, 2.0]]
    """

    _maximize = False  # for older pickles, which do not hold it

    def __init__(
        self,
        c: Any,
        A_ub: Any = None,
        b_ub: Any = None,
        A_eq: Any = None,
        b_eq: Any = None,
        *,
        bounds: Any = (0, None),
        maximize: bool = False,
    ) -> None:
        self._costs = 1.0 * as_numbers(c, "c")
        if self._costs.ndim != 1:
            raise ValueError(f"c must have shape (n,), not {self._costs.shape}")
        self._polytope = Polytope(len(self._costs), A_ub, b_ub, A_eq, b_eq, bounds)
        self._maximize = read_senses(maximize, 1)[1] == [1]

    def __iter__(self) -> Iterator[Plan]:
        run, instance = Run(), vertices_of(self._polytope, self._maximize)
        return iter(Walked(instance, run, Walk(self._polytope, run), self._costs))
