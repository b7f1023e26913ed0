"""Algorithms for integer programs take the other linear problems as such."""

from __future__ import annotations

from discopt.algorithms.engine._algorithm import Algorithm
from discopt.problems._instance import Instance, Reformulation
from discopt.problems.mip._instance import ProgramInstance

LINEAR = "a linear problem, such as an IntegerProgram, a Knapsack or an applied model"


class OnPrograms(Algorithm[ProgramInstance]):
    _needs = LINEAR

    def _accepts(self, instance: Instance) -> bool:
        return instance.is_linear

    def _reformulate(self, instance: Instance) -> Reformulation[ProgramInstance] | None:
        return None if isinstance(instance, ProgramInstance) else instance.as_program()
