"""Numbers as spreadsheets write them, in any locale."""

from __future__ import annotations

import math
import re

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
    if cell.isdigit():
        return None
    marks = [mark for mark, form in _FORMS.items() if form.fullmatch(_tidy(cell))]
    return marks[0] if len(marks) == 1 else None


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
