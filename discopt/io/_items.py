"""Tables of items, from CSV files and workbooks."""

from __future__ import annotations

import csv
import io
import math
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from .._types import Number
from ..problems import Allocation, Knapsack, Problem
from ._cells import cell_number, decimal_mark, is_unclear
from ._text import FormatError, Instance, Text

#: A row's number, and its cells.
Row = tuple[int, list[Any]]

_HEADER_WITHIN = 100
_LARGEST_WORKBOOK = 2**28
_ROLES = {
    "name": r"(item[\W_]?)?names?|items?",
    "value": r"(value|profit)s?([\W_\d].*)?",
    "weight": r"weights?([\W_\d].*)?",
    "copies": r"copies",
    "group": r"groups?",
}
_UNLIMITED = ("inf", "infinity", "unlimited", "∞")


def _role(heading: Any) -> str | None:
    word = str(heading).strip(" \t\xa0\ufeff\u200b\"'").lower()
    return next((role for role, form in _ROLES.items() if re.fullmatch(form, word, re.S)), None)


def _is_header(cells: list[Any]) -> bool:
    return {"value", "weight"} <= set(map(_role, cells))


def _stripped(rows: Iterable[Row]) -> Iterator[Row]:
    for number, row in rows:
        cells = [
            cell.strip() if isinstance(cell, str) else "" if cell is None else cell for cell in row
        ]
        if any(cell != "" for cell in cells):
            yield number, cells


