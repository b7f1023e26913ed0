"""Saving a problem."""

from __future__ import annotations

import os
from pathlib import Path

from ..problems import IntegerProgram, Problem
from ._model_writer import write_model


def write(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Save an `IntegerProgram` as an MPS or LP file, by the path's suffix, with its names.

    This needs highspy, which writes numbers to 15 digits.
    """
    target = Path(path)
    if target.suffix.lower() not in (".mps", ".lp"):
        raise ValueError(f"path must end in .mps or .lp, not {target.name!r}")
    if not isinstance(problem, IntegerProgram):
        raise TypeError(f"MPS and LP files hold an IntegerProgram, not {problem!r}")
    write_model(problem, target)
