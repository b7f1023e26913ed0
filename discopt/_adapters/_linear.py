"""The form that each library's model is read into, and the way from there to a program."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from discopt._types import Array
from discopt.problems.mip._arguments import settled
from discopt.problems.numbers._matrix import SparseMatrix, from_entries

#: How a constraint's expression compares with 0. PuLP has the same codes.
AT_MOST, EQUAL, AT_LEAST = -1, 0, 1
#: A bound or a side of this size is none.
_INFINITE = 1e20


class Unsupported(ValueError):
    """A part of a model that an integer linear program cannot express."""

    def __init__(self, part: str, fault: str = "is not linear") -> None:
        super().__init__(part, fault)

    def __str__(self) -> str:
        return "{} {}, so discopt cannot solve this model".format(*self.args)


@dataclass
class LinearModel:
    """Affine expressions, by compressed rows: first the objectives, and then the constraints."""

    names: list[str]
    bounds: Array  #: (variables, 2), which may cross
    integer: Array
    maximize: list[bool]  #: per objective
    senses: Array  #: per constraint
    lengths: Array  #: per expression
    constants: Array  #: per expression
    columns: Array  #: per term; a variable may recur within an expression
    coefficients: Array  #: per term
    describe: Callable[[int], str]  #: what a message calls an expression

    def arguments(self) -> dict[str, Any]:
        """Those of an equal `IntegerProgram`."""
        self._check_numbers()
        objectives = len(self.maximize)
        senses = np.append(np.zeros(objectives, np.int64), self.senses)
        is_objective = np.arange(len(senses)) < objectives
        signs = np.where(senses == AT_LEAST, -1, 1)
        sides = 0 - signs * self.constants
        equal = (senses == EQUAL) & ~is_objective
        below = (senses != EQUAL) & (sides < _INFINITE)
        never = (below | equal) & (abs(sides) >= _INFINITE)
        below, equal = below & ~never, equal & ~never
        lower, upper = settled(*self.bounds.T)
        empty = (lower > upper) | (lower >= _INFINITE) | (upper <= -_INFINITE)
        bounds = np.stack([lower, upper], axis=1)
        bounds[empty] = 0
        # A program refuses such bounds and sides, so the row 0 <= -1 stands for them.
        contradictions = int(empty.any() or never.any())
        costs, constants = _whole_if_small(
            self._matrix(is_objective, signs).toarray(), self.constants[:objectives], bounds
        )
        return {
            "c": costs[0] if objectives == 1 else costs,
            "A_ub": self._matrix(below, signs, contradictions),
            "b_ub": np.append(sides[below], np.full(contradictions, -1)),
            "A_eq": self._matrix(equal, signs),
            "b_eq": sides[equal],
            "bounds": bounds,
            "integrality": self.integer.astype(np.int64),
            "maximize": self.maximize[0] if objectives == 1 else self.maximize,
            "constant": constants[0] if objectives == 1 else constants,
            "names": _distinct(self.names),
        }

    def values_at(self, x: Array) -> Array:
        """The value of each expression."""
        owners = np.repeat(np.arange(len(self.lengths)), self.lengths)
        terms = 1.0 * self.coefficients * x[self.columns]
        values: Array = np.bincount(owners, terms, len(self.lengths)) + self.constants
        return values

    def _matrix(self, kept: Array, signs: Array, empty_rows: int = 0) -> SparseMatrix:
        terms, lengths = np.repeat(kept, self.lengths), self.lengths[kept]
        rows = np.repeat(np.arange(len(lengths)), lengths)
        data = self.coefficients[terms] * signs[kept][rows]
        shape = len(lengths) + empty_rows, len(self.names)
        return from_entries(rows, self.columns[terms], data, shape)

    def _check_numbers(self) -> None:
        for term in np.flatnonzero(~np.isfinite(self.coefficients)):
            owner = int(np.searchsorted(np.cumsum(self.lengths), term, "right"))
            raise ValueError(
                f"in {self.describe(owner)}, the coefficient of {self.names[self.columns[term]]} "
                f"is {self.coefficients[term]}; it must be a finite number"
            )
        wrong = np.isnan(self.constants)
        wrong[: len(self.maximize)] |= np.isinf(self.constants[: len(self.maximize)])
        for i in np.flatnonzero(wrong):
            raise ValueError(f"{self.describe(int(i))} has the constant {self.constants[i]}")
        for j in np.flatnonzero(np.isnan(self.bounds).any(axis=1)):
            raise ValueError(f"a bound of {self.names[j]} is nan")


class Adapter:
    """One library's model: its `linear` form, and the way back to its variables."""

    linear: LinearModel
    auxiliaries = 0  #: how many of the last columns the library added itself

    def load(self, x: Array) -> None:
        """Give the model's variables these values."""
        raise NotImplementedError

    def positions(self, item: Any) -> list[int] | None:
        """See `ModelProgram._positions_of`."""
        raise NotImplementedError


def as_array(numbers: Sequence[Any]) -> Array:
    """Floats, unless they would round integers."""
    floats = np.fromiter(numbers, np.float64, len(numbers))
    if 2**53 <= abs(floats).max(initial=0) < 2**63 and (floats == np.floor(floats)).all():
        return np.fromiter(map(int, numbers), np.int64, len(numbers))
    return floats


def as_bounds(lower: Sequence[Any], upper: Sequence[Any]) -> Array:
    """None means no bound."""
    lows = [-math.inf if low is None else low for low in lower]
    highs = [math.inf if high is None else high for high in upper]
    return np.array([lows, highs], np.float64).T


def distinct_objects(items: list[Any]) -> tuple[list[Any], Array]:
    """The objects among these, each once, and the place of each item among them."""
    addresses = np.fromiter(map(id, items), np.uintp, len(items))
    distinct, places = np.unique(addresses, return_inverse=True)
    examples = np.empty(len(distinct), np.int64)
    examples[places] = np.arange(len(items))
    return [items[k] for k in examples.tolist()], places


def foreign(name: str) -> ValueError:
    return ValueError(f"the variable {name} belongs to another model")


def not_variables(item: Any) -> TypeError:
    return TypeError(f"expected variables of the model, not this {type(item).__name__}")


def _whole_if_small(costs: Array, constants: Array, bounds: Array) -> tuple[Array, Array]:
    """Integers give integer objectives, but unlike floats are refused if a total could overflow."""
    numbers = np.column_stack([costs, constants])
    reach = np.where(abs(bounds) < _INFINITE, abs(bounds), 2.0**31).max(axis=1, initial=1)
    if (numbers == np.floor(numbers)).all() and (abs(numbers) @ np.append(reach, 1) < 2**61).all():
        return costs.astype(np.int64), constants.astype(np.int64)
    return costs, constants


def _distinct(names: list[str]) -> list[str]:
    """Where variables share a name, the later ones get ``#2``, ``#3`` and so on."""
    if len(set(names)) == len(names):
        return names
    uses: dict[str, int] = {}
    numbered = []
    for name in names:
        uses[name] = uses.get(name, 0) + 1
        numbered.append(name if uses[name] == 1 else f"{name}#{uses[name]}")
    return _distinct(numbered)
