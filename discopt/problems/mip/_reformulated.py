"""Problems that are solved as an integer program."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from discopt._types import Array
from discopt.problems._instance import Instance, Reformulation
from discopt.problems._problem import Problem

from ._instance import ProgramInstance
from ._integer_program import IntegerProgram


@dataclass(frozen=True, eq=False)
class ReformulatedInstance(Instance):
    """Its scores are those of `program`. A subclass says how the plans of the two correspond."""

    program: ProgramInstance

    def encode(self, x: Array) -> Array:
        """The program's best plan for this one. Raises ValueError if there is none."""
        raise NotImplementedError

    def decode(self, rows: Array) -> Array:
        raise NotImplementedError

    def _encode_all(self, rows: Array) -> Array:
        inner = self.program.initial()[0][None].repeat(len(rows), axis=0)
        for k, x in enumerate(rows.astype(self.initial()[0].dtype)):
            inner[k] = self.encode(x)
        return inner

    def is_feasible(self, x: Array) -> bool:
        try:
            inner = self.encode(x)
        except ValueError:
            return False
        return self.program.is_feasible(inner)

    def score(self, x: Array) -> int:
        return self.program.score(self._encode_all(x[None])[0])

    def points(self, rows: Array) -> Array:
        return self.program.points(self._encode_all(rows))

    def recompute(self, rows: Array) -> Array | None:
        return self.program.recompute(self._encode_all(rows))

    def magnitude(self, x: Array) -> float:
        return self.program.magnitude(self._encode_all(x[None])[0])

    @property
    def is_linear(self) -> bool:
        return True

    def as_program(self) -> Reformulation[ProgramInstance]:
        return Reformulation(self.program, self.encode, self.decode)

    def single(self, k: int) -> Instance:
        program = self.program.single(k)
        return replace(self, scales=program.scales, program=program)


class Reformulated(Problem):
    _instance: ReformulatedInstance
    _program: IntegerProgram

    def evaluate(self, x: Any) -> Any:
        return self._program.evaluate(self._instance.encode(self._as_plan(x)))

    def is_feasible(self, x: Any) -> bool:
        return self._instance.is_feasible(self._as_plan(x))
