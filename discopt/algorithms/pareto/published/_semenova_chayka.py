"""The additive algorithm for several objectives."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from discopt._run import Run
from discopt.algorithms.mip.bindings._published import additive
from discopt.algorithms.mip.published._inequalities import BINARY, binaries_of, is_binary, spread
from discopt.algorithms.pareto._front_algorithm import FrontAlgorithm, FrontBuilder
from discopt.problems._instance import Instance


@dataclass(frozen=True)
class SemenovaChayka(FrontAlgorithm):
    """Balas's implicit enumeration of binaries, with a front in place of the record.

    Semenova and Chayka's additive algorithm: improving sets, the choice of the variable that leaves
    the least violation, and groups of variables that a row forces. It only adds, subtracts and
    compares. The counters are ``iterations``, ``best_iteration`` and ``forced_groups``.
    """

    _needs = BINARY
    _keeps_ties = True

    def _accepts(self, instance: Instance) -> bool:
        return super()._accepts(instance) and is_binary(instance)

    def _fill(self, instance: Instance, run: Run, builder: FrontBuilder) -> None:
        reformulation = instance.as_program()
        gains = np.stack(reformulation.inner.values)[:, :-1]
        form, free = binaries_of(
            reformulation.inner, (gains.min(axis=0) >= 0) & (gains.max(axis=0) > 0)
        )
        front = builder.start(
            len(form.upper), lambda x: reformulation.decode(form.decode(spread(x, free)))
        )
        additive(form, run, np.zeros_like(form.upper), front)
