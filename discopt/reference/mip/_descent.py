"""The local-stochastic search for general integer programs (VI §2)."""

from __future__ import annotations

from itertools import combinations, product
from typing import Any

from discopt.reference._program import Program
from discopt.reference._simplex import dot


class Descent:
    """A point that moves to less excess over the rows' sides, and then to a better score."""

    def __init__(self, program: Program) -> None:
        self.program = program
        lowest = [low for low, _ in program.bounds]
        self.norms: list[Any] = [
            max([abs(b - dot(a, lowest))] + [max(w, -w) for w in a]) or 1 for a, b in program.rows
        ]
        self.x: list[int] = []

    def _try(self, *steps: tuple[int, int]) -> bool:
        program, x = self.program, list(self.x)
        for j, step in steps:
            x[j] += step
            if not program.bounds[j][0] <= x[j] <= program.bounds[j][1]:
                return False
        rises = [
            (max(dot(a, x) - b, 0) - max(dot(a, self.x) - b, 0)) / norm
            for (a, b), norm in zip(program.rows, self.norms, strict=True)
        ]
        more, less = sum(r for r in rises if r > 0), -sum(r for r in rises if r < 0)
        if less > more * (1 + 1e-9) or (more == 0 and program.scores(x) > program.scores(self.x)):
            self.x = x
        return self.x is x

    def _singles(self, queue: list[int]) -> bool:
        before = self.x
        for j, step in product(queue, (1, -1)):
            while self._try((j, step)):
                step *= 2
        return self.x is not before

    def _pairs(self, queue: list[int]) -> bool:
        before = self.x
        for (j, k), steps in product(combinations(queue, 2), product((1, -1), repeat=2)):
            self._try((j, steps[0]), (k, steps[1]))
        return self.x is not before

    def local_optimum(self, queue: list[int], order: int) -> list[int]:
        self.x = [min(max(0, low), high) for low, high in self.program.bounds]
        while self._singles(queue) or (order == 2 and self._pairs(queue)):
            pass
        return self.x