def _csv_rows(text: Text, delimiter: str, lines: list[str]) -> Iterator[Row]:
    reader = csv.reader((line + "\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    try:
        yield from _stripped((reader.line_num, row) for row in reader)
    except csv.Error as error:
        raise FormatError(f"{text.name}, line {reader.line_num}: {error}") from None


def _delimiter(text: Text) -> str | None:
    for line in islice(filter(str.strip, text.rows), _HEADER_WITHIN):
        if len(line) < 10**5 and "weight" in line.lower():
            for delimiter in "\t;,|":
                if any(_is_header(cells) for _, cells in _csv_rows(text, delimiter, [line])):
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
    table = _Table(f"{text.name}, line", rows, text.decimal, "." if delimiter == "," else None)
    if text.guessed_encoding:
        warnings.warn(
            f"{text.name} is not UTF-8, and was read as {text.guessed_encoding}; if the names "
            "look wrong, give its encoding",
            UnicodeWarning,
            stacklevel=4,
        )
    return [table.instance()]


def read_xlsx(text: Text) -> list[Instance]:
    """One for each sheet that has a table."""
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
            for sheet in book.worksheets:
                sheet.reset_dimensions()
                rows = islice(sheet.iter_rows(values_only=True), 2**20)
                sheets[sheet.title] = list(_stripped(enumerate(rows, 1)))
    except Exception as error:  # a damaged workbook can fail in any of the layers below
        raise FormatError(f"{text.name} cannot be read as an xlsx workbook: {error}") from None
    tables = [
        _Table(f"{text.name}, sheet {title!r}, row", rows, text.decimal, None).instance()
        for title, rows in sheets.items()
        if any(_is_header(cells) for _, cells in rows[:_HEADER_WITHIN])
    ]
    if not tables:
        raise _no_header(text.name)
    return tables


class _Table:
    """The rows below the header."""

    def __init__(self, place: str, rows: list[Row], decimal: str | None, usual: str | None) -> None:
        self._place = place
        start = next((k for k, (_, cells) in enumerate(rows) if _is_header(cells)), None)
        if start is None:
            raise FormatError(f"{place} 1: a quote is opened above the header, and never closed")
        line, self._header = rows[start]
        self._columns: dict[str, list[int]] = {role: [] for role in _ROLES}
        seen = set()
        for k, heading in enumerate(self._header):
            if role := _role(heading):
                key = heading.lower() if role in ("value", "weight") else role
                if key in seen:
                    raise self._error(line, f"two columns are for the {key}; rename or remove one")
                seen.add(key)
                self._columns[role].append(k)
        self._line = line
        width, self._rows = len(self._header), list[Row]()
        for number, cells in rows[start + 1 :]:
            if any(cell != "" for cell in cells[width:]):
                hint = "; quote any field that has a comma" * (usual is not None)
                raise self._error(number, f"there are more fields than the header's {width}{hint}")
            if cells != self._header:
                self._rows.append((number, cells + [""] * (width - len(cells))))
        self._mark = decimal or self._find_mark(usual)

    def _error(self, line: int, message: str) -> FormatError:
        return FormatError(f"{self._place} {line}: {message}")

    def _find_mark(self, usual: str | None) -> str:
        numeric = [k for role in ("value", "weight", "copies") for k in self._columns[role]]
        texts = [(n, c[k]) for n, c in self._rows for k in numeric if isinstance(c[k], str)]
        texts = [(number, cell) for number, cell in texts if not cell.isdigit()]
        signs = {decimal_mark(cell): (number, cell) for number, cell in reversed(texts)}
        if "." in signs and "," in signs:
            (first, one), (second, other) = sorted([signs["."], signs[","]])
            raise self._error(second, f"{other!r} has another decimal mark than {one!r} in {first}")
        mark = "," if "," in signs else "." if "." in signs else None
        for number, cell in texts if mark is None else ():
            if is_unclear(cell) and (usual is None or usual not in cell):
                raise self._error(
                    number,
                    f"{cell!r} could have three decimals, or be in the thousands; say which mark "
                    "is decimal, with decimal= or --decimal",
                )
        return mark or "."

    def _number(self, row: Row, column: int) -> Number:
        line, cell, heading = row[0], row[1][column], self._header[column]
        if _role(heading) == "copies" and str(cell).lower() in _UNLIMITED:
            return math.inf
        number: Any = cell_number(cell, self._mark) if isinstance(cell, str) else cell
        if cell == "":
            raise self._error(line, f"{heading} is empty")
        if type(number) not in (int, float):
            raise self._error(line, f"{heading} is {str(cell)[:40]!r}, which is not a number")
        if number < 0 and column not in self._columns["value"] and not self._columns["group"]:
            raise self._error(line, f"{heading} is {cell}; it must not be negative")
        return number if isinstance(number, int) else float(number)

    def _drop_total(self) -> None:
        line, cells = self._rows[-1]
        label = next(str(cell) for cell in cells if cell != "").lower().rstrip(":")
        if label not in ("total", "totals", "sum", "grand total"):
            return
        for k in self._columns["value"] + self._columns["weight"]:
            *above, last = (self._number(row, k) if row[1][k] != "" else None for row in self._rows)
            if last is not None and not math.isclose(sum(filter(None, above)), last, rel_tol=1e-6):
                raise self._error(
                    line,
                    f"this looks like a total, but {self._header[k]} does not add up to it; "
                    "remove or rename the row",
                )
        self._rows.pop()

    def instance(self) -> Instance:
        if not self._rows:
            raise self._error(self._line, "there are no items below the header")
        self._drop_total()
        given: Instance = {
            role: [[self._number(row, k) for row in self._rows] for k in self._columns[role]]
            for role in ("value", "weight", "copies")
        }
        for role in ("name", "group"):
            given[role] = [[str(cells[k]) for _, cells in self._rows] for k in self._columns[role]]
        for groups in given["group"]:
            if "" in groups:
                raise self._error(self._rows[groups.index("")][0], "group is empty")
        return {"_table": given, "_weights": [self._header[k] for k in self._columns["weight"]]}


def build_items(
    _table: Instance, _weights: list[str], capacity: Any = None, **rest: Any
) -> Problem:
    if capacity is None or ((hasattr(capacity, "__len__") and len(capacity)) or 1) != len(_weights):
        raise ValueError(
            f"give a capacity for each of the columns {_weights}: capacity= or --capacity"
        )
    names = [name or str(i) for i, name in enumerate(_table["name"][0])] if _table["name"] else None
    if not _table["group"]:
        if rest.pop("maximize", True) is not True:
            raise ValueError("without a column group, the value is always maximised")
        values, weights = (
            rows[0] if len(rows) == 1 else rows for rows in (_table["value"], _table["weight"])
        )
        given: Instance = {"names": names, "copies": _table["copies"][0] if _table["copies"] else 1}
        return Knapsack(values, weights, capacity, **given | rest)
    if _table["copies"]:
        raise ValueError("a table cannot have both of the columns group and copies")
    stages: dict[str, list[int]] = {}
    for i, group in enumerate(_table["group"][0]):
        stages.setdefault(group, []).append(i)

    def by_stage(columns: list[list[Any]]) -> list[list[Any]]:
        cells = columns[0] if len(columns) == 1 else list(zip(*columns, strict=True))
        return [[cells[i] for i in own] for own in stages.values()]

    given = {"maximize": True, "stage_names": list(stages), "names": names and by_stage([names])}
    return Allocation(
        by_stage(_table["value"]), by_stage(_table["weight"]), capacity, **given | rest
    )
