"""Warnings about what a table may have brought along from a spreadsheet."""

from __future__ import annotations

from typing import Any

from discopt._totals import is_total, likely_totals
from discopt._types import Number
from discopt._warn import warn

from ._cells import signed

#: Cells by the label of their column, and then of their row.
Columns = dict[Any, dict[Any, Any]]


def _number(cell: Any) -> Number | None:
    if isinstance(cell, (int, float)):
        return None if isinstance(cell, bool) else cell
    try:
        return float(signed(cell, "")) if isinstance(cell, str) else None
    except (TypeError, ValueError, OverflowError):
        return None


def _turned(table: Columns) -> Columns:
    turned: Columns = {}
    for outer, cells in table.items():
        for inner, cell in cells.items():
            turned.setdefault(inner, {})[outer] = cell
    return turned


def _check_totals(name: str, labels: list[Any], lines: Columns) -> None:
    """`lines` run across the things that have these labels."""
    words = [label if isinstance(label, str) else "" for label in labels]
    if any(words):
        columns = [[_number(line.get(label)) for label in labels] for line in lines.values()]
        for k in likely_totals(words, columns):
            if words[k]:
                warn(f"{name}: {words[k]!r} is read as data, though it looks like a total")


def _check_blanks(name: str, lines: Columns) -> None:
    for label, cells in lines.items():
        if len(cells) > 1 and all(cell is None for cell in cells.values()):
            warn(
                f"{name}: every entry of {label!r} is missing, and takes the default; pandas "
                "reads error values, and formulas that were never calculated, as missing"
            )
            return


def check_things(name: str, rows: Columns, known: list[str]) -> None:
    """A table with a row for each thing, of which the known columns are read."""
    _check_totals(name, list(rows), {c: cells for c, cells in _turned(rows).items() if c in known})


def check_column(name: str, column: str, cells: list[Any]) -> None:
    _check_blanks(name, {column: dict(enumerate(cells))})


def check_numbers(name: str, data: Any) -> None:
    """Numbers by one thing or by two, where they have labels."""
    if isinstance(data, list) and all(isinstance(row, dict) for row in data):
        data = dict(enumerate(data))
    if not isinstance(data, dict):
        return
    rows = {
        label: row if isinstance(row, dict) else dict(enumerate(row))
        for label, row in data.items()
        if isinstance(row, (dict, list))
    }
    if not rows:
        _check_totals(name, [label for label in data if is_total(str(label))], {})
    columns = _turned(rows)
    for lines, others in (rows, columns), (columns, rows):
        _check_totals(name, list(lines), others)
        _check_blanks(name, lines)
