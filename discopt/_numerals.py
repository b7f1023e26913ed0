"""Numbers as spreadsheets show them, in any locale."""

from __future__ import annotations

import math
import re
from typing import Any

from ._types import Number

#: What a spreadsheet shows in place of a formula's result.
ERROR_VALUE = re.compile(r"#(N/[ABD]|NV|Н/Д|[¡¿]?[^\W\da-z_]{3,9}(/0)?[!?])|Err:5\d\d")

_SPACES = str.maketrans("\u2212\u2013\xa0\u202f\u2009’", "--   '", "\u200b\u200e\u200f")
_SPACES |= {0xFF00 + k: 0x20 + k for k in range(4, 26)}  # full-width digits and marks
_SYMBOL = "[$£¥₠-₿฿￡￥]"
_CURRENCY = re.compile(
    rf"(?:US|AU?|CA?|HK|MX|NT|NZ|R|S)\$|{_SYMBOL}|[円元원]|(?<![^\W\d])(?:"
    "USD|EUR|GBP|JPY|CNY|CHF|CAD|AUD|NZD|SEK|NOK|DKK|PLN|CZK|HUF|RON|RUB|UAH|TRY|INR|BRL|MXN|ZAR"
    r"|KRW|SGD|HKD|zł|Kč|Ft|lei|(?:kr|Fr|Rs|руб|грн)\.?)(?![^\W\d])"
)
_UNCLEAR = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}%?")
_ENGLISH_MONEY = re.compile(rf"{_SYMBOL}\s*\(?-?[1-9][0-9]{{0,2}},[0-9]{{3}}")
_WHOLE = (
    r"(?:[0-9]{1,400}|[1-9][0-9]{0,2}(?:[, '][0-9]{3}){1,99}"
    r"|[1-9][0-9]?(?:,[0-9]{2}){1,9},[0-9]{3})"  # lakhs and crores
)
_FORM = rf"[+-]?(?:{_WHOLE}(?:[.][0-9]*)?|[.][0-9]+)(?:[eE][+-]?[0-9]+|%)?"
_FORMS = {
    ".": re.compile(_FORM),
    ",": re.compile(_FORM.replace("[, ", "[. ").replace("[.]", "[,]")),
}


def _bare(cell: str) -> str:
    """Without its currency, and with any sign in front."""
    word = cell.translate(_SPACES).strip()
    if len(word) > 1000:
        return word
    if money := _CURRENCY.search(word):
        before, after = word[: money.start()].strip(), word[money.end() :].strip()
        if before.strip("(+-") and after.strip(")-"):
            return word
        word = before + after
        if word == "-":  # zero, in the accounting format
            return "0"
    word = re.sub(r"(?<=[0-9])[.,]--?$", "", word).replace(" %", "%")
    if word.startswith("(") and word.endswith(")"):
        return "-" + word[1:-1].strip()
    return "-" + word[:-1] if word.endswith("-") else word


def currency(cell: str) -> str | None:
    money = _CURRENCY.search(cell)
    return money[0] if money else None


def is_unclear(cell: str) -> bool:
    """Whether its one mark could be decimal, or could group thousands."""
    return bool(_UNCLEAR.fullmatch(_bare(cell)))


def is_english_money(cell: str) -> bool:
    """Such as ``$1,200``. Languages with a decimal comma put a euro sign last, or a space after it,
    and Brazil's has ``R$``."""
    word = cell.translate(_SPACES)
    return bool(_ENGLISH_MONEY.search(word)) and not re.search(r"€\s|R\$", word)


def decimal_mark(cell: str) -> str | None:
    """The only decimal mark with which the cell is a number, if there is just one."""
    word = _bare(cell)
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
    word = _bare(cell)
    if not _FORMS[mark].fullmatch(word):
        return None
    word = re.sub("[ ',]" if mark == "." else "[ '.]", "", word).replace(",", ".")
    if word.lstrip("+-").isdigit():
        return int(word)
    number = float(word.replace("%", "e-2"))
    return number if math.isfinite(number) else None
