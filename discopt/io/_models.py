"""MPS and LP files, through highspy."""

from __future__ import annotations

import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np

from .._types import Array
from ..problems._matrix import from_entries
from ._text import FormatError, Instance, Text

_MPS_SECTIONS = {
    "QUADOBJ": "quadratic terms",
    "QMATRIX": "quadratic terms",
    "QSECTION": "quadratic terms",
    "QCMATRIX": "quadratic terms",
    "CSECTION": "conic constraints",
    "SOS": "SOS constraints",
    "SETS": "SOS constraints",
    "INDICATORS": "indicator constraints",
    "GENCONS": "general constraints",
    "PWLOBJ": "piecewise-linear terms",
    "PWLCON": "piecewise-linear terms",
    "OBJNAME": "OBJNAME sections",
    "LAZYCONS": "lazy constraints",
    "DELAYEDROWS": "lazy constraints",
}
_HEADINGS = ("NAME", "OBJSENSE", "QSECTION", "QCMATRIX", "CSECTION")
_LP_FEATURES = {
    r"\[[^\]]*[\^*]|(^|\s)\[(\s|$)": "quadratic terms",
    r"\bs[12]\s*::": "SOS constraints",
    r"(^|\s)<?->": "indicator constraints",
    r"^(general constraints|gencons)$": "general constraints",
    r"^lazy constraints$": "lazy constraints",
    r"^pwl(obj)?$": "piecewise-linear terms",
    r"\bmulti-objectives\b": "several objectives",
}
_LP_START = re.compile(r"(max|min)(imi[sz]e|imum)?\b", re.IGNORECASE)
_LP_SECTION = re.compile(r"bin(ary|aries)?|gen(erals?)?|integers?|bounds?|semis?|end", re.I)
#: What HiGHS says when it reads on without some of the file.
_LOSSES = re.compile(r"ignor|duplicate|same name|not defined|infinity", re.IGNORECASE)


def highs() -> Any:
    try:
        import highspy
    except ImportError:
        raise ImportError(
            "MPS and LP files need highspy: pip install 'discopt-plans[models]'"
        ) from None
    return highspy


def is_mps(text: Text) -> bool:
    starts = (line.words[0].upper() for line in text.lines if line.words[0][0] != "*")
    return next(starts, "") in ("NAME", "ROWS", "OBJSENSE")


def is_lp(text: Text) -> bool:
    starts = (line.words[0] for line in text.lines if line.words[0][0] != "\\")
    return bool(_LP_START.match(next(starts, "")))


def read_mps(text: Text) -> list[Instance]:
    rows, section, maximize = text.rows, "", False
    for line in text.lines:
        word, indented = line.words[0].upper(), rows[line.number - 1][0] in " \t"
        if word[0] == "*":
            continue
        if "OBJSENSE" in (word, section):
            maximize |= line.words[-1].upper().startswith("MAX")
        if section == "COLUMNS" and indented and word in _HEADINGS:
            raise text.error(line, f"HiGHS would take the column {line.words[0]!r} for a heading")
        if not indented and (len(line.words) <= 2 or word == "CSECTION"):
            section = word
            if word in _MPS_SECTIONS:
                raise text.error(line, f"{_MPS_SECTIONS[word]} are not supported")
        elif section == "COLUMNS" and "'SOSORG'" in line.words:
            raise text.error(line, "SOS constraints are not supported")
    if section != "ENDATA":
        raise text.error(text.lines[-1], "the file ends here, before ENDATA")
    instance = _load(text, ".mps")
    return [{**instance, "maximize": maximize or instance["maximize"]}]


def read_lp(text: Text) -> list[Instance]:
    content, words = "", list[str]()
    for line in text.lines:
        own = " ".join(line.words).split("\\")[0].strip()
        content = own or content
        words += own.split()
        for pattern, feature in _LP_FEATURES.items():
            if re.search(pattern, content, re.IGNORECASE):
                raise text.error(line, f"{feature} are not supported")
    if content.lower().split()[-1:] != ["end"]:
        raise text.error(text.lines[-1], "the file ends here, before End")
    instance, binary = _load(text, ".lp"), _binaries(words)
    # HiGHS lets a bound of 10 stand on a variable that is declared binary.
    for name, bounds in zip(instance["names"], instance["bounds"], strict=True):
        if name in binary:
            bounds[:] = max(bounds[0], 0), min(bounds[1], 1)
    return [instance]


