"""Problems that are solved as an integer program."""

from __future__ import annotations

from typing import Any

from discopt._types import Array
from discopt.problems._problem import Problem

from ._integer_program import IntegerProgram


class Reformulated(Problem):
    """Its scores are those of `_program`."""

    _program: IntegerProgram
    #: If not None: the program's plans stand for one plan where they agree at these positions.
    _keys: tuple[int, ...] | None = None

    def _take_program(self, program: IntegerProgram, length: int) -> None:
        self.__dict__.update(
            maximize=program.maximize, _program=program, _length=length, _scales=program._scales
        )

    def _encode(self, x: Array) -> Array:
        """The program's plan. Raises ValueError if there is none."""
        raise NotImplementedError

    def _decode(self, rows: Array) -> Array:
        raise NotImplementedError

    def evaluate(self, x: Any) -> Any:
        return self._program.evaluate(self._encode(self._as_plan(x)))

    def is_feasible(self, x: Any) -> bool:
        plan = self._as_plan(x)
        try:
            inner = self._encode(plan)
        except ValueError:
            return False
        return self._program.is_feasible(inner)

    def _encode_all(self, rows: Array) -> Array:
        inner = self._program._fallback()[0][None].repeat(len(rows), axis=0)
        for k, x in enumerate(rows):
            inner[k] = self._encode(x.astype(self._fallback()[0].dtype))
        return inner

    def _score(self, x: Array) -> int:
        return self._program._score(self._encode_all(x[None])[0])

    def _points(self, rows: Array) -> Array:
        return self._program._points(self._encode_all(rows))

    def _recompute(self, rows: Array) -> Array:
        return self._program._recompute(self._encode_all(rows))

    def _magnitude(self, x: Array) -> float:
        return self._program._magnitude(self._encode_all(x[None])[0])

    def _smallest_term(self) -> float:
        return self._program._smallest_term()
