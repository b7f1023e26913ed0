"""Saving a problem."""

from __future__ import annotations

import os
from pathlib import Path

from discopt.problems import IntegerProgram, Problem

from ._compression import format_suffix, packed
from ._json import as_json
from ._model_writer import as_lp, as_mps


def write(problem: Problem, path: str | os.PathLike[str]) -> None:
    """Save any problem as versioned JSON, which `read` opens.

    A Python function in it is only named, and must be passed to `read` again. If the path ends in
    ``.mps`` or ``.lp``, an `IntegerProgram` is saved in that format instead. A further ``.gz``,
    ``.bz2`` or ``.xz`` compresses the file.
    """
    target = Path(path)
    suffix = format_suffix(target)
    if not isinstance(problem, Problem):
        raise TypeError(f"problem must be a discopt problem, not {type(problem).__name__}")
    if suffix in (".csv", ".xlsx"):
        raise ValueError(f"path must end in .json, .mps or .lp, not {target.name!r}")
    if suffix not in (".mps", ".lp"):
        content = as_json(problem)
    elif isinstance(problem, IntegerProgram):
        content = as_mps(problem) if suffix == ".mps" else as_lp(problem)
    else:
        raise TypeError(f"MPS and LP files hold an IntegerProgram, not {problem!r}")
    target.write_bytes(packed(content.encode(), target))
