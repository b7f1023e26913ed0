"""Linear forms over permutations (Emelichev and Komlik, V §5)."""

from __future__ import annotations

from typing import Any

import numpy as np

from discopt._types import Array
from discopt.problems._problem import plural, read_senses
from discopt.problems.numbers._arrays import LIMIT, as_numbers, too_large
from discopt.problems.numbers._scan import decimal_digits

from ._cost_table import CostTable
from ._instances import FormInstance


def _products(a: Array, b: Array) -> Array:
    with np.errstate(over="ignore", invalid="ignore"):
        sizes = abs(1.0 * a.T) @ abs(1.0 * b)
    if a.dtype.kind == b.dtype.kind == "i" and (sizes >= LIMIT).any():
        raise too_large("the products of a and b")
    if not (sizes < 1e300).all():
        raise ValueError("the products of a and b are more than a float can hold")
    table: Array = a.T @ b
    if table.dtype.kind == "f":
        first, second = (decimal_digits(1.0 * each.ravel()) for each in (a, b))
        if first is not None and second is not None and first + second < 20:
            short = sizes.max(initial=0) * 10.0 ** (first + second) < 1e14
            table = np.round(table, first + second) if short else table
    table.flags.writeable = False
    return table


class LinearForm(CostTable):
    """Find the permutation `x` with the least sum of ``a[i] * b[x[i]]``.

    For a set of permutations of your own, put it in a `BlackBox`.

    Parameters
    ----------
    a, b : array_like
        Shape (n,), or (r, n) for the sum of r forms.
    maximize : bool
    cyclic : bool
        Allow only the permutations that are a single cycle.

    Examples
    --------
    >>> problem = LinearForm([1, 2, 3], [4, 5, 6], cyclic=True)
    >>> problem.evaluate([2, 0, 1]), problem.is_feasible([2, 1, 0])
    (29, False)
    """

    a: Array
    b: Array
    cyclic: bool

    _instance: FormInstance

    def __init__(self, a: Any, b: Any, *, maximize: bool = False, cyclic: bool = False) -> None:
        a, b = as_numbers(a, "a"), as_numbers(b, "b")
        if a.ndim not in (1, 2):
            raise ValueError(f"a must have shape (n,) or (forms, n), not {a.shape}")
        if b.shape != a.shape:
            raise ValueError(f"b must have shape {a.shape}, to match a; not {b.shape}")
        forms = np.atleast_2d(a), np.atleast_2d(b)
        costs, sense = _products(*forms), read_senses(maximize, 1)[0]
        fields = self._take_costs(costs, costs[None], sense, FormInstance.headroom)
        instance = FormInstance(*fields, False, *forms, bool(cyclic))
        self.__dict__.update(a=a, b=b, cyclic=bool(cyclic), _instance=instance)

    def _arguments(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("a", "b", "maximize", "cyclic")}

    def __repr__(self) -> str:
        parts = [f"size {self._length}", *[plural(len(self.a), "form")] * (self.a.ndim == 2)]
        return f"LinearForm({', '.join(parts + ['cyclic'] * self.cyclic)}, {self._sense_label()})"
