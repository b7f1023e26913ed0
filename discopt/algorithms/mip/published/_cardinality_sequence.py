"""The book's plan sequence for binaries."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from discopt._run import Run
from discopt.algorithms.mip.bindings._published import FeasibilityFilter
from discopt.problems.mip._instance import ProgramInstance
from discopt.sequences._ordering import subsets

from ._filtered_ranking import FilteredRanking
from ._inequalities import OnBinaries, binaries_of, row_bounds, spread


@dataclass(frozen=True)
class CardinalitySequence(OnBinaries, FilteredRanking):
    """Lists the subsets of as many variables as any row allows, until one meets all the rows.

    Emelichev and Komlik's IV §2, for binaries. A branch is dropped once the variables that it has
    fixed make some row impossible, and subsets above the least of the rows' Dantzig bounds are
    skipped. The counters are ``listed``, ``checked`` and ``peak_candidates``.
    """

    def _sieve(self, program: ProgramInstance, run: Run) -> FeasibilityFilter:
        form, free = binaries_of(program, program.values[0][:-1] < 0)
        sums = np.cumsum(np.sort(form.matrix, axis=0), axis=0)
        counts = np.arange(1, len(sums) + 1)[:, None] * (sums <= form.sides)
        most = int(counts.max(axis=0, initial=0).min(initial=len(sums)))
        return FeasibilityFilter(
            form,
            subsets(form.gains.ravel(), most, run, form.matrix, form.sides),
            np.zeros(len(sums), bool),
            int(form.constants[0]),
            min(row_bounds(form, run)),
            lambda x: form.decode(spread(x, free)),
        )
