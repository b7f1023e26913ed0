"""The ordering for a separable objective (Emelichev and Komlik, II §3 and §5)."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from heapq import heappop, heappush
from itertools import count
from typing import Any

from discopt._results import Plan
from discopt.problems import Problem
from discopt.reference._exact import Choice, Exact, Staged
from discopt.reference._on_knapsacks import OnKnapsacks
from discopt.reference._scheme import RelaxationRanking
from discopt.reference._twin import Plans, Run

from ._gains import first_layer, gains_of, next_layer, only_row


@dataclass(frozen=True, kw_only=True)
class SeparableOrdering(OnKnapsacks, RelaxationRanking):
    """The twin of `discopt.algorithms.SeparableOrdering`."""

    compact: bool = True
    normal_numbers: bool = True

    def _own_plans(self, problem: Problem, run: Run) -> Plans:
        staged = self._form_of(problem)
        return ((staged.decode(x), objective) for x, objective in self._list(staged, run))

    def _list(self, staged: Staged, run: Run) -> Plans:
        row, (gains, zero), n = only_row(staged), gains_of(staged), len(staged.values)
        f = [first_layer(row, zero)]
        for k in range(n):
            f.append(next_layer(f[k], row, gains, k))
            run.check_limits()
        for k in reversed(range(n if self.normal_numbers else 0)):
            f[k] = {z: t for z, t in f[k].items() if any(z + w in f[k + 1] for w in row.weights[k])}
        run.count("peak_states", sum(map(len, f[1:])))
        totals = sorted(f[n], key=lambda z: -f[n][z].gain)

        def options(k: int, z: Exact) -> list[tuple[Any, int]]:
            """The ways to reach z through stage k, best first, each with its loss."""
            ways = [
                (f[k + 1][z].gain - f[k][z - w].gain - gains[k][j], j)
                for j, w in enumerate(row.weights[k])
                if z - w in f[k]
            ]
            return sorted(ways)

        # A candidate fixes the stages from h on, leaves the weight z to those before, and is
        # optimal there. `rank` is the place of its option at stage h, or of its total if h is n.
        heap: list[tuple[Any, int, int, Exact, Choice, int]] = []
        serial = count()

        def add(loss: Any, h: int, z: Exact, tail: Choice, rank: int) -> None:
            heappush(heap, (loss, next(serial), h, z, tail, rank))
            run.count("peak_candidates", len(heap))

        def deviate(loss: Any, k: int, z: Exact, tail: Choice, rank: int) -> None:
            ways = options(k, z)
            later = range(rank + 1, min(rank + 2, len(ways)) if self.compact else len(ways))
            for r in sorted(later, key=lambda r: ways[r][1]):
                extra, j = ways[r]
                add(loss + extra - ways[rank][0], k, z - row.weights[k][j], (j, *tail), r)

        for rank, z in enumerate(totals[:1] if self.compact else totals):
            add(-f[n][z].gain, n, z, (), rank)
        while heap:
            loss, _, h, z, tail, rank = heappop(heap)
            x = f[h][z].x + tail
            if self.compact and h < n:
                deviate(loss, h, z + row.weights[h][x[h]], tail[1:], rank)
            elif self.compact and rank + 1 < len(totals):
                add(-f[n][totals[rank + 1]].gain, n, totals[rank + 1], (), rank + 1)
            for k in reversed(range(h)):
                deviate(loss, k, z, x[k + 1 :], 0)
                z -= row.weights[k][x[k]]
            run.count("plans")
            yield x, staged.shown(staged.objective(x))


@dataclass(frozen=True)
class Separable:
    """The twin of `discopt.sequences.Separable`."""

    problem: Problem
    _: KW_ONLY
    compact: bool = True
    normal_numbers: bool = True

    def __iter__(self) -> Iterator[Plan]:
        ordering = SeparableOrdering(compact=self.compact, normal_numbers=self.normal_numbers)
        return ordering.ranked(self.problem)
