"""CSV files and workbooks, as rows of cells."""

from __future__ import annotations

import csv
import io
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from ._items import ItemTable, Row, is_header
from ._text import BROKEN, FormatError, Instance, Text

_HEADER_WITHIN = 100
_LARGEST_WORKBOOK = 2**28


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
    rows = list(_csv_rows(text, delimiter, text.rows))
    table = ItemTable(f"{text.name}, line", rows, text.decimal, delimiter)
    if text.guessed_encoding:
        warnings.warn(
            f"{text.name} is not UTF-8, and was read as {text.guessed_encoding}; if the names "
            "look wrong, give its encoding",
            UnicodeWarning,
            stacklevel=4,
        )
    return [table.instance()]


def _sheet(place: str, rows: list[Row], decimal: str | None) -> Instance:
    try:
        return ItemTable(place, rows, decimal, None).instance()
    except FormatError as error:
        return {BROKEN: error}


def read_xlsx(text: Text) -> list[Instance]:
    """One for each visible sheet that has a table."""
    try:
        import openpyxl
    except ImportError:
        raise ImportError("workbooks need openpyxl: pip install 'discopt-plans[excel]'") from None
    sheets = {}
    try:
        with zipfile.ZipFile(io.BytesIO(text.data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
        if size > _LARGEST_WORKBOOK:
            raise ValueError(f"it unpacks to more than {_LARGEST_WORKBOOK >> 20} MiB")
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(text.data), read_only=True, data_only=True)
            for sheet in (each for each in book.worksheets if each.sheet_state == "visible"):
                sheet.reset_dimensions()
                rows = islice(sheet.iter_rows(values_only=True), 2**20)
                sheets[sheet.title] = list(_stripped(enumerate(rows, 1)))
    except Exception as error:  # a damaged workbook can fail in any of the layers below
        raise FormatError(f"{text.name} cannot be read as an xlsx workbook: {error}") from None
    tables = [
        _sheet(f"{text.name}, sheet {title!r}, row", rows, text.decimal)
        for title, rows in sheets.items()
        if any(is_header(cells) for _, cells in rows[:_HEADER_WITHIN])
    ]
    if not tables:
        raise _no_header(text.name)
    return tables
