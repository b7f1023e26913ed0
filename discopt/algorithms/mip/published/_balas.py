"""Balas's additive algorithm."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from discopt._search import Search
from discopt.algorithms.mip.bindings._published import additive
from discopt.problems.mip._instance import ProgramInstance

from ._inequalities import OnBinaries, binaries_of, spread


@dataclass(frozen=True)
class Balas(OnBinaries):
    """Implicit enumeration of binaries that only adds, subtracts and compares.

    E. Balas's additive algorithm (Operations Research 13(4), 1965), as Semenova and Chayka state
    it. From the best plan that ignores the rows, it switches the variable that leaves the least
    violation. The counters are ``iterations``, ``best_iteration`` and ``forced_groups``.
    """

    _ranks = False

    def _search(self, program: ProgramInstance, search: Search) -> None:
        form, free = binaries_of(program, program.values[0][:-1] > 0)
        x = np.zeros(len(form.upper), np.int64)
        with search.through(x, lambda rows: form.decode(spread(rows, free))), search:
            additive(form, search.run, x)
