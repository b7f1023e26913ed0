"""Reading LP files, in the dialects that descend from CPLEX's.

    file       = {heading section} "End"
    objective  = [label] sum
    constraint = [label] [limit comparison] sum comparison limit
    bound      = [limit comparison] name [comparison limit] | name "free"
    sum        = [term {sign term}]
    term       = {sign} (name | number [["*"] name])
    limit      = {sign} (number | "inf" | "infinity")

A constraint or a bound may take several lines, but it ends the last of them.
"""

from __future__ import annotations

import math
import re

from ._lp_headings import SECTIONS, Heading, Headings
from ._lp_tokens import COMPARISONS, SIGNS, Tokens, in_parentheses, is_name, is_number, split
from ._models import OBJECTIVE, Model, as_limit, decimal_sum, is_empty
from ._text import Instance, Text

#: The first line of a file whose objective has a constant. Gurobi would take a bare number for a
#: variable, so `write` makes it the coefficient of one that is fixed at 1.
CONSTANT_NOTE = "\\ {} stands for the number 1"

_SENSES = ("maximize", "minimize")
_MIRRORED = {"<=": ">=", ">=": "<=", "=": "="}


def is_lp(text: Text) -> bool:
    first = next((words[0] for row in text.rows if (words := split(row[:200]))), "")
    return SECTIONS.get(first.lower()) in _SENSES


def has_sections(text: Text) -> bool:
    sections = (SECTIONS.get(row.strip().lower()) for row in text.rows)
    return is_lp(text) and any(section in ("constraints", "bounds") for section in sections)


def read_lp(text: Text) -> list[Instance]:
    return [_Parser(Tokens(text)).parse().instance(text)]


