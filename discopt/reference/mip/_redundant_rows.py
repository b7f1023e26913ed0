"""Redundant inequalities (Emelichev and Komlik, VI §1)."""

from __future__ import annotations

import math

import numpy as np

from discopt.problems import IntegerProgram
from discopt.reference._program import program_of
from discopt.reference._simplex import Unbounded, argmax, dot


def redundant_rows(problem: IntegerProgram) -> list[int]:
    """The twin of `discopt.programs.redundant_rows`."""
    program = program_of(problem)
    limited = np.flatnonzero(problem.b_ub < math.inf).tolist()
    kept = dict(enumerate(program.rows))
    for i in reversed(range(len(limited))):
        a, b = row = kept.pop(i)
        try:
            x = argmax(a, list(kept.values()), program.bounds)
        except Unbounded:
            kept[i] = row
            continue
        whole = all(w == 0 or (w % 1 == 0 and f) for w, f in zip(a, program.integer, strict=True))
        if x is not None and (math.floor(dot(a, x)) if whole else dot(a, x)) > b:
            kept[i] = row
    needed = {limited[i] for i in kept if i < len(limited)}
    return [i for i in range(len(problem.b_ub)) if i not in needed]
