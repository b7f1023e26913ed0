"""The quadratic assignment problem."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from discopt._types import Array
from discopt.problems._problem import Problem, read_senses
from discopt.problems.numbers._arrays import as_numbers, first_where
from discopt.problems.numbers._scale import WHOLE, Scale
from discopt.problems.numbers._scan import decimal_digits, to_fixed

from ._instances import QuadraticInstance

#: The search's bounds need room beyond the sums themselves.
_LIMIT = 2.0**56


def _fix(flow: Array, distance: Array, sign: int) -> tuple[Array, Array, Scale]:
    """Flat arrays in fixed point, whose products add up to minus the score."""
    with np.errstate(over="ignore"):
        total, farthest = float(abs(1.0 * flow).sum()), float(abs(1.0 * distance).max(initial=0))
    size = max(total, 1) * max(farthest, 1)
    if flow.dtype.kind == distance.dtype.kind == "i":
        if size > _LIMIT:
            raise ValueError(
                "the products of A and B can add up to 2**56 or more, the limit of exact integer "
                "arithmetic here; scale them down, or pass floats"
            )
        return -sign * flow, distance, WHOLE[sign]
    if not size < 1e308:
        raise ValueError("the products of A and B can add up to more than a float can hold")
    flow, distance = 1.0 * flow, 1.0 * distance
    first, second = decimal_digits(flow), decimal_digits(distance)
    if first is not None and second is not None and size * 10.0 ** (first + second) <= _LIMIT:
        fixed = to_fixed(flow, -sign * 10.0**first)[0], to_fixed(distance, 10.0**second)[0]
        return *fixed, Scale(sign, first + second)
    # Each factor gets only half the bits, so scores are bounds, and the user's numbers decide.
    shift = len(flow).bit_length() // 2
    first, second = 27 + shift - math.frexp(total)[1], 28 - shift - math.frexp(farthest)[1]
    error = 2 ** (27 + shift) + len(flow) * (2 ** (28 - shift) + 1)
    scale = Scale(sign, 0, first + second, False, False, error, True)
    return to_fixed(flow, -sign, first)[0], to_fixed(distance, 1, second)[0], scale


class QuadraticAssignment(Problem):
    """Find the permutation with the least sum of ``A[i, j] * B[x[i], x[j]]``.

    Parameters
    ----------
    A, B : array_like
        Square and of one size; often flows and distances. Any signs, symmetric or not.
    maximize : bool

    Examples
    --------
    >>> problem = QuadraticAssignment([[0, 3], [1, 0]], [[0, 2], [5, 0]])
    >>> problem.evaluate([0, 1]), problem.evaluate([1, 0])
    (11, 17)
    """

    A: Array
    B: Array

    _instance: QuadraticInstance

    def __init__(self, A: Any, B: Any, *, maximize: bool = False) -> None:
        A, B = as_numbers(A, "A"), as_numbers(B, "B")
        if A.ndim != 2 or A.shape[0] != A.shape[1]:
            raise ValueError(f"A must be square, not of shape {A.shape}")
        if B.shape != A.shape:
            raise ValueError(f"B must have shape {A.shape}, to match A; not {B.shape}")
        sense, (sign,) = read_senses(maximize, 1)
        flow, distance, scale = _fix(A.ravel(), B.ravel(), sign)
        instance = QuadraticInstance(len(A), (scale,), flow, distance, A, B)
        self.__dict__.update(A=A, B=B, maximize=sense, _instance=instance)

    def evaluate(self, x: Any) -> Any:
        plan = self._as_plan(x)
        wrong = (plan < 0) | (plan >= self._length) | (plan != np.floor(plan))
        if wrong.any():
            raise ValueError(
                f"{first_where('x', plan, wrong)}, but there are {self._length} places"
            )
        return self._instance.evaluate(plan)

    def is_feasible(self, x: Any) -> bool:
        return self._instance.is_feasible(self._as_plan(x))

    def _arguments(self) -> dict[str, Any]:
        return {"A": self.A, "B": self.B, "maximize": self.maximize}

    def __repr__(self) -> str:
        return f"QuadraticAssignment({self._length} x {self._length}, {self._sense_label()})"