class _Parser:
    """Each method for a section reads from `_at` up to the next heading, which it returns."""

    def __init__(self, tokens: Tokens) -> None:
        self._tokens, self._words, self._at = tokens, tokens.words, 0
        self._model = Model()
        self._headings = Headings(tokens, self._model.columns)
        self._binaries: list[int] = []

    def parse(self) -> Model:
        readers = {
            **dict.fromkeys(_SENSES, self._objective),
            **dict.fromkeys(("constraints", "cuts"), self._constraints),
            **dict.fromkeys(("general", "binary"), self._integers),
            "bounds": self._bounds,
        }
        heading = self._required_heading("Maximize or Minimize")
        while heading.section != "end":
            self._headings.opened.append(heading)
            self._at = heading.stop
            heading = readers.get(heading.section, self._unsupported)(heading)
        self._check_rest(heading.stop)
        self._headings.check_doubtful()
        self._check_names()
        self._fold_constant()
        model = self._model
        for column in self._binaries:
            model.lower[column] = max(model.lower.get(column, 0), 0)
            model.upper[column] = min(model.upper.get(column, 1), 1)
        return model

    def _required_heading(self, what: str) -> Heading:
        heading = self._headings.spelt(self._at)
        if heading is None:
            raise self._tokens.expected(self._at, what)
        return heading

    def _objective(self, heading: Heading) -> Heading:
        opened = [each for each in self._headings.opened if each.section in _SENSES]
        if len(opened) > 1 or self._words[self._at].lower() == "multi-objectives":
            raise self._tokens.error(heading.start, "several objectives are not supported")
        self._model.maximize = heading.section == "maximize"
        self._skip_colon()
        self._skip_label()
        self._model.constant = self._sum(OBJECTIVE)
        return self._required_heading("+, - or Subject To")

    def _constraints(self, heading: Heading) -> Heading:
        self._skip_colon()
        at = self._at
        lazy = self._words[heading.start].lower() == "lazy"
        if lazy and not self._tokens.starts_line(at) and self._tokens.starts_line(at + 1):
            self._at += is_number(self._words[at])  # Gurobi's level of laziness
        while (following := self._headings.before_statement(self._at)) is None:
            sides = self._constraint()
            self._model.sides.append((-math.inf, math.inf) if heading.section == "cuts" else sides)
        return following

    def _constraint(self) -> tuple[float, float]:
        self._skip_label()
        limits = []
        if self._starts_range():
            limit = self._limit()
            limits.append((_MIRRORED[self._comparison()], limit))
        constant = self._sum(len(self._model.sides))
        limits.append((self._comparison(), self._limit()))
        if constant:
            raise self._tokens.error(self._at - 1, "a constant must be on the right side")
        self._end_statement(limits)
        low, high = -math.inf, math.inf
        for comparison, limit in limits:
            low = low if comparison == "<=" else limit
            high = high if comparison == ">=" else limit
        if is_empty(low, high):
            raise self._tokens.error(self._at - 1, "no sum lies within the sides of this row")
        return low, high

    def _starts_range(self) -> bool:
        """As ``1 <= 2 x <= 3`` does, but not ``0 <= 2`` or ``inf <= 2`` with nothing after."""
        at = self._tokens.after_limit(self._at)
        if at is None or self._words[at] not in COMPARISONS:
            return False
        at = self._tokens.after_limit(at + 1)
        return at is None or not self._tokens.starts_line(at)

    def _sum(self, row: int) -> float:
        """Enters the terms in a row, and returns the sum of those without a variable."""
        words, model, at = self._words, self._model, self._at
        start, constant = at, 0.0
        if row == OBJECTIVE and self._headings.in_objective(at):
            return constant
        while words[at] in SIGNS or (at == start and words[at] not in COMPARISONS):
            value = 1.0
            while words[at] in SIGNS:
                value *= SIGNS[words[at]]
                at += 1
            if is_number(words[at]):
                value *= float(words[at])
                if math.isinf(value):
                    raise self._tokens.error(at, f"{words[at][:40]!r} is not a finite number")
                at += 1
                if words[at] == "*":
                    at += 1
                elif not is_name(words[at]) or (
                    row == OBJECTIVE and self._headings.in_objective(at)
                ):
                    constant = decimal_sum(constant, value)
                    continue
            if not is_name(words[at]):
                raise self._tokens.expected(at, "a term")
            model.entry_rows.append(row)
            model.entry_columns.append(model.column(words[at]))
            model.entry_values.append(value)
            at += 1
        self._at = at
        return constant

    def _bounds(self, _: Heading) -> Heading:
        while (following := self._headings.before_statement(self._at)) is None:
            self._bound()
        return following

    def _bound(self) -> None:
        words, model, limits = self._words, self._model, []
        if not is_name(words[self._at]) or self._starts_range():
            limit = self._limit()
            limits.append((_MIRRORED[self._comparison()], limit))
        column = self._variable()
        if not limits and words[self._at].lower() == "free":
            limits = [(">=", -math.inf), ("<=", math.inf)]
            self._at += 1
        elif not limits or words[self._at] in COMPARISONS:
            limits.append((self._comparison(), self._limit()))
        self._end_statement(limits)
        model.bound_lines[column] = self._tokens.lines[self._at - 1]
        for comparison, limit in limits:
            if comparison != "<=":
                model.lower[column] = limit
            if comparison != ">=":
                model.upper[column] = limit

    def _integers(self, heading: Heading) -> Heading:
        known = self._model.columns
        while (following := self._headings.in_list(self._at)) is None:
            word = self._words[self._at]
            if word not in known and any(part in known for part in re.split(r"[,;\s]", word)):
                raise self._tokens.expected(self._at, "names with only spaces between them")
            column = self._variable()
            self._model.integers.add(column)
            if heading.section == "binary":
                self._binaries.append(column)
        return following

    def _unsupported(self, heading: Heading) -> Heading:
        """Such a section may be empty, as HiGHS writes it."""
        feature, word = heading.section, self._words[self._at]
        listed = feature == "semi-continuous variables"
        following = (self._headings.in_list if listed else self._headings.before_statement)(
            self._at
        )
        if following is None:
            place = heading.start if self._at < self._tokens.count else self._at
            feature += f" ({word})" if listed else ""
            raise self._tokens.error(place, f"{feature} are not supported")
        return following

    def _skip_colon(self) -> None:
        self._at += self._words[self._at] == ":"

    def _skip_label(self) -> None:
        if self._words[self._at + 1] == ":":
            self._at += 2

    def _variable(self) -> int:
        if not is_name(self._words[self._at]):
            raise self._tokens.expected(self._at, "a variable")
        self._at += 1
        return self._model.column(self._words[self._at - 1])

    def _comparison(self) -> str:
        if self._words[self._at] not in COMPARISONS:
            raise self._tokens.expected(self._at, "+, - or a comparison")
        self._at += 1
        return COMPARISONS[self._words[self._at - 1]]

    def _limit(self) -> float:
        start, stop = self._at, self._tokens.after_limit(self._at)
        if stop is None:
            raise self._tokens.expected(start + (self._words[start] in SIGNS), "a number")
        self._at = stop
        sign = (-1) ** self._words[start:stop].count("-")
        return as_limit(sign * float(self._words[stop - 1]) + 0.0)

    def _end_statement(self, limits: list[tuple[str, float]]) -> None:
        """On the same line only a label or a heading may follow, lest ``x <= 2 y`` be misread."""
        at, word = self._at, self._words[self._at]
        if len(limits) == 2 and {limits[0][0], limits[1][0]} != {"<=", ">="}:
            raise self._tokens.error(at - 1, "two comparisons must both be <= or both be >=")
        if self._tokens.starts_line(at) or self._words[at + 1] == ":":
            return
        if word in self._model.columns or not self._headings.spelt(at):
            raise self._tokens.expected(at, "the end of the line")

    def _check_rest(self, start: int) -> None:
        """Text may follow End, but no part of a model."""
        for at in range(start, self._tokens.count):
            heading = self._headings.spelt(at) if self._tokens.starts_line(at) else None
            if self._words[at] in COMPARISONS or (
                heading and self._tokens.starts_line(heading.stop)
            ):
                raise self._tokens.error(at, "the model goes on after End")

    def _check_names(self) -> None:
        """Refuses what passes for a name but was probably meant as arithmetic."""
        known, tokens = self._model.columns, self._tokens
        if name := in_parentheses(known):
            raise tokens.error(self._words.index(name), "a sum cannot be put in parentheses")
        for name in known if tokens.spaced else ():
            if (first := split(name)[0]) != name and first in known:
                raise tokens.unspaced(tokens.lines[self._words.index(name)], name)

    def _fold_constant(self) -> None:
        """Takes out the variable that `write` adds, unless the file has been edited to use it."""
        model = self._model
        name, column = next(reversed(model.columns), ""), len(model.columns) - 1
        if (
            self._tokens.text.rows[0].rstrip() == CONSTANT_NOTE.format(name)
            and model.lower.get(column) == model.upper.get(column) == 1
            and column not in model.integers
            and model.entry_columns.count(column) == 1
            and model.entry_rows[entry := model.entry_columns.index(column)] == OBJECTIVE
        ):
            model.constant = decimal_sum(model.constant, model.entry_values.pop(entry))
            del model.entry_rows[entry], model.entry_columns[entry]
            del model.columns[name], model.lower[column], model.upper[column]
