"""Telling the headings of an LP file from variables that are spelt like them.

The parser asks only where a section may begin, so a word after a sign or a comparison is always a
name. There are three such places, and each has a method here. What follows the word decides if it
can, then the layout, and what is still ambiguous is refused.
"""

from __future__ import annotations

from collections.abc import Container
from functools import cached_property
from typing import NamedTuple

from ._lp_tokens import COMPARISONS, SIGNS, Tokens, is_name, is_number
from ._text import FormatError

_SPELLINGS = {
    "maximize": "max, maximize, maximise, maximum",
    "minimize": "min, minimize, minimise, minimum",
    "constraints": "subject to, such that, st, st., s.t., s.t, lazy constraints",
    "cuts": "user cuts",
    "bounds": "bounds, bound",
    "general": "general, generals, gen, integer, integers, int",
    "binary": "binary, binaries, bin",
    "end": "end",
    "semi-continuous variables": "semi-continuous, semi, semis, semi-integer, semi-integers",
    "SOS constraints": "sos, sos1, sos2",
    "general constraints": "general constraints, general constraint, gencons, g.c.",
    "piecewise-linear terms": "pwlobj, pwl",
    "scenarios": "scenario",
}
SECTIONS = {word: section for section, words in _SPELLINGS.items() for word in words.split(", ")}
_FIRST_WORDS = {spelling.split()[0] for spelling in SECTIONS}
_PULP_HEADINGS = ("Generals", "Binaries", "End")


class Heading(NamedTuple):
    """A section, and the places of its heading's first token and of the one after its last."""

    section: str
    start: int
    stop: int


class Headings:
    """Finds headings. It is given the `variables` that the file has mentioned so far."""

    def __init__(self, tokens: Tokens, variables: Container[str]) -> None:
        self._tokens, self._variables = tokens, variables
        #: The sections so far, of which the last is being read.
        self.opened: list[Heading] = []
        #: Headings that are ambiguous if a variable turns out to have the same name.
        self._doubtful: list[int] = []

    def spelt(self, at: int) -> Heading | None:
        """The heading that is spelt here, whether or not it is one."""
        tokens = self._tokens
        word = tokens.words[at].lower()
        if word not in _FIRST_WORDS:
            return None
        pair = f"{word} {tokens.words[at + 1].lower()}"
        if pair in SECTIONS and not tokens.starts_line(at + 1):
            return Heading(SECTIONS[pair], at, at + 2)
        return Heading(SECTIONS[word], at, at + 1) if word in SECTIONS else None

    def in_objective(self, at: int) -> Heading | None:
        """At its start or after a number, where the objective may end or name a variable."""
        tokens, heading = self._tokens, self.spelt(at)
        if heading is None or heading.stop > at + 1:
            return heading
        if not tokens.starts_line(at):
            return None
        if tokens.words[at + 1] in SIGNS:
            return heading if self._leads_to_comparison(at + 1) else None
        following = self.before_statement(at + 1)
        if following is not None and following.section == "constraints":
            return None
        if following is not None and (self._is_indented(at) or at == self.opened[-1].stop):
            self._doubtful.append(at)
        return heading

    def _leads_to_comparison(self, at: int) -> bool:
        """Whether the terms from here on are a left side, and so no part of the objective."""
        words = self._tokens.words
        while words[at] in SIGNS:
            at += 1
            if is_number(words[at]):
                at += 1 + (words[at + 1] == "*")
                if self._tokens.starts_line(at) and self.spelt(at):
                    return False
            at += is_name(words[at])
        return words[at] in COMPARISONS

    def before_statement(self, at: int) -> Heading | None:
        """Where a constraint or a bound may begin."""
        tokens, heading = self._tokens, self.spelt(at)
        if heading is None or heading.stop > at + 1:
            return heading
        following, section = tokens.words[at + 1], self.opened[-1].section
        same_line = not tokens.starts_line(at + 1)
        if tokens.is_alone(at) and tokens.words[at] not in self._variables:
            return heading
        if following == ":" or following in COMPARISONS:
            return None
        if section == "bounds":
            if following.lower() != "free" or not same_line:
                return heading
            if following in self._variables and not self._is_indented(at):
                raise self._ambiguous(at)
            return None
        if following not in SIGNS:
            return heading
        # Only a bound, such as ``-1 <= x``, starts a section with a sign.
        stop = tokens.after_limit(at + 1)
        is_bound = stop is not None and tokens.words[stop] in COMPARISONS
        return heading if heading.section == "bounds" and is_bound else None

    def in_list(self, at: int) -> Heading | None:
        """Among the names of integer variables, where the grammar allows either anywhere."""
        tokens, heading = self._tokens, self.spelt(at)
        if heading is None:
            if self._is_unknown_heading(at):
                raise tokens.error(at, f"{tokens.words[at][:40]!r} is not a known section")
            return None
        if any(word not in self._variables for word in tokens.words[at : heading.stop]):
            return heading if self._is_laid_out_as_heading(heading) else None
        if not tokens.starts_line(at) or self._is_indented(at):
            return None
        if self._indents_lists:
            return heading
        if tokens.like_pulp and tokens.words[at] not in _PULP_HEADINGS:
            return None
        raise self._ambiguous(at)

    def _is_unknown_heading(self, at: int) -> bool:
        tokens = self._tokens
        return (
            tokens.words[at] not in self._variables
            and tokens.is_alone(at)
            and not self._is_indented(at)
            and self._is_indented(at + 1)
        )

    def _is_laid_out_as_heading(self, heading: Heading) -> bool:
        """For a word that could only be a variable which nothing else mentions."""
        tokens, at = self._tokens, heading.start
        if heading.section == "end" and heading.stop == tokens.count:
            return True
        if not tokens.starts_line(at):
            if heading.section in ("maximize", "minimize", "constraints", "end"):
                return False
            raise self._ambiguous(at)
        if self._is_indented(at):
            repeated = any(each.section == heading.section for each in self.opened)
            capital = tokens.words[self.opened[-1].start][0].isupper()
            if repeated or capital != tokens.words[at][0].isupper():
                raise self._ambiguous(at)
        return True

    def _is_indented(self, at: int) -> bool:
        """Further than the heading above it."""
        tokens = self._tokens
        return at < tokens.count and tokens.indent(at) > tokens.indent(self.opened[-1].start)

    @cached_property
    def _indents_lists(self) -> bool:
        """Whether, from the first list on, some lines are indented and only headings are not."""
        tokens = self._tokens
        lists = (each for each in self.opened if each.section in ("general", "binary"))
        starts = filter(tokens.starts_line, range(next(lists, self.opened[-1]).stop, tokens.count))
        names = [at for at in starts if self._is_indented(at) or not self.spelt(at)]
        return bool(names) and all(map(self._is_indented, names))

    def check_doubtful(self) -> None:
        for at in self._doubtful:
            if self._tokens.words[at] in self._variables:
                raise self._ambiguous(at)

    def _ambiguous(self, at: int) -> FormatError:
        word = self._tokens.words[at]
        return self._tokens.error(
            at, f"{word!r} could be a heading or a variable here; rename the variable, or use MPS"
        )
