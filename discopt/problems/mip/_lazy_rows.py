"""Rows that a user's function states only once a plan breaks them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

from discopt._results import widened
from discopt._types import Array
from discopt.problems.numbers._arrays import as_numbers
from discopt.problems.numbers._matrix import SparseMatrix, as_matrix, compressed

from ._instance import ProgramInstance
from ._rows import Rows, fix_rows, joined


class LazyRows:
    """The functions that give a program's missing rows, and the `rows` that one run has kept."""

    def __init__(
        self, program: ProgramInstance, functions: Sequence[Callable[[Array], Any]]
    ) -> None:
        # A row may lower the cap of the variables, which the problem itself must not notice.
        self.variables = copy(program.variables)
        self.rows = Rows(*(part[:0] for part in program.rows))
        self._program = replace(program, variables=self.variables)
        self._functions = functions

    def broken_by(self, x: Array) -> Rows | None:
        """The rows that cut off a plan of the program, or None if it is accepted."""
        for function in self._functions:
            answer = function(widened(x))
            if answer is None:
                continue
            rows, _ = fix_rows(*_read_cut(answer, len(x)), False, self.variables, "the cut's A")
            if replace(self._program, rows=rows).is_feasible(x):
                hint = " by more than rounding" if rows.tolerance.any() else ""
                raise ValueError(
                    f"cuts returned rows A @ x <= b of which the plan {x.tolist()} does not break "
                    f"any{hint}; return None to accept a plan"
                )
            return rows
        return None

    def separate(self, x: Array) -> int:
        """Keep the rows that cut off a plan, and return how many they are."""
        rows = self.broken_by(x)
        if rows is None:
            return 0
        self.rows = joined(self.rows, rows)
        return len(rows.lengths)


def _read_cut(answer: Any, width: int) -> tuple[SparseMatrix, Array]:
    if not isinstance(answer, (tuple, list)) or len(answer) != 2:
        raise TypeError(f"cuts must return None or a pair (A, b), not {answer!r}")
    matrix, sides = answer
    if not isinstance(matrix, SparseMatrix) and not hasattr(matrix, "tocoo"):
        matrix = as_numbers(matrix, "the cut's A")
    shape = matrix.shape
    if len(shape) not in (1, 2) or shape[-1] != width:
        raise ValueError(
            f"the cut's A must have shape ({width},) or (rows, {width}), to match x; not {shape}"
        )
    rows = as_matrix(matrix.reshape(1, width) if len(shape) == 1 else matrix, "the cut's A", width)
    sides, count = as_numbers(sides, "the cut's b", infinite=True), rows.shape[0]
    if sides.size != count or sides.shape not in ((), (count,), (count, 1)):
        raise ValueError(f"the cut's b must have shape ({count},), to match A; not {sides.shape}")
    return compressed(rows), sides.reshape(count)
