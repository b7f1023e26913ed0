"""Text files as numbered lines of numbers."""

from __future__ import annotations

import codecs
import math
import os
import re
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from discopt._arguments import UNLIMITED, choice_argument
from discopt._types import Number
from discopt.problems._problem import plural

from ._compression import unpacked

#: The keywords that build one problem.
Instance = dict[str, Any]

_INTEGER = re.compile(r"[+-]?[0-9]{1,100}")
_REAL = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


#: The key of an instance that could not be read, where others in its file may be. It has the error.
BROKEN = "_broken"


class FormatError(ValueError):
    """A file does not hold what its format needs. The message names the file and the line."""


class Line(NamedTuple):
    number: int
    words: list[str]


def decode(data: bytes) -> tuple[str, str | None]:
    """UTF-8, 16 or 32 by byte-order mark or zero bytes. Failing those, a Windows code page, which
    is also returned: the Cyrillic one if whole words are beyond ASCII, and else the Western."""
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), "utf-8-sig")
    if encoding == "utf-8-sig" and 0 in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding), None
    except UnicodeDecodeError:
        mended = data.decode("utf-8-sig", errors="replace")
        if 2 * mended.count("\ufffd") < len(re.findall(r"[^\x00-\x7f]", mended)):
            return mended, "UTF-8 with stray bytes"
        guess = "cp1251" if re.search(rb"[\xc0-\xff]{4}", data) else "cp1252"
        return data.decode(guess, errors="replace"), guess


class Text:
    """A file's unpacked `data`, its `content`, its `rows`, and its non-blank `lines` of words."""

    def __init__(
        self, path: str | os.PathLike[str], encoding: str | None = None, decimal: str | None = None
    ) -> None:
        choice_argument(decimal, "decimal", (None, ".", ","))
        self.name, self.data, self.decimal = os.fspath(path), Path(path).read_bytes(), decimal
        try:
            self.data = unpacked(self.data)
        except ValueError as error:
            raise FormatError(f"{self.name}: {error}") from None
        self.is_zip = self.data.startswith(b"PK\x03\x04")
        if self.data.startswith(b"\xd0\xcf\x11\xe0"):
            raise FormatError(
                f"{self.name} is an old or encrypted workbook; save it as xlsx or CSV"
            )
        try:
            data = b"" if self.is_zip else self.data
            text, self.guessed_encoding = (
                (data.decode(encoding), None) if encoding else decode(data)
            )
        except (LookupError, UnicodeError) as error:
            raise FormatError(f"{self.name}: {error}") from None
        self.content = text.lstrip("\ufeff").rstrip("\x1a")

    @cached_property
    def rows(self) -> list[str]:
        if "\r" not in self.content:
            return self.content.split("\n")
        return re.split(r"\r{0,2}\n|\r", self.content)

    @cached_property
    def lines(self) -> list[Line]:
        numbered = (Line(i, row.split()) for i, row in enumerate(self.rows, 1))
        return [line for line in numbered if line.words]

    def error(self, line: Line | int, message: str) -> FormatError:
        number = line if isinstance(line, int) else line.number
        return FormatError(f"{self.name}, line {number}: {message}")

    def pick(self, instances: list[Instance], index: int, argument: str, noun: str) -> Instance:
        """One of those that the file holds, if it could be read."""
        if index >= len(instances):
            holds = plural(len(instances), noun)
            raise ValueError(
                f"{argument} is {index}, but {self.name} holds {holds}, counted from 0"
            )
        if BROKEN in instances[index]:
            raise instances[index][BROKEN]
        return instances[index]

    def line(self, index: int, what: str) -> Line:
        if index >= len(self.lines):
            raise self.error(self.lines[-1], f"the file ends here, before {what}")
        return self.lines[index]

    def number(self, line: Line, word: str) -> Number:
        if _INTEGER.fullmatch(word):
            return int(word)
        if not _REAL.fullmatch(word) or not math.isfinite(float(word)):
            raise self.error(line, f"{word[:40]!r} is not a finite number")
        return float(word)

    def numbers(self, index: int, count: int, what: str) -> list[Number]:
        """The line at this index, which must be `count` numbers."""
        line = self.line(index, what)
        if len(line.words) != count:
            raise self.error(line, f"expected {what}, but found {len(line.words)} fields")
        return [self.number(line, word) for word in line.words]

    def count(self, line: Line, word: str, what: str) -> int:
        number = self.number(line, word)
        if not isinstance(number, int) or number < 0:
            raise self.error(line, f"{what} must be a whole number, not {word}")
        return number

    def expect_end(self, index: int, what: str) -> None:
        if index < len(self.lines):
            raise self.error(self.lines[index], f"the file goes on after {what}")


def is_numeric(line: Line) -> bool:
    return all(_REAL.fullmatch(word) for word in line.words)


class Numbers:
    """The numbers of some lines, in formats where line breaks mean nothing."""

    def __init__(self, text: Text, lines: list[Line]) -> None:
        self._text, self._line = text, lines[0]
        self._words = ((line, word) for line in lines for word in line.words)

    def error(self, message: str) -> FormatError:
        """About the line last read."""
        return self._text.error(self._line, message)

    def take(self, count: int, what: str) -> list[Number]:
        numbers = []
        for line, word in islice(self._words, min(count, UNLIMITED)):
            self._line = line
            numbers.append(self._text.number(line, word))
        if len(numbers) < count:
            raise self.error(f"the data ends here, within {what}")
        return numbers

    def count(self, what: str, least: int = 0) -> int:
        (number,) = self.take(1, what)
        if not isinstance(number, int) or number < least:
            raise self.error(f"{what} must be a whole number from {least}, not {number}")
        return number

    def expect_end(self, *, comments: bool = False) -> None:
        """With `comments`, anything may follow that does not start with a number."""
        for line, word in islice(self._words, 1):
            if not comments or _REAL.fullmatch(word):
                raise self._text.error(line, "the file goes on after its last problem")
