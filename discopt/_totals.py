"""Recognising the rows of a table that are totals, by their labels and by arithmetic."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np

from ._types import Array, Number

#: A total of rounded figures may differ from their sum by this share.
ROUNDING = 0.01

_WORD = (
    r"(?:sub|sous|grand|sotto)?\W?(?:totals?|totale|totaal|totalt|totaux)|sum|summ?a|summe|somme"
    r"|somma|(?:ins)?gesamt|(?:gesamt|zwischen)summe|razem|ogółem|celkem|spolu|összesen|yhteensä"
    r"|i alt|toplam|ukupno|jumlah|tổng cộng|σύνολο|итого?|всего|сумма|разом|[ув]сього|общо"
    r"|المجموع|الإجمالي|סה\"כ|कुल|รวม|[合小総总總][計计]|[합총소]계"
)
_TOTAL = re.compile(rf"\W*(?:{_WORD})\W*", re.I)
_MENTION = re.compile(rf"^(?:{_WORD})(?!\w)|\b(?:{_WORD})\W{{0,3}}$", re.I)


def is_total(label: str) -> bool:
    return len(label) < 100 and bool(_TOTAL.fullmatch(label))


def mentions_total(label: str) -> bool:
    """Such as ``Total tools`` or ``Tools total``, which could also be an item."""
    return bool(_MENTION.search(label))


def _terms(table: Array) -> tuple[Array, Array]:
    """For each row, how many numbers above it it adds up, and whether all its columns do so."""
    filled = np.nan_to_num(table)
    sums, counts = (np.cumsum(part, axis=0) - part for part in (filled, 1 * (filled != 0)))
    near = np.isclose(table, sums, rtol=ROUNDING, atol=0)
    rounded = (filled % 1).any(axis=0)
    agrees = np.isclose(table, sums, rtol=1e-9, atol=0) | (near & rounded)
    return (counts * (agrees & (counts > 1))).sum(axis=1), (near | np.isnan(table)).all(axis=1)


def likely_totals(labels: Sequence[str], columns: Sequence[Sequence[Number | None]]) -> list[int]:
    """The rows that are called a total, or add up more numbers than chance would explain.

    Small whole numbers often add up by chance, so it takes six terms; or three, where the row is
    the last and has a label. A subtotal with fewer counts if another follows it.
    """
    found = {k for k, label in enumerate(labels) if is_total(label)}
    if len(labels) < 3 or not columns:
        return sorted(found)
    try:
        table = np.array(columns, float).T
    except OverflowError:
        return sorted(found)
    table[~(abs(table) < 1e290)] = np.nan
    terms, throughout = _terms(table)
    rows = np.flatnonzero(throughout & (terms > 0)).tolist()
    found.update(k for k in rows if terms[k] >= 6 or mentions_total(labels[k]))
    if terms[-1] >= (3 if labels[-1] and throughout[-1] else 5):
        found.add(len(labels) - 1)
    for first in rows[:1]:
        terms, throughout = _terms(table[first + 1 :])
        for k in np.flatnonzero(throughout & (terms > 0))[:1].tolist():
            found.update((first, first + 1 + k))
    terms, throughout = _terms(table[::-1])
    if throughout[-1] and terms[-1] >= 6:
        found.add(0)
    return sorted(found)
