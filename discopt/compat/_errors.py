"""Errors that both discopt's ``except`` clauses and the original's catch."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager


class BadArgument(TypeError, ValueError):
    """For an argument that discopt refuses with one of these types, and the original with the
    other."""


@contextmanager
def as_bad_argument(kind: type[Exception]) -> Iterator[None]:
    try:
        yield
    except kind as error:
        raise BadArgument(*error.args) from None
