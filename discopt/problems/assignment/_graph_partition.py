"""Cutting a graph into parts of given sizes (Emelichev and Komlik, V §5)."""

from __future__ import annotations

from typing import Any

import numpy as np

from discopt._types import Array
from discopt.problems._problem import Problem, plural, read_senses
from discopt.problems.numbers._arrays import LIMIT, as_numbers, first_where, too_large
from discopt.problems.numbers._scale import WHOLE, fix_reals

from ._instances import PartitionInstance

#: The search's bounds need room beyond the sums themselves.
_HEADROOM = 128


class GraphPartition(Problem):
    """Cut a graph into parts of given sizes, with the least weight on the edges between parts.

    That is also the most weight inside them. A plan `x` holds a part per vertex. Parts of equal
    size are numbered in the order of their first vertices, so a ranking has each cut once.

    Parameters
    ----------
    weights : array_like
        Symmetric, of any signs. The diagonal is ignored.
    sizes : sequence of int
        They add up to the number of vertices.
    maximize : bool
        Whether to look for the heaviest cut instead.

    Examples
    --------
    >>> problem = GraphPartition([[0, 5, 1], [5, 0, 2], [1, 2, 0]], [2, 1])
    >>> problem.evaluate([0, 0, 1]), problem.is_feasible([0, 1, 1])
    (3, False)
    """

    weights: Array
    sizes: Array

    _instance: PartitionInstance

    def __init__(self, weights: Any, sizes: Any, *, maximize: bool = False) -> None:
        weights = weights.toarray() if hasattr(weights, "toarray") else weights
        weights, sizes = as_numbers(weights, "weights"), as_numbers(sizes, "sizes")
        if weights.ndim != 2 or weights.shape[0] != weights.shape[1]:
            raise ValueError(f"weights must be square, not of shape {weights.shape}")
        for i, j in np.argwhere(abs(weights - 1.0 * weights.T) > 1e-12 * abs(weights)):
            raise ValueError(
                f"weights must be symmetric, but weights[{i}][{j}] is {weights[i, j]} and "
                f"weights[{j}][{i}] is {weights[j, i]}"
            )
        if sizes.ndim != 1:
            raise ValueError(f"sizes must have shape (parts,), not {sizes.shape}")
        if (wrong := (sizes < 1) | (sizes % 1 != 0)).any():
            raise ValueError(f"{first_where('sizes', sizes, wrong)}; it must be a count from 1 up")
        if (total := sum(sizes.tolist())) != len(weights):
            raise ValueError(f"sizes add up to {total}, but the graph has {len(weights)} vertices")
        sense, (sign,) = read_senses(maximize, 1)
        upper = np.triu(weights, 1)
        with np.errstate(over="ignore"):
            reach = _HEADROOM * float(abs(1.0 * upper).sum())
        if weights.dtype.kind == "f":
            fixed, scale = fix_reals(upper.ravel(), reach, int((upper != 0).sum()), sign, "weights")
        elif reach < LIMIT:
            fixed, scale = sign * upper, WHOLE[sign]
        else:
            raise too_large(f"{_HEADROOM} times the weights")
        fixed, sizes = fixed.reshape(upper.shape), sizes.astype(np.int64)
        sizes.flags.writeable = False
        edges = np.ascontiguousarray(-(fixed + fixed.T))
        instance = PartitionInstance(len(weights), (scale,), edges, sizes, weights)
        self.__dict__.update(weights=weights, sizes=sizes, maximize=sense, _instance=instance)

    def evaluate(self, x: Any) -> Any:
        return self._instance.evaluate(self._as_plan(x))

    def is_feasible(self, x: Any) -> bool:
        return self._instance.is_feasible(self._as_plan(x))

    def _arguments(self) -> dict[str, Any]:
        return {"weights": self.weights, "sizes": self.sizes, "maximize": self.maximize}

    def __repr__(self) -> str:
        parts = plural(len(self.sizes), "part")
        return f"GraphPartition({self._length} vertices, {parts}, {self._sense_label()})"
