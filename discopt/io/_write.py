"""Saving a problem."""

from __future__ import annotations

import os
from pathlib import Path

from ..problems import IntegerProgram, Problem
from ._json import as_json
from ._model_writer import write_model


def write(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Save any problem as versioned JSON, which `read` opens.

    A Python function in it is only named, and must be passed to `read` again. If the path ends in
    ``.mps`` or ``.lp``, an `IntegerProgram` is saved in that format instead, by highspy, which
    writes numbers to 15 digits.
    """
    target = Path(path)
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be a discopt problem, not {type(problem).__name__}")
    if target.suffix.lower() in (".csv", ".xlsx"):
        raise ValueError(f"path must end in .json, .mps or .lp, not {target.name!r}")
    if target.suffix.lower() not in (".mps", ".lp"):
        target.write_bytes(as_json(problem).encode())
    elif isinstance(problem, IntegerProgram):
        write_model(problem, target)
    else:
        raise TypeError(f"MPS and LP files hold an IntegerProgram, not {problem!r}")
