"""Any objective or side condition, stated in Python."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from discopt._results import widened
from discopt._types import Array, Number
from discopt.problems.numbers._arrays import as_number

from ._problem import Labels, Problem


class BlackBox(Problem):
    """The plans of a relaxation, judged by your own functions.

    Solvers list the relaxation's plans in order and stop once no later plan can do better, so the
    relaxation's objective must never be worse than the true one: the closer, the faster.

    Parameters
    ----------
    relaxation : Problem
        Supplies the plans, the bounds, and the choice between maximising and minimising.
    objective : callable, optional
        ``objective(x)`` is a plan's true objective; by default, the relaxation's. It is called on
        accepted plans only. An infinitely bad objective rejects the plan.
    accept : callable, optional
        ``accept(x)`` tells whether a plan is allowed.
    vectorized : bool
        If true, both functions get a (k, n) array of plans and return k answers.

    Examples
    --------
    >>> import discopt
    >>> knapsack = discopt.Knapsack([6, 5, 4], [3, 2, 2], 5)
    >>> discopt.solve(BlackBox(knapsack, accept=lambda x: not (x[0] and x[1]))).objective
    10
    """

    relaxation: Problem
    objective: Callable[[Array], Any] | None
    accept: Callable[[Array], Any] | None
    vectorized: bool

    def __init__(
        self,
        relaxation: Problem,
        *,
        objective: Callable[[Array], Any] | None = None,
        accept: Callable[[Array], Any] | None = None,
        vectorized: bool = False,
    ) -> None:
        if not isinstance(relaxation, Problem):
            raise TypeError(f"relaxation must be a problem, not {type(relaxation).__name__}")
        if len(relaxation._scales) > 1:
            raise ValueError("relaxation must have a single objective")
        for name, function in (("objective", objective), ("accept", accept)):
            if function is not None and not callable(function):
                raise TypeError(f"{name} must be callable, not {function!r}")
        self.__dict__.update(
            relaxation=relaxation,
            objective=objective,
            accept=accept,
            vectorized=bool(vectorized),
            maximize=relaxation.maximize,
            _length=relaxation._length,
            _scales=relaxation._scales,
        )

    def evaluate(self, x: Any) -> Any:
        bound = self.relaxation.evaluate(x)
        return bound if self.objective is None else self._true_objectives(self._as_plan(x)[None])[0]

    def is_feasible(self, x: Any) -> bool:
        if not self.relaxation.is_feasible(x):
            return False
        return self.accept is None or self._accepts(self._as_plan(x)[None])[0]

    def _call(self, name: str, rows: Array) -> list[Any]:
        function = getattr(self, name)
        if not self.vectorized:
            return [function(widened(x)) for x in rows]
        answers = np.asarray(function(widened(rows)))
        if answers.shape != (len(rows),):
            raise ValueError(
                f"a vectorized {name} must return one answer per plan: "
                f"shape ({len(rows)},), not {answers.shape}"
            )
        return list(answers.tolist())

    def _accepts(self, rows: Array) -> list[bool]:
        answers = self._call("accept", rows)
        if any(answer is None for answer in answers):
            raise TypeError("accept must return True or False, not None")
        return [bool(answer) for answer in answers]

    def _true_objectives(self, rows: Array) -> list[Number]:
        answers = self._call("objective", rows)
        for i, answer in enumerate(answers):
            if type(answer) not in (int, float) or answer != answer:
                answer = answer[()] if isinstance(answer, np.ndarray) else answer
                try:
                    answers[i] = as_number(answer, "objective")
                except (TypeError, ValueError) as error:
                    raise type(error)(f"{error}, for the plan {rows[i].tolist()}") from None
        return answers

    def _judge(self, rows: Array, bounds: list[Number]) -> list[Number | None]:
        """The true objective of each of the relaxation's plans, or None if it is rejected."""
        verdicts: list[Number | None] = [None] * len(rows)
        kept = list(range(len(rows)))
        if self.accept is not None:
            kept = [i for i, accepted in enumerate(self._accepts(rows)) if accepted]
        if self.objective is None or not kept:
            objectives = [bounds[i] for i in kept]
        else:
            objectives = self._true_objectives(rows if len(kept) == len(rows) else rows[kept])
        sign = 1 if self.maximize else -1
        for i, objective in zip(kept, objectives, strict=True):
            if sign * objective > sign * bounds[i]:
                self._check_excess(rows[i], objective, bounds[i])
            if sign * objective != -math.inf:
                verdicts[i] = objective
        return verdicts

    def _check_excess(self, x: Array, objective: Number, bound: Number) -> None:
        whole = isinstance(objective, int) and isinstance(bound, int)
        if whole or abs(objective - bound) > 1e-9 * abs(bound) + 1e-14 * self._magnitude(x):
            raise ValueError(
                f"the objective {objective} of the plan {x.tolist()} is better than its bound "
                f"{bound}; the relaxation's objective must never be worse than the true one"
            )

    def _magnitude(self, x: Array) -> float:
        return self.relaxation._magnitude(x)

    def _smallest_term(self) -> float:
        return self.relaxation._smallest_term()

    def _check_rankable(self) -> None:
        if self.relaxation._unbounded:
            raise ValueError("the relaxation is unbounded, so it bounds nothing")
        self.relaxation._check_rankable()

    def _labels(self) -> Labels:
        return self.relaxation._labels()

    def _arguments(self) -> dict[str, Any]:
        names = ("relaxation", "objective", "accept", "vectorized")
        return {name: getattr(self, name) for name in names}

    @property
    def _row_type(self) -> np.dtype[Any]:
        return self.relaxation._row_type

    def _as_plan(self, x: Any, name: str = "x") -> Array:
        return self.relaxation._as_plan(x, name)

    def _box(self) -> tuple[Array, Array]:
        return self.relaxation._box()

    def __repr__(self) -> str:
        given = [
            f", {name}={getattr(function, '__name__', type(function).__name__)}"
            for name, function in (("objective", self.objective), ("accept", self.accept))
            if function is not None
        ]
        return f"BlackBox({self.relaxation!r}{''.join(given)})"
