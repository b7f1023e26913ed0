"""What all problems have in common."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn, TypeVar

import numpy as np

from discopt._types import Array, Number
from discopt.problems.numbers._arrays import as_numbers

if TYPE_CHECKING:
    from discopt.problems.numbers._scale import Scale

P = TypeVar("P", bound="Problem")


class Labels(NamedTuple):
    """The user's names for the entries of a plan, and for each entry's values. Entries beyond the
    last name are not the user's, and are not shown."""

    entries: Sequence[Any] | None = None
    options: Sequence[Any] | None = None


class Problem:
    """The base of all problem classes: immutable, picklable, and checked when built.

    Attributes
    ----------
    maximize : bool or tuple of bool
        Whether a larger objective is better; a tuple if that was given for each of several.
    """

    maximize: Any

    # What solvers see. Subclasses fill these in through __dict__.
    _length: int  #: of a plan
    _scales: tuple[Scale, ...]  #: one per objective
    _values: tuple[Array, ...]  #: fixed point, per objective
    _unbounded = False
    #: If not None: from a plan, an object whose attributes and printed form the plan takes on.
    _details: Any = None
    _origin: Array | int = 0  #: see `_within`
    _ceiling: int | None = None  #: of such a part, where it is known: no plan scores more

    def evaluate(self, x: Any) -> Any:
        """The objective of a plan, feasible or not; an array of them if there are several."""
        raise NotImplementedError

    def is_feasible(self, x: Any) -> bool:
        """Whether a plan meets every condition."""
        raise NotImplementedError

    def _arguments(self) -> dict[str, Any]:
        """Keywords that build an equal problem."""
        raise NotImplementedError

    def _labels(self) -> Labels:
        return Labels(self.__dict__.get("names"))

    def _score(self, x: Array) -> int:
        """A feasible plan's objective in fixed point."""
        raise NotImplementedError

    def _points(self, rows: Array) -> Array:
        """The same for several plans and every objective."""
        raise NotImplementedError

    def _recompute(self, rows: Array) -> Array:
        """The objectives of feasible plans, from the user's own numbers."""
        raise NotImplementedError

    def _magnitude(self, x: Array) -> float:
        """The size of the terms of a plan's objective, which its rounding error depends on."""
        raise NotImplementedError

    def _smallest_term(self) -> float:
        """The least magnitude that a term of the objective can have, other than 0."""
        raise NotImplementedError

    def _identities(self, rows: Array) -> Array:
        """The columns in which plans differ."""
        return rows

    def _fallback(self) -> tuple[Array, int | None]:
        """A new plan for a search to overwrite, and its score if it is known to be feasible."""
        return np.zeros(self._length, np.int64), None

    def _why_infeasible(self, is_solvable: Callable[[Problem], bool | None]) -> str | None:
        """`is_solvable` tells whether another problem has a plan; None if time ran out."""
        return None

    def _check_rankable(self) -> None:
        if self._unbounded:
            raise ValueError("the problem is unbounded, so its plans cannot be ranked")

    def _sharpened(self, x: Array) -> Problem:
        """A problem with the same plans and a finer scale. No plan is worse in it, and those that
        are then as good as `x` have their true objectives."""
        return self

    def _box(self) -> tuple[Array, Array]:
        """The least and the greatest value of each entry of a plan."""
        raise NotImplementedError

    def _within(self, lower: Array, upper: Array) -> Problem:
        """For a solver only: the plans of a box, less its `_origin`, with scores shifted alike."""
        raise TypeError(f"subset cannot be used with a {type(self).__name__}")

    def _altered(self: P, **fields: Any) -> P:
        problem = object.__new__(type(self))
        problem.__dict__.update(self.__dict__, **fields)
        return problem

    @cached_property
    def _row_type(self) -> np.dtype[Any]:
        """The narrowest signed type that holds every feasible plan."""
        lower, upper = self._box()
        return np.min_scalar_type(min(int(lower.min(initial=0)), -int(upper.max(initial=0)) - 1))

    def _objectives(self, rows: Array, scores: Array) -> Array:
        scale = self._scales[0]
        if scale.exact:
            return scale.objectives(scores)
        step = max(1, 2**17 // max(self._length, 1))
        parts = [self._recompute(rows[i : i + step]) for i in range(0, max(len(rows), 1), step)]
        return np.concatenate(parts)

    def _objective(self, x: Array, score: int) -> Number:
        scale = self._scales[0]
        return scale.objective(score) if scale.exact else self._recompute(x[None]).item(0)

    def _as_plan(self, x: Any, name: str = "x") -> Array:
        """Numbers of the right shape: int64 if they are all whole."""
        plan = as_numbers(x, name)
        if plan.shape != (self._length,):
            raise ValueError(f"{name} must have shape ({self._length},), not {plan.shape}")
        if plan.dtype.kind == "f" and ((plan == np.floor(plan)) & (abs(plan) < 2**62)).all():
            return plan.astype(np.int64)
        return plan

    def _sense_label(self) -> str:
        if len(self._scales) > 1:
            return plural(len(self._scales), "objective")
        return "max" if self.maximize else "min"

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable; build a new one")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"a {type(self).__name__} is immutable; build a new one")

    def __reduce__(self) -> tuple[Any, ...]:
        return _rebuild, (type(self), self._arguments())


def _rebuild(kind: type[Problem], arguments: dict[str, Any]) -> Problem:
    # Pickles name this function, so it cannot move.
    return kind(**arguments)


def read_senses(maximize: Any, count: int) -> tuple[bool | tuple[bool, ...], list[int]]:
    """`maximize` as it will be shown, and the sign that makes more better in each objective."""
    single = isinstance(maximize, str) or np.ndim(maximize) == 0
    senses = [maximize] * count if single else list(maximize)
    for i, sense in enumerate(senses):
        if not isinstance(sense, (bool, np.bool_)):
            name = "maximize" if single else f"maximize[{i}]"
            raise TypeError(f"{name} must be True or False, not {sense!r}")
    if len(senses) != count:
        raise ValueError(f"maximize needs one entry per objective: {count}, not {len(senses)}")
    shown = bool(senses[0]) if single or count == 1 else tuple(map(bool, senses))
    return shown, [1 if sense else -1 for sense in senses]


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}" + ("" if count == 1 else "s")
