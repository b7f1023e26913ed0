"""CSV files and workbooks, as rows of cells."""

from __future__ import annotations

import csv
from collections.abc import Iterable, Iterator
from importlib.util import find_spec
from itertools import islice
from typing import Any

from discopt._warn import warn

from ._items import ItemTable, Row, is_header
from ._text import BROKEN, FormatError, Instance, Text
from ._workbook import RECALCULATE, Uncalculated, visible_sheets

_HEADER_WITHIN = 100


def _tidy(cell: Any) -> Any:
    """Line breaks beside text stay, since they may show that a stray quote has joined rows."""
    if not isinstance(cell, str):
        return "" if cell is None else cell
    return cell if "\n" in cell and not cell.isspace() else cell.strip()


def _stripped(rows: Iterable[Row]) -> Iterator[Row]:
    for number, row in rows:
        cells = list(map(_tidy, row))
        if cells.count("") < len(cells):
            yield number, cells


def _csv_rows(text: Text, delimiter: str, lines: list[str]) -> Iterator[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from _stripped((reader.line_num, row) for row in reader)
    except csv.Error as error:
        raise FormatError(f"{text.name}, line {reader.line_num}: {error}") from None


def _delimiter(text: Text) -> str | None:
    lines = [line[: 10**5] for line in islice(filter(str.strip, text.rows), _HEADER_WITHIN)]
    # A heading may run over several lines.
    for part in [*([line] for line in lines), [line[:1000] for line in lines]]:
        if any("weight" in line.lower() for line in part):
            for delimiter in "\t;,|":
                if any(is_header(cells) for _, cells in _csv_rows(text, delimiter, part)):
                    return delimiter
    return None


def is_csv(text: Text) -> bool:
    return _delimiter(text) is not None


def _no_header(name: str) -> FormatError:
    return FormatError(f"{name}: found no header row with the columns value and weight")


def read_csv(text: Text) -> list[Instance]:
    delimiter = _delimiter(text)
    if delimiter is None:
        raise _no_header(text.name)
    unfenced = ["" if line.rstrip() == "```" else line for line in text.rows]
    rows = list(_csv_rows(text, delimiter, unfenced))
    table = ItemTable(f"{text.name}, line", rows, text.decimal, delimiter)
    if text.guessed_encoding:
        warn(
            f"{text.name} is not UTF-8, and was read as {text.guessed_encoding}; if the names "
            "look wrong, give its encoding",
            UnicodeWarning,
        )
    return [table.instance()]


def _sheet(place: str, rows: list[Row], decimal: str | None) -> Instance:
    try:
        return ItemTable(place, rows, decimal, None).instance()
    except FormatError as error:
        return {BROKEN: error}


def read_xlsx(text: Text) -> list[Instance]:
    """One for each visible sheet that has a table."""
    if find_spec("openpyxl") is None:
        raise ImportError("workbooks need openpyxl: pip install 'discopt-plans[excel]'")
    try:
        cells = visible_sheets(text.data)
    except Exception as error:  # a damaged workbook can fail in any of the layers below
        raise FormatError(f"{text.name} cannot be read as an xlsx workbook: {error}") from None
    sheets = {title: list(_stripped(enumerate(rows, 1))) for title, rows in cells.items()}
    tables = [
        _sheet(f"{text.name}, sheet {title!r}, row", rows, text.decimal)
        for title, rows in sheets.items()
        if any(is_header(cells) for _, cells in rows[:_HEADER_WITHIN])
    ]
    if not tables:
        firsts = (cell for rows in sheets.values() for _, row in rows[:1] for cell in row)
        if any(isinstance(cell, Uncalculated) for cell in firsts):
            raise FormatError(f"{text.name}: the headings were never calculated; {RECALCULATE}")
        raise _no_header(text.name)
    return tables
