"""Writing MPS and LP files, through highspy."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path

import numpy as np

from ..problems import IntegerProgram
from ..problems._matrix import compressed
from ._models import highs, read_lp, read_mps
from ._text import FormatError, Text


def _list_every_variable(draft: Path, problem: IntegerProgram, names: list[str]) -> None:
    """An LP file has the variables that it mentions, in that order."""
    terms = [f"{c:+} {name}" for c, name in zip(problem.c.ravel().tolist(), names, strict=True)]
    objective = "\n ".join([" obj:", *terms, f"{np.ravel(problem.constant).item(0):+}\n"])
    text = draft.read_text(encoding="utf-8")
    pattern = re.compile(r"^ *obj:.*?(?=^st$)", re.MULTILINE | re.DOTALL)
    draft.write_text(pattern.sub(lambda _: objective, text, 1), encoding="utf-8")


def _reads_back(draft: Path, problem: IntegerProgram, names: list[str]) -> bool:
    try:
        (copy,) = (read_lp if draft.suffix == ".lp" else read_mps)(Text(draft))
    except FormatError:
        return False
    return bool(
        copy["names"] == names
        and np.array_equal(copy["integrality"], problem.integrality)
        and np.allclose(copy["c"], problem.c.ravel(), 1e-12, 0)
        and np.allclose(copy["bounds"], problem.bounds, 1e-12, 0)
    )


def write_model(problem: IntegerProgram, path: Path) -> None:
    if len(problem._scales) > 1:
        raise ValueError("MPS and LP files hold one objective only")
    highspy, blocks = highs(), (compressed(problem.A_ub), compressed(problem.A_eq))
    model, sides = highspy.HighsLp(), np.concatenate([problem.b_ub, problem.b_eq]).astype(float)
    if (np.isfinite(sides) & (abs(sides) >= 1e20)).any():
        raise ValueError("in MPS and LP files a right side of 1e20 or more would be infinite")
    model.num_col_, model.num_row_ = problem._length, len(sides)
    model.col_cost_, model.offset_ = 1.0 * problem.c.ravel(), float(np.ravel(problem.constant)[0])
    model.col_lower_, model.col_upper_ = problem.bounds.T.copy()
    model.row_lower_ = np.where(np.arange(len(sides)) < len(problem.b_ub), -np.inf, sides)
    model.row_upper_ = sides
    model.sense_ = highspy.ObjSense.kMaximize if problem.maximize else highspy.ObjSense.kMinimize
    model.integrality_ = [highspy.HighsVarType(kind) for kind in problem.integrality.tolist()]
    model.col_names_ = names = list(problem.names or (f"x{j}" for j in range(problem._length)))
    model.row_names_ = [f"r{i}" for i in range(len(sides))]
    matrix = model.a_matrix_
    matrix.format_ = highspy.MatrixFormat.kRowwise
    matrix.start_ = np.append(blocks[0].indptr, blocks[1].indptr[1:] + len(blocks[0].data)).tolist()
    matrix.index_ = np.concatenate([block.indices for block in blocks]).tolist()
    matrix.value_ = np.concatenate([1.0 * block.data for block in blocks]).tolist()
    solver = highspy.Highs()
    for name, value in (
        ("output_flag", False),
        ("small_matrix_value", 1e-12),
        ("large_matrix_value", 1e300),
    ):
        solver.setOptionValue(name, value)
    error = highspy.HighsStatus.kError
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, "model" + path.suffix.lower())
        if error in (solver.passModel(model), solver.writeModel(str(draft))):
            raise ValueError(f"HiGHS cannot write {problem!r}")
        if solver.getNumNz() != sum(len(block.data) for block in blocks):
            raise ValueError("HiGHS would drop the entries of the matrix that are below 1e-12")
        if draft.suffix == ".lp":
            _list_every_variable(draft, problem, names)
        if not _reads_back(draft, problem, names):
            raise ValueError(
                f"these variables do not survive in {draft.suffix} format; use names of letters, "
                "digits and underscores that differ and are not its keywords"
            )
        path.write_bytes(draft.read_bytes())
