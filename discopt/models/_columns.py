"""A table with any headings, from memory or from a file."""

from __future__ import annotations

import os
from collections import Counter
from datetime import date
from typing import Any

from discopt._arguments import count_argument
from discopt._numerals import cell_number
from discopt._tables import places_of
from discopt._types import Indexed

from ._cells import label
from ._input import Axis
from ._plain import plain

#: Cells by the heading of their column.
Columns = dict[Any, list[Any]]


def text_of(cell: Any) -> str:
    """Names and categories are compared as text, which is all that a file or a command has."""
    whole = isinstance(cell, float) and cell.is_integer()
    text = "" if cell is None else str(int(cell) if whole else cell)
    return text.strip().removesuffix(" 00:00:00")


def dates_as_text(cells: list[Any]) -> list[Any]:
    """So that JSON can hold them."""
    return [text_of(cell) if isinstance(cell, date) else cell for cell in cells]


def heading_in(columns: Columns, heading: Any) -> Any:
    header = list(columns)
    places = places_of(heading, header)
    if len(places) != 1:
        known = ", ".join(map(repr, header))
        raise ValueError(f"the table needs one column {heading!r}; it has {known}")
    return header[places[0]]


def from_file(
    path: str | os.PathLike[str],
    named: dict[str, list[Any]],
    blank: Any,
    sheet: int,
    encoding: str | None,
    decimal: str | None,
) -> Columns:
    # The package io imports the models, for JSON.
    from discopt.io._sheets import read_columns
    from discopt.io._text import Text

    return read_columns(Text(path, encoding, decimal), count_argument(sheet, "sheet"), named, blank)


def from_memory(table: Any) -> Columns:
    """The keys or the index, if there are any, come first, under the index's name or ``name``."""
    data, title = plain(table), getattr(getattr(table, "index", None), "name", None)
    if (
        isinstance(data, dict)
        and data
        and all(isinstance(c, list) for c in data.values())
        and not hasattr(table, "iloc")
    ):
        lengths = {column: len(cells) for column, cells in data.items()}
        if len(set(lengths.values())) > 1:
            raise ValueError(f"the columns of the table differ in length: {lengths}")
        return {column: list(cells) for column, cells in data.items()}
    rows = list(data.values()) if isinstance(data, dict) else data
    if isinstance(rows, list):
        rows = [dict(enumerate(row)) if isinstance(row, Indexed) else row for row in rows]
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise TypeError(
            "table must be a path, a DataFrame, a dict of columns, a dict of rows or a list of rows"
        )
    columns = {key: [row.get(key) for row in rows] for key in {k: 0 for r in rows for k in r}}
    if isinstance(data, list) or places_of(title or "name", list(columns)):
        return columns
    # A filtered or sorted DataFrame keeps its rows' numbers, which yield to a column of names.
    numbered = title is None and all(isinstance(key, int) for key in data)
    return columns | {"index": list(data)} if numbered else {title or "name": list(data)} | columns


def _tells_rows_apart(cells: list[Any], *, first: bool) -> bool:
    """Numerals are taken for names only in the first column, where an invoice's number stands."""
    if not all(isinstance(cell, str) and cell for cell in cells) or len(set(cells)) < len(cells):
        return False
    return first or all(cell_number(cell, mark) is None for cell in cells for mark in ".,")


def name_column(columns: Columns, used: list[Any]) -> Any:
    """The column ``name``; or else the first text that has no other use and tells the rows apart;
    or else the column ``index``."""
    header = list(columns)
    texts = [
        heading
        for k, heading in enumerate(header)
        if heading not in used and _tells_rows_apart(columns[heading], first=k == 0)
    ]
    named, index = ([header[k] for k in places_of(each, header)] for each in ("name", "index"))
    return next(iter(named + texts + index), None)


def row_names(cells: list[Any], where: str) -> Axis:
    """A row without a name goes by its number, and namesakes become ``Lee (1)`` and ``Lee (2)``."""
    names = [label(cell, where) if text_of(cell) else i for i, cell in enumerate(cells)]
    texts = list(map(text_of, names))
    counts, seen = Counter(texts), Counter[str]()
    for i, text in enumerate(texts):
        if counts[text] > 1:
            seen[text] += 1
            names[i] = f"{text} ({seen[text]})"
    return Axis(names, "row")
