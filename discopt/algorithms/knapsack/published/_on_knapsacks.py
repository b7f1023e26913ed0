"""Published algorithms for knapsacks take any model or program that has their form."""

from __future__ import annotations

from typing import Any

from discopt.algorithms.engine._algorithm import Algorithm
from discopt.algorithms.recognition._knapsacks import knapsack_forms
from discopt.problems._instance import Instance, InstanceT, Reformulation
from discopt.problems.mip._instance import ProgramInstance
from discopt.problems.mip._reformulated import ReformulatedInstance

#: The end of such an algorithm's `_needs`.
OR_MODEL = ", or a model or program of that form"


class OnKnapsacks(Algorithm[InstanceT]):
    def _fits(self, instance: Instance) -> bool:
        """Whether it takes the instance as it is."""
        raise NotImplementedError

    def _form_of(self, instance: Instance) -> Reformulation[Any] | None:
        if not isinstance(instance, (ProgramInstance, ReformulatedInstance)):
            return None
        program = instance.as_program()
        forms = (form for form in knapsack_forms(program.inner) if self._fits(form.inner))
        return next(map(program.then, forms), None)

    def _accepts(self, instance: Instance) -> bool:
        return self._fits(instance) or self._form_of(instance) is not None

    def _reformulate(self, instance: Instance) -> Reformulation[Any] | None:
        if self._fits(instance):
            return None
        if (form := self._form_of(instance)) is None:
            raise TypeError(
                f"{type(self).__name__} cannot take a subset of the plans of this problem"
            )
        return form
