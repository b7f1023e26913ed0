"""Writing a model down as a program, in exact numbers."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from discopt.problems import IntegerProgram
from discopt.problems.models._choices import Limit
from discopt.problems.models._instance import Loads
from discopt.problems.numbers._arrays import LIMIT
from discopt.problems.numbers._matrix import SparseMatrix, from_entries

from ._cells import Exact, shown

#: Coefficients by column.
Terms = dict[int, Exact]
#: A row is scaled to whole numbers if its sums then stay below this, where floats are exact.
_WHOLE_SUMS = 2**53


class Row(NamedTuple):
    """``low - level * give <= terms <= high + level * give``, where `gives` add to the give."""

    terms: Terms
    low: Exact = -math.inf
    high: Exact = math.inf
    give: Exact = 0
    gives: Terms | None = None

    def scaled(self) -> Row:
        """In whole numbers if they are small enough, and in floats if not."""
        gives = self.gives or {}
        numbers = [*self.terms.values(), *gives.values(), self.give]
        numbers += [side for side in (self.low, self.high) if abs(side) < math.inf]
        factor = math.lcm(*(number.denominator for number in numbers))
        if factor == 1:
            return self
        whole = sum(map(abs, numbers)) * factor < _WHOLE_SUMS

        def convert(number: Exact) -> Exact:
            return int(number * factor) if whole and abs(number) < math.inf else float(number)

        terms, gives = ({j: convert(a) for j, a in each.items()} for each in (self.terms, gives))
        return Row(terms, convert(self.low), convert(self.high), convert(self.give), gives)


def _array(numbers: Iterable[Exact]) -> Any:
    listed = list(map(shown, numbers))
    small = all(isinstance(number, int) and abs(number) < LIMIT for number in listed)
    return np.array(listed, np.int64 if small else np.float64)


def _matrix(rows: Sequence[Terms], width: int) -> SparseMatrix:
    places = np.repeat(np.arange(len(rows)), list(map(len, rows)))
    data = _array(a for row in rows for a in row.values())
    return from_entries(places, [j for row in rows for j in row], data, (len(rows), width))


def total(*parts: tuple[Exact, Terms]) -> Terms:
    """The sum of some multiples of terms."""
    terms: Terms = {}
    for factor, part in parts:
        for j, a in part.items():
            terms[j] = terms.get(j, 0) + factor * a
    return terms


class Builder:
    """``columns[i][v]`` is the binary that says that stage i takes the value v."""

    def __init__(self, values: Sequence[Iterable[int]], *, binary: bool = False) -> None:
        """If `binary`, every stage also has the value 0, with no column."""
        self.columns: list[dict[int, int]] = []
        self.upper: list[Exact] = []
        self.integer: list[bool] = []
        self.options: list[tuple[int, int, int]] = []
        self.limits: list[tuple[str, Row]] = []
        self.rows: list[tuple[Row, int | None]] = []
        self.binary = binary
        for i, stage in enumerate(values):
            self.columns.append({value: self.variable() for value in stage})
            self.options += [(i, 0, -1)] * binary
            self.options += [(i, value, j) for value, j in self.columns[i].items()]
        self._owners = [i for i, _, j in self.options if j >= 0]

    def variable(self, upper: Exact = 1, *, integer: bool = True) -> int:
        self.upper.append(upper)
        self.integer.append(integer)
        return len(self.upper) - 1

    def taken(self, amounts: Iterable[Exact]) -> Terms:
        """For binary stages: the total of an amount for each."""
        pairs = zip(self.columns, amounts, strict=True)
        return {own[1]: amount for own, amount in pairs if own and amount}

    def row(
        self, terms: Terms, low: Exact = -math.inf, high: Exact = math.inf, of: int | None = None
    ) -> None:
        """Part of the formulation; if it is `of` a limit, it goes when that is dropped."""
        self.rows.append((Row(terms, low, high), of))

    def limit(
        self, name: str, terms: Terms, low: Exact = -math.inf, high: Exact = math.inf
    ) -> int | None:
        """A condition of the user's. Returns its number, if it limits anything."""
        if low == -math.inf and high == math.inf:
            return None
        self.limits.append((name, Row({j: a for j, a in terms.items() if a}, low, high)))
        self.rows.append((self.limits[-1][1], len(self.limits) - 1))
        return len(self.limits) - 1

    def extremes(self, terms: Terms) -> tuple[Exact, Exact]:
        """The least and the greatest total, under no rows but that each stage takes one value."""
        by_stage: dict[int, list[Exact]] = {}
        for j, a in terms.items():
            owned = j < len(self._owners)
            by_stage.setdefault(self._owners[j] if owned else -j - 1, []).append(a * self.upper[j])
        for i, found in by_stage.items():
            if i < 0 or len(found) < len(self.columns[i]) + self.binary:
                found.append(0)
        return sum(map(min, by_stage.values())), sum(map(max, by_stage.values()))

    def program(
        self, goals: Sequence[Terms], maximize: Sequence[bool]
    ) -> tuple[IntegerProgram, list[Limit]]:
        width, below, sides = len(self.upper), list[Terms](), list[Exact]()
        places: list[list[int]] = [[] for _ in self.limits]
        for row, limit in self.rows:
            terms, low, high, _, _ = row.scaled()
            for sign, side in ((1, high), (-1, -low)):
                if side < math.inf:
                    if limit is not None:
                        places[limit].append(len(below))
                    below.append(terms if sign > 0 else {j: -a for j, a in terms.items()})
                    sides.append(side)
        once = [] if self.binary else [dict.fromkeys(own.values(), 1) for own in self.columns]
        costs = [_array(goal.get(j, 0) for j in range(width)) for goal in goals]
        program = IntegerProgram(
            np.stack(costs) if len(costs) > 1 else costs[0],
            _matrix(below, width),
            _array(sides),
            _matrix(once, width),
            np.ones(len(once), np.int64),
            bounds=np.stack([np.zeros(width), _array(self.upper)], axis=1),
            integrality=np.array(self.integer, np.int64),
            maximize=list(maximize),
        )
        limits = []
        for (name, row), own in zip(self.limits, places, strict=True):
            least, most = self.extremes(row.terms)
            attainable = max(least, row.low) <= min(most, row.high)
            limits.append(Limit(name, shown(row.low), shown(row.high), tuple(own), attainable))
        return program, limits

    def loads(self, rows: Sequence[Row], costs: Terms | None = None) -> Loads:
        """These rows, which hold only the stages' binaries, for a local search."""
        rows, count = [row.scaled() for row in rows], len(self.options)
        options = np.array([k for k, option in enumerate(self.options) if option[2] >= 0], np.int64)
        columns = [sorted({*row.terms, *(row.gives or ())}) for row in rows]
        usage, gives = [], []
        for row, own in zip(rows, columns, strict=True):
            usage += [row.terms.get(j, 0) for j in own]
            gives += [(row.gives or {}).get(j, 0) for j in own]
        starts = np.cumsum([0, *map(len, columns)], dtype=np.int64)
        index = options[[j for own in columns for j in own]]
        matrix = SparseMatrix(np.array(usage, float), index, starts, (len(rows), count))
        low, high, give = (np.array([row[k] for row in rows], float) for k in (1, 2, 3))
        prices, scaled = np.zeros(count), Row(costs or {}).scaled().terms
        prices[options[list(scaled)]] = list(scaled.values())
        return Loads(matrix, low, high, give, np.array(gives, float), prices)


def ratio(numerator: Exact, denominator: Exact) -> Exact:
    return Fraction(numerator) / denominator
