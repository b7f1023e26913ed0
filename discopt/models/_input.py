"""Users' tables, by name or by position, as exact numbers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from difflib import get_close_matches
from numbers import Integral
from typing import Any

from discopt._arguments import count_argument
from discopt._types import Indexed

from ._cells import Exact, amount
from ._plain import hashable
from ._spreadsheet import check_column, check_numbers, check_things

REQUIRED: Any = object()


def _numbering(labels: Any) -> list[int] | None:
    return list(labels) if set(labels) == set(range(len(labels))) else None


def _keyed(data: Any) -> Any:
    """A table of numbers whose column ``name`` has become its rows' keys."""
    if isinstance(data, dict) and isinstance(data.get("name"), list):
        names = Axis(data["name"], "row")
        columns = {k: _cells(v, f"the column {k!r}", names) for k, v in data.items() if k != "name"}
        return {name: {k: v[i] for k, v in columns.items()} for name, i in names.places.items()}
    rows = list(data.values()) if isinstance(data, dict) else data
    if isinstance(rows, list) and rows and all(isinstance(r, dict) and "name" in r for r in rows):
        return _keyed(
            {key: [row.get(key) for row in rows] for key in {k: 0 for r in rows for k in r}}
        )
    return data


class Axis:
    """The names of some things, in order. `numbering` has their numbers in a pandas index from 0,
    which may have been shuffled since."""

    def __init__(self, labels: Iterable[Any], noun: str) -> None:
        self.labels, self.noun = tuple(map(hashable, labels)), noun
        self.places = {label: i for i, label in enumerate(self.labels)}
        self.numbering = _numbering(self.labels)
        for i, label in enumerate(self.labels):
            if self.places[label] != i:
                raise ValueError(f"the {noun} {label!r} is listed twice")

    def __len__(self) -> int:
        return len(self.labels)

    def name(self, place: int) -> str:
        return f"{self.noun} {self.labels[place]!r}"

    def place(self, label: Any, where: str) -> int:
        if hashable(label) not in self.places:
            known = ", ".join(map(repr, self.labels[:8])) + ", ..." * (len(self) > 8)
            raise ValueError(f"{where}: there is no {self.noun} {label!r}; there are {known}")
        return self.places[hashable(label)]


def axis_of(data: Any, name: str, noun: str) -> Axis:
    """What the rows of a table stand for."""
    data = _keyed(data)
    if not isinstance(data, (dict, list)):
        raise TypeError(f"{name} must be a table by {noun}, not {data!r}")
    return Axis(data if isinstance(data, dict) else range(len(data)), noun)


def across(limits: Any, table: Any, rows: Axis, noun: str) -> Axis:
    """What the columns of a table stand for: what `limits` lists, if it is not one number."""
    if isinstance(limits, dict):
        return Axis(limits, noun)
    table = _keyed(table)
    cells = list(table.values()) if isinstance(table, dict) else table or []
    if isinstance(table, dict) and not any(label in rows.places for label in table):
        return Axis(table, noun)
    if isinstance(cells, list) and any(isinstance(row, dict) for row in cells):
        return Axis({label: 0 for row in cells if isinstance(row, dict) for label in row}, noun)
    if isinstance(limits, list):
        return Axis(range(len(limits)), noun)
    if table is None:
        return Axis((), noun)
    first = cells[0] if isinstance(cells, list) and cells else None
    return Axis(range(len(first) if isinstance(first, list) else 1), noun)


def periods_of(periods: Any, name: str, noun: str) -> Axis:
    """From their number, which names them from 0, or from their names."""
    if isinstance(periods, Integral):
        return Axis(range(count_argument(periods, name, 1)), noun)
    if not isinstance(periods, list) or not periods:
        raise TypeError(f"{name} must be a count or a list of names, not {periods!r}")
    return Axis(periods, noun)


def profile(cell: Any, where: str, periods: Axis, *, dated: bool = False) -> list[Exact]:
    """Amounts in consecutive periods, less any zeros at the end. If `dated`, they are the plan's
    own periods; if not, they count from the first that is given."""
    if isinstance(cell, dict) and dated:
        cell = _cells(cell, where, periods)
    elif isinstance(cell, dict):
        places = [periods.places.get(key) for key in cell]
        places = list(cell) if None in places else places
        if not all(isinstance(place, int) for place in places):
            places = list(range(len(cell)))
        ages: Any = dict(zip(places, cell.values(), strict=True))
        if ages and max(ages) - min(ages) > 10**4:
            raise ValueError(f"{where}: the periods {min(ages)} and {max(ages)} are too far apart")
        cell = [ages.get(t) for t in range(min(ages, default=0), max(ages, default=-1) + 1)]
    cells = list(cell) if isinstance(cell, list) else [cell]
    while cells and cells[-1] in (None, 0):
        cells.pop()
    return [0 if each is None else amount(each, f"{where}[{t}]") for t, each in enumerate(cells)]


def _upright(data: Any, name: str, axes: tuple[Axis, ...]) -> Any:
    """Turn a table whose labels show that its rows are the second axis."""
    first, second = axes[0].places, axes[1].places
    if not isinstance(data, dict) or any(key in first for key in data):
        return data
    if not all(key in second for key in data):
        return data
    turned: dict[Any, dict[Any, Any]] = {}
    for column, cells in data.items():
        for i, cell in enumerate(_cells(cells, f"{name}, {axes[1].noun} {column!r}", axes[0])):
            if cell is not None:
                turned.setdefault(axes[0].labels[i], {})[column] = cell
    return turned


