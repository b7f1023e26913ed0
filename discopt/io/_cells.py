"""Numbers as spreadsheets write them, in any locale."""

from __future__ import annotations

import math
import re
from typing import Any

from .._types import Number

_SPACES = str.maketrans({"\u2212": "-", "\xa0": " ", "\u202f": " ", "\u2009": " ", "’": "'"})
_SPACES |= {0xFF00 + k: chr(0x20 + k) for k in range(11, 26)}  # full-width digits and marks
_CURRENCY = re.compile(r"^([+-]?)\s*[$€£¥₽₴]\s*|\s*[$€£¥₽₴]$")
_UNCLEAR = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_WHOLE = r"(?:[0-9]{1,400}|[1-9][0-9]{0,2}(?:[, '][0-9]{3}){1,99})"
_FORM = rf"[+-]?(?:{_WHOLE}(?:[.][0-9]*)?|[.][0-9]+)(?:[eE][+-]?[0-9]+)?"
_FORMS = {
    ".": re.compile(_FORM),
    ",": re.compile(_FORM.replace("[, ", "[. ").replace("[.]", "[,]")),
}


def _tidy(cell: str) -> str:
    return _CURRENCY.sub(r"\1", cell.translate(_SPACES).strip())


def is_unclear(cell: str) -> bool:
    """Whether its one mark could be decimal, or could group thousands."""
    return bool(_UNCLEAR.fullmatch(_tidy(cell)))


def decimal_mark(cell: str) -> str | None:
    """The only decimal mark with which the cell is a number, if there is just one."""
    word = _tidy(cell)
    marks = [mark for mark, form in _FORMS.items() if form.fullmatch(word)]
    return marks[0] if len(marks) == 1 else None


def plain_column(cells: list[Any], mark: str) -> list[Number] | None:
    """A quick way through a column that has only digits and decimal marks; None for any other."""
    form = re.compile(rf"[0-9]{{1,99}}(?:[{mark}][0-9]*)?")
    if set(map(type, cells)) != {str} or not all(map(form.fullmatch, cells)):
        return None
    return [float(cell.replace(",", ".")) if mark in cell else int(cell) for cell in cells]


def cell_number(cell: str, mark: str) -> Number | None:
    if cell.isascii() and cell.isdigit() and len(cell) < 400:
        return int(cell)
    word = _tidy(cell)
    if not _FORMS[mark].fullmatch(word):
        return None
    word = re.sub("[ ',]" if mark == "." else "[ '.]", "", word).replace(",", ".")
    if word.lstrip("+-").isdigit():
        return int(word)
    return float(word) if math.isfinite(float(word)) else None
