"""Sparse matrices, without SciPy."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from discopt._types import Array

from ._arrays import as_numbers


@dataclass(frozen=True, eq=False)
class SparseMatrix:
    """How a problem shows a matrix that it was given in sparse form: read-only compressed rows.

    ``scipy.sparse.csr_array((m.data, m.indices, m.indptr), m.shape)`` converts it.
    """

    data: Array
    indices: Array
    indptr: Array
    shape: tuple[int, int]

    @cached_property
    def _rows(self) -> Array:
        """The row of each entry."""
        return np.repeat(np.arange(self.shape[0]), np.diff(self.indptr))

    def toarray(self) -> Array:
        """A dense copy."""
        dense = np.zeros(self.shape, self.data.dtype)
        dense[self._rows, self.indices] = self.data
        return dense

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.asarray(self.toarray(), dtype)

    def __matmul__(self, x: Any) -> Array:
        vector = np.asarray(x)
        if vector.shape != self.shape[1:]:
            raise ValueError(f"the vector must have shape {self.shape[1:]}, not {vector.shape}")
        return self._add(self.data * vector[self.indices])

    def _add(self, terms: Array) -> Array:
        """The sum in each row of one number per entry."""
        filled = np.diff(self.indptr) > 0
        totals = np.zeros(self.shape[0], np.int64 if terms.dtype == bool else terms.dtype)
        if len(terms):
            totals[filled] = np.add.reduceat(terms, self.indptr[:-1][filled], dtype=totals.dtype)
        return totals

    def __repr__(self) -> str:
        return f"SparseMatrix({self.shape[0]} x {self.shape[1]}, {len(self.data)} entries)"


def from_entries(rows: Any, columns: Any, data: Array, shape: tuple[int, int]) -> SparseMatrix:
    """Entries at the same place are added up, and zeros are dropped."""
    width = max(shape[1], 1)
    places = np.asarray(rows, np.int64) * width + np.asarray(columns, np.int64)
    if (places[1:] <= places[:-1]).any():
        order = np.argsort(places, kind="stable")
        places, firsts = np.unique(places[order], return_index=True)
        data = np.add.reduceat(data[order], firsts)
    kept = data != 0
    starts = np.searchsorted(places[kept], np.arange(shape[0] + 1) * width).astype(np.int64)
    arrays = data[kept], places[kept] % width, starts
    for array in arrays:
        array.flags.writeable = False
    return SparseMatrix(*arrays, shape)


def compressed(matrix: Array | SparseMatrix) -> SparseMatrix:
    if isinstance(matrix, SparseMatrix):
        return matrix
    rows, columns = np.nonzero(matrix)
    return from_entries(rows, columns, matrix[rows, columns], (len(matrix), matrix.shape[1]))


def _from_sparse(matrix: Any, name: str) -> SparseMatrix:
    if isinstance(matrix, SparseMatrix):
        rows, columns, data = matrix._rows, np.asarray(matrix.indices), np.asarray(matrix.data)
        if len(rows) != len(data) or ((columns < 0) | (columns >= matrix.shape[1])).any():
            raise ValueError(f"the indices of {name} do not fit its shape {matrix.shape}")
    else:
        entries = matrix.tocoo()
        rows, columns, data = entries.row, entries.col, entries.data
    if data.dtype.kind == "f":
        for k in np.flatnonzero(~np.isfinite(data)):
            raise ValueError(
                f"{name}[{rows[k]}][{columns[k]}] is {data[k]}; it must be a finite number"
            )
    height, width = matrix.shape
    return from_entries(rows, columns, as_numbers(data, name), (int(height), int(width)))


def as_matrix(matrix: Any, name: str, width: int) -> Array | SparseMatrix:
    """A checked, read-only copy, which is sparse if the original is."""
    sparse = isinstance(matrix, SparseMatrix) or hasattr(matrix, "tocoo")
    shape: Any = getattr(matrix, "shape", ())
    if not sparse:
        dense = as_numbers(matrix, name)
        dense = dense.reshape(0, width) if dense.shape == (0,) else dense
        shape = dense.shape
    if len(shape) != 2 or shape[1] != width:
        raise ValueError(f"{name} must have shape (rows, {width}), to match c; not {shape}")
    return _from_sparse(matrix, name) if sparse else dense
