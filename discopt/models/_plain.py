"""Users' data, whatever holds it, as dicts, lists and Python's scalars."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from discopt._types import Indexed
from discopt.problems.numbers._arrays import as_number


def _is_positional(index: Any) -> bool:
    return index.name is None and index.dtype.kind == "i" and list(index) == list(range(len(index)))


def _by_index(index: Any, cells: Iterable[Any]) -> Any:
    if _is_positional(index):
        return Indexed(cells)
    if index.name is None and index.dtype.kind == "i" and index.has_duplicates:
        return list(cells)
    for label in index[index.duplicated()]:
        raise ValueError(f"the label {label!r} appears twice in a table")
    return dict(zip(map(plain, index), cells, strict=True))


def plain(data: Any) -> Any:
    """A copy made of dicts, lists and Python's scalars. A missing value is None."""
    if data is None or type(data) in (int, str, bool):
        return data
    if isinstance(data, (np.float16, np.float32)) and data == data:
        return as_number(data, "")
    if isinstance(data, np.datetime64):
        return str(np.datetime_as_string(data, "auto"))
    if isinstance(data, Indexed):
        return Indexed(map(plain, data))
    if isinstance(data, np.generic) or (isinstance(data, np.ndarray) and data.ndim == 0):
        return plain(data.item())
    if isinstance(data, Mapping):
        return {
            key.item() if isinstance(key, np.generic) else key: plain(data[key]) for key in data
        }
    if isinstance(data, (list, tuple, range, set, frozenset, np.ndarray)):
        return [plain(item) for item in data]
    if hasattr(data, "iloc") and data.ndim == 2:
        columns = [[plain(c) for c in data.iloc[:, k].array] for k in range(data.shape[1])]
        rows = ([column[i] for column in columns] for i in range(len(data)))
        return _by_index(data.index, (_by_index(data.columns, row) for row in rows))
    if hasattr(data, "iloc"):
        return _by_index(data.index, map(plain, data.array))
    if hasattr(data, "tolist"):
        return plain(data.tolist())
    return None if type(data).__name__ == "NAType" or data != data else data


def hashable(label: Any) -> Any:
    return tuple(map(hashable, label)) if isinstance(label, list) else label