def _binaries(words: list[str]) -> set[str]:
    names, inside = set(), False
    for word in words:
        if _LP_SECTION.fullmatch(word):
            inside = word.lower().startswith("bin")
        elif inside:
            names.add(word)
    return names


def _whole(numbers: Any) -> Array:
    """As int64 if they all are integers."""
    array = np.asarray(numbers, np.float64)
    return (
        array.astype(np.int64)
        if ((array == np.floor(array)) & (abs(array) <= 2**53)).all()
        else array
    )


def _load(text: Text, suffix: str) -> Instance:
    highspy = highs()
    with tempfile.TemporaryDirectory() as folder:
        # HiGHS goes by the suffix, and takes plain line ends and encodings only.
        path, log = Path(folder, "model" + suffix), Path(folder, "log")
        path.write_text("\n".join(text.rows) + "\n", encoding="utf-8", errors="replace")
        solver = highspy.Highs()
        options = {"small_matrix_value": 1e-12, "large_matrix_value": 1e300, "infinite_cost": 1e300}
        for name, value in {"log_to_console": False, "log_file": str(log), **options}.items():
            solver.setOptionValue(name, value)
        failed = solver.readModel(str(path)) == highspy.HighsStatus.kError
        solver.setOptionValue("log_file", "")
        notes = log.read_text(errors="replace").replace(str(path), text.name).splitlines()
    notes = [note for note in notes if note.startswith(("ERROR", "WARNING"))]
    losses = [note for note in notes if failed or _LOSSES.search(note)]
    if failed or losses:
        reason = " ".join(losses[0].split()[1:]) if losses else "its syntax is wrong"
        raise FormatError(f"{text.name} cannot be read in full: {reason}")
    if solver.getModel().hessian_.dim_:
        raise FormatError(f"{text.name}: quadratic terms are not supported")
    return _instance(text, solver.getLp(), highspy)


def _instance(text: Text, model: Any, highspy: Any) -> Instance:
    count, names = model.num_col_, list(model.col_names_)
    if count == 0:
        raise FormatError(f"{text.name} has no variables")
    kinds = np.array([int(kind) for kind in model.integrality_] or [0] * count)
    for j in np.flatnonzero(kinds > 1):
        raise FormatError(f"{text.name}: semi-continuous variables ({names[j]}) are not supported")
    for j in np.flatnonzero(np.greater(model.col_lower_, model.col_upper_)):
        raise FormatError(f"{text.name}: the lower bound of {names[j]} is above its upper bound")
    matrix = model.a_matrix_
    rows, data = np.array(matrix.index_, np.int64), _whole(matrix.value_)
    columns = np.repeat(np.arange(count), np.diff(matrix.start_))
    low, high = np.array(model.row_lower_), np.array(model.row_upper_)
    instance: Instance = {}
    equal = low == high
    # A row with two sides becomes two rows, one after the other.
    for kind, sides in (
        ("ub", np.stack([~equal & (high < np.inf), ~equal & (low > -np.inf)], axis=1)),
        ("eq", np.stack([equal, equal & False], axis=1)),
    ):
        places = np.cumsum(sides).reshape(-1, 2) - 1
        entry, side = np.nonzero(sides[rows])
        shape = int(sides.sum()), count
        values = data[entry] * (1 - 2 * side)
        instance[f"A_{kind}"] = from_entries(
            places[rows[entry], side], columns[entry], values, shape
        )
        instance[f"b_{kind}"] = _whole(np.stack([high, -low], axis=1)[sides])
    costs = _whole([*model.col_cost_, model.offset_])
    return {
        **instance,
        "c": costs[:-1],
        "constant": costs[-1],
        "bounds": np.stack([model.col_lower_, model.col_upper_], axis=1),
        "integrality": kinds,
        "maximize": model.sense_ == highspy.ObjSense.kMaximize,
        "names": names or None,
    }
