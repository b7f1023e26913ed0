"""The tokens of an LP file. No word is reserved: the grammar decides which are headings."""

from __future__ import annotations

import re
from collections.abc import Collection
from itertools import takewhile

from ._text import FormatError, Text

SIGNS = {"+": 1.0, "-": -1.0}
COMPARISONS = {
    **dict.fromkeys(("<", "<=", "=<"), "<="),
    **dict.fromkeys((">", ">=", "=>"), ">="),
    **dict.fromkeys(("=", "=="), "="),
}
#: What follows the last token.
END_OF_FILE = "\n"

_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?"
_OPERATOR = r"<?->|[<>=]=|=[<>]"
#: Within a name, brackets may hold anything, as in ``flow[a,-1]``.
_INDEX = r"\[[^\[\]]*\]|\([^\s()]*\)"
_FIRST = r"[^\s\d+\-*^<>=:\[\]/]"
_NAME = rf"{_FIRST}(?:\w+|{_INDEX}|[^\s+\-*^<>=:])*"
_SPACED_NAME = rf"{_FIRST}(?:\w+|{_INDEX}|[^\s<>=:]|:(?=[^\s:]))*"
_HYPHENATED = r"(?i:semi-continuous|semi-integers?|multi-objectives)\b"
#: The comments that open the files of Gurobi and SCIP. They put spaces around every operator, and
#: let a name such as ``a-b`` through.
_SPACED_WRITERS = ("\\ LP format - for model browsing", "\\ SCIP STATISTICS")

_TOKEN, _SPACED_TOKEN = (
    re.compile(rf"{_NUMBER}|{_HYPHENATED}|{name}|{_OPERATOR}|\S", re.ASCII)
    for name in (_NAME, _SPACED_NAME)
)
#: A row's name at the start of a line is marked by its colon, so it may even start with a digit.
_LABEL = re.compile(r"\s*([^\s:<>=\[(]+):", re.ASCII)
#: A word such as ``2x``, which is a product unless its writer would have put a space in one.
_GLUED = re.compile(rf"(?<!\S)(?=({_NUMBER}))\1[A-Za-z_][^\s:]*(?!\S)", re.ASCII)
_DASHES = "\u2010\u2011\u2012\u2013\u2014\u2212"
_NOT_NAMES = frozenset("0123456789+-*^<>=:[]/" + END_OF_FILE)


def is_number(token: str) -> bool:
    return "0" <= token[0] <= "9" or (token[0] == "." and "0" <= token[1:2] <= "9")


def is_name(token: str) -> bool:
    if not token.isascii() and (token != token.strip() or token[0] in _DASHES):
        return False  # a word processor's space or minus sign
    return token[0] not in _NOT_NAMES and (token[0] != "." or not is_number(token))


def split(row: str) -> list[str]:
    """The tokens of one line, without its comment."""
    return _TOKEN.findall(row.partition("\\")[0])


def in_parentheses(names: Collection[str]) -> str | None:
    """The first of two names such as ``(x`` and ``y)``, which look like the ends of a sum."""
    closed = any(name[-1] == ")" and name.count(")") > name.count("(") for name in names)
    return next((name for name in names if closed and name[0] == "(" and ")" not in name), None)


class Tokens:
    """A file's `words`, and the `lines` that they are on. Looking a few past the last is safe."""

    def __init__(self, text: Text) -> None:
        self.text = text
        self.words: list[str] = []
        self.lines: list[int] = []
        comments = takewhile(lambda row: row[:1] in "\\", text.rows)
        self.spaced = any(row.startswith(_SPACED_WRITERS) for row in comments)
        #: PuLP, which indents no list, opens its files with this comment. So do a few others.
        self.like_pulp = text.content.startswith("\\*")
        find = (_SPACED_TOKEN if self.spaced else _TOKEN).findall
        for line, row in enumerate(text.rows, 1):
            row = row.partition("\\")[0]
            if (self.spaced or self.like_pulp) and (glued := _GLUED.search(row)):
                raise self.unspaced(line, glued[0])
            label = _LABEL.match(row) if ":" in row and not self.spaced else None
            found = [label[1], ":", *find(row, label.end())] if label else find(row)
            self.words += found
            self.lines += [line] * len(found)
        self.count = len(self.words)
        self.words += [END_OF_FILE] * 4
        self.lines += [0] * 4

    def starts_line(self, at: int) -> bool:
        return self.lines[at] != self.lines[at - 1] or at >= self.count

    def is_alone(self, at: int) -> bool:
        return self.starts_line(at) and self.starts_line(at + 1)

    def after_limit(self, at: int) -> int | None:
        """The place after the limit that starts here, if one does."""
        while self.words[at] in SIGNS:
            at += 1
        word = self.words[at]
        return at + 1 if is_number(word) or word.lower() in ("inf", "infinity") else None

    def indent(self, at: int) -> int:
        """Of the token's line."""
        row = self.text.rows[self.lines[at] - 1]
        return len(row) - len(row.lstrip())

    def error(self, at: int, message: str) -> FormatError:
        if at >= self.count:
            return self.text.error(self.text.lines[-1], "the file ends here, before End")
        return self.text.error(self.lines[at], message)

    def unspaced(self, line: int, word: str) -> FormatError:
        advice = "put spaces in it or rename the variable"
        return self.text.error(line, f"{word[:40]!r} could be a name or arithmetic; {advice}")

    def expected(self, at: int, what: str) -> FormatError:
        """The error for a token that does not fit, which may show a feature that is lacking."""
        word = self.words[at]
        if word in ("[", "^") or (word == "*" and is_name(self.words[at + 1])):
            return self.error(at, "quadratic terms are not supported")
        if word in ("->", "<->"):
            return self.error(at, "indicator constraints are not supported")
        if word == ":" and self.words[at - 1].lower() in ("s1", "s2", ":"):
            return self.error(at, "SOS constraints are not supported")
        return self.error(at, f"expected {what}, but found {word[:40]!r}")
