"""One concave cost per site or variable. See csrc/nonlinear/concave/curves.h."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import Any

import numpy as np

from discopt._types import Array, Number
from discopt.problems.numbers._arrays import as_number

from ._costs import Cost, FixedCharge

_SURVEYED, _REMEMBERED = 512, 20_000


class CheckedConcave:
    """A user's cost function. Every value that it gives is checked against its neighbours'."""

    def __init__(self, function: Callable[[Any], Any], name: str) -> None:
        self._function, self._name = function, name
        self._points: list[tuple[float, float]] = []
        self.whole = False  #: it is called with ints

    def unchecked(self, x: Number) -> float:
        amount = int(x) if self.whole else x
        value = self._function(amount)
        if type(value) is not float:
            value = value[()] if isinstance(value, np.ndarray) else value
            value = float(as_number(value, f"{self._name}({amount})"))
        if not abs(value) < 1e300:
            raise ValueError(f"{self._name}({amount}) is {value}; it must be a finite number")
        return value

    def __call__(self, x: float) -> float:
        points = self._points
        place = bisect_left(points, (x,))
        for known, value in points[place : place + 1]:
            if known == x:
                return value
        return self.note(x, self.unchecked(x))

    def note(self, x: float, value: float) -> float:
        points = self._points
        place = bisect_left(points, (x,))
        near = sorted(
            {*points[max(place - 2, 0) : place + 2], *points[:1], *points[-1:], (x, value)}
        )
        size = max(abs(y) for _, y in near + points[len(points) // 2 :][:1])
        for (a, left), (b, middle), (c, right) in zip(near, near[1:], near[2:], strict=False):
            line = left + (right - left) * ((b - a) / (c - a))
            if line - middle > 1e-10 * max(abs(left), abs(right)) + 1e-14 * size:
                raise ValueError(
                    f"{self._name} is not concave: its value {middle:.12g} at {b:.12g} lies under "
                    f"the line from {left:.12g} at {a:.12g} to {right:.12g} at {c:.12g}"
                )
        if len(points) < _REMEMBERED:
            # Another thread may have inserted meanwhile; `near` is sorted again for that reason.
            points.insert(place, (x, value))
        return value

    def survey(self, low: float, high: float) -> None:
        places = np.linspace(low, high, _SURVEYED + 1)
        places = np.unique(np.round(places) if self.whole else places).tolist()
        for x in (low, high, places[len(places) // 2], *places):
            self(x)


class Curves:
    """`given` holds a cost, a callable or, for a cost per unit, a number for each."""

    def __init__(self, costs: Any, count: int | None, what: str) -> None:
        if callable(costs) and count is not None:
            costs = [costs] * count
        if isinstance(costs, (str, dict, set)) or not hasattr(costs, "__len__"):
            raise TypeError(f"costs must be a sequence with a cost for each {what}, not {costs!r}")
        if count is not None and len(costs) != count:
            raise ValueError(f"costs needs one cost per {what}: {count}, not {len(costs)}")
        self.given = tuple(
            cost if callable(cost) else as_number(cost, f"costs[{i}]")
            for i, cost in enumerate(costs)
        )
        self.functions: dict[int, CheckedConcave] = {}
        pieces, powers, starts = [], [], [0]
        for i, cost in enumerate(self.given):
            if not callable(cost) and not abs(cost) < 1e300:
                raise ValueError(f"costs[{i}] is {cost}; it must be a finite number")
            known = cost if callable(cost) else FixedCharge(0, cost)
            if isinstance(known, Cost):
                pieces += known._pieces()
            else:
                self.functions[i] = CheckedConcave(known, f"costs[{i}]")
            powers.append(known._power() if isinstance(known, Cost) else (0, 1))
            starts.append(len(pieces))
        self.starts = np.array(starts, np.int64)
        self.at, self.value, self.slope = np.array(pieces, float).reshape(-1, 3).T.copy()
        self.scale, self.power = np.array(powers, float).reshape(-1, 2).T.copy()
        #: Whether whole amounts have whole costs.
        self.whole = not (self.functions or self.scale.any()) and all(
            isinstance(number, int) for piece in pieces for number in piece
        )

    def __len__(self) -> int:
        return len(self.given)

    def at_amount(self, i: int, x: Number) -> Number:
        """With no check on its shape."""
        cost = self.given[i]
        if i in self.functions:
            return self.functions[i].unchecked(x)
        value: Number = cost(x) if callable(cost) else cost * x
        return value

    def reach(self, i: int, high: float) -> float:
        """At least the size of any term of a cost other than a callable, up to this amount."""
        own = slice(self.starts[i], self.starts[i + 1])
        try:
            power = abs(self.scale[i].item()) * high ** self.power[i].item()
        except OverflowError:
            return math.inf
        steepest = float(abs(self.slope[own]).max(initial=0))
        return float(abs(self.value[own][:1]).sum() + steepest * high + power)

    def magnitude(self, amounts: Array) -> float:
        """The size of the terms that make up the costs of these amounts. They may cancel."""
        return sum(
            abs(self.at_amount(i, x)) if i in self.functions else self.reach(i, abs(x))
            for i, x in enumerate(amounts.tolist())
            if x
        )