def _cells(data: Any, where: str, axis: Axis) -> list[Any]:
    numbered = isinstance(data, Indexed) or (
        isinstance(data, dict) and _numbering(data) and 0 not in axis.places
    )
    if numbered and axis.numbering and len(data) == len(axis):
        return [data[number] for number in axis.numbering]
    if isinstance(data, dict):
        cells = [None] * len(axis)
        for key, cell in data.items():
            cells[axis.place(key, where)] = cell
        return cells
    if not isinstance(data, list):
        return [data] * len(axis)
    if len(data) != len(axis):
        raise ValueError(f"{where} needs one entry per {axis.noun}: {len(axis)}, not {len(data)}")
    return data


def numbers(
    data: Any,
    name: str,
    *axes: Axis,
    read: Callable[[Any, str], Any] = amount,
    default: Any = REQUIRED,
) -> Any:
    """Nested lists, by these axes. One number stands for a whole row, or for the whole table.

    A missing entry takes the default; but a table of several axes that is given needs every row.
    """

    def descend(part: Any, where: str, depth: int) -> Any:
        if depth < len(axes):
            axis = axes[depth]
            cells = enumerate(_cells(part, where, axis))
            return [descend(cell, f"{where}, {axis.name(i)}", depth + 1) for i, cell in cells]
        if part is None and default is REQUIRED:
            raise ValueError(f"{where} is missing")
        return default if part is None else read(part, where)

    given = _keyed(data) if len(axes) > 1 else data
    if len(axes) > 1 and data is not None:
        data = _upright(given, name, axes)
        for i, row in enumerate(_cells(data, name, axes[0])):
            if row is None:
                raise ValueError(f"{name} has no row for {axes[0].name(i)}")
    table = descend(data, name, 0)
    check_numbers(name, given)
    return table


class Table:
    """A row for each thing, and some of the known columns. Others are ignored."""

    def __init__(
        self, data: Any, name: str, noun: str, known: str, axis: Axis | None = None
    ) -> None:
        """With an axis, the rows are put in its order, and may be left out."""
        self._name, columns = name, list(dict.fromkeys(["name", noun, *known.split()]))
        if isinstance(data, dict) and any(key in columns for key in data):
            data = self._from_columns(data, noun, 1 if axis is None else len(axis))
        if data is None and axis is not None:
            data = [{}] * len(axis)
        rows = list(data.values()) if isinstance(data, dict) else data
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise TypeError(
                f"{name} must be a DataFrame, a dict of columns, a dict of rows or a list of rows, "
                f"with columns among {', '.join(columns)}"
            )
        self._present = {column for row in rows for column in row}
        absent = [column for column in known.split() if column not in self._present]
        for column in self._present.difference(columns):
            word = str(column).strip().lower()
            alike = [
                c for c in absent if word.startswith(c) or (len(word) > 4 and c.startswith(word))
            ]
            for meant in alike + get_close_matches(word, absent, 1, 0.85):
                raise ValueError(f"{name} has a column {column!r}; is that {meant!r}?")
        numbering = _numbering(data) if isinstance(data, dict) else list(range(len(rows)))
        keys = [key for key in self._present if str(key).strip().lower() in ("name", noun)]
        if keys:
            names = Axis(
                [row.get(min(keys, key=lambda key: key.lower() != "name")) for row in rows], noun
            )
            if None in names.places:
                raise ValueError(f"{name}, row {names.places[None]}: name is missing")
            data = dict(zip(names.labels, rows, strict=True))
        self.axis = (
            Axis(data if isinstance(data, dict) else range(len(rows)), noun)
            if axis is None
            else axis
        )
        if axis is None and keys:
            self.axis.numbering = self.axis.numbering or numbering
        self._rows = [row or {} for row in _cells(data, name, self.axis)]
        check_things(name, dict(zip(self.axis.labels, self._rows, strict=True)), known.split())

    def _from_columns(self, columns: dict[Any, Any], noun: str, usual: int) -> Any:
        listed = [cells for cells in columns.values() if isinstance(cells, (dict, list))]
        named = {key: 0 for cells in listed if isinstance(cells, dict) for key in cells}
        axis = Axis(named or range(len(listed[0]) if listed else usual), noun)
        cells = [_cells(columns[key], f"{self._name}, column {key!r}", axis) for key in columns]
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*cells, strict=True)]
        return dict(zip(axis.labels, rows, strict=True)) if named else rows

    def __contains__(self, column: str) -> bool:
        return column in self._present

    def column(
        self, column: str, read: Callable[[Any, str], Any] = amount, default: Any = REQUIRED
    ) -> list[Any]:
        if default is REQUIRED and self._rows and column not in self:
            raise ValueError(f"{self._name} needs a column {column!r}")
        cells = [row.get(column) for row in self._rows]
        where = f"{self._name}, column {column!r}"
        entries = list(numbers(cells, where, self.axis, read=read, default=default))
        if column in self:
            check_column(self._name, column, cells)
        return entries


def grouped(labels: list[Any]) -> dict[Any, list[int]]:
    """The positions of each label other than None."""
    groups: dict[Any, list[int]] = {}
    for i, each in enumerate(labels):
        if each is not None:
            groups.setdefault(each, []).append(i)
    return groups
