"""Tables in, and tables out."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any


def read_table(table: Any, name: str, columns: tuple[str, ...]) -> list[dict[str, Any]]:
    """The rows of a DataFrame, a dict of columns or a list of dicts, which must have these columns.
    A DataFrame's named index counts among them."""
    if hasattr(table, "to_dict") and hasattr(table, "columns"):
        named = any(level is not None for level in table.index.names)
        table = table.reset_index(drop=not named).to_dict("list")
    if isinstance(table, Mapping):
        lengths = {column: len(cells) for column, cells in table.items()}
        if len(set(lengths.values())) > 1:
            raise ValueError(f"the columns of {name} differ in length: {lengths}")
        table = [
            dict(zip(table, cells, strict=True)) for cells in zip(*table.values(), strict=True)
        ]
    if not isinstance(table, (list, tuple)) or not all(isinstance(row, Mapping) for row in table):
        raise TypeError(f"{name} must be a DataFrame, a dict of columns or a list of dicts")
    for i, row in enumerate(table):
        for column in columns:
            if column not in row:
                raise ValueError(f"{name} needs a column {column!r}; row {i} has {list(row)}")
            if row[column] is None or row[column] != row[column]:
                raise ValueError(f"{name}, row {i}: {column} is missing")
    return [dict(row) for row in table]


def heading_key(heading: Any) -> str:
    return " ".join(str(heading).strip(" \t\n\xa0\ufeff\u200b\"'").lower().split())


def places_of(heading: Any, header: Sequence[Any]) -> list[int]:
    """The columns with this heading; failing any, those that differ only in case and spacing."""
    key = heading_key(heading)
    exact = [k for k, cell in enumerate(header) if cell == heading]
    return exact or [k for k, cell in enumerate(header) if heading_key(cell) == key]


def as_frame(columns: dict[Any, Any]) -> Any:
    try:
        import pandas
    except ImportError:
        raise ImportError("to_frame needs pandas: pip install pandas") from None
    return pandas.DataFrame(columns)


def _cell(value: Any) -> str:
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def as_table(columns: dict[str, list[Any]]) -> str:
    """Text to the left, numbers to the right."""
    aligned = []
    for heading, values in columns.items():
        cells = [heading, *map(_cell, values)]
        pad = str.ljust if all(isinstance(value, str) for value in values) else str.rjust
        aligned.append([pad(cell, max(map(len, cells))) for cell in cells])
    return "\n".join("  ".join(row).rstrip() for row in zip(*aligned, strict=True))
