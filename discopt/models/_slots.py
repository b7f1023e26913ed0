"""Rows that each fill one of the slots that they list."""

from __future__ import annotations

from collections.abc import Sequence

_MOST_SETS = 2000


def hall_sets(fits: Sequence[frozenset[str]], where: str) -> list[list[str]]:
    """The sets of slots for which Hall's condition must be stated: no more rows may be confined to
    a set than it has places. Connected unions of the rows' own sets imply it for all the others.

    These conditions need no variable for a row in a slot, so a choice of rows is one plan.
    """
    own = set(fits)
    found, waiting = set(own), list(own)
    while waiting:
        some = waiting.pop()
        unions = {some | other for other in own if some & other} - found
        found |= unions
        waiting += unions
        if len(found) > _MOST_SETS:
            raise ValueError(f"{where}: the rows join the slots in more than {_MOST_SETS} ways")
    return sorted(map(sorted, found))


def assigned(fits: Sequence[frozenset[str]], sizes: dict[str, int]) -> list[str | None]:
    """A slot for as many of the rows as can have one, by augmenting paths."""
    holders: dict[str, list[int]] = {slot: [] for slot in sizes}

    def place(row: int, seen: set[str]) -> bool:
        for slot, held in holders.items():
            if slot in fits[row] and slot not in seen:
                seen.add(slot)
                if len(held) < sizes[slot]:
                    held.append(row)
                    return True
                for k, other in enumerate(held):
                    if place(other, seen):
                        held[k] = row
                        return True
        return False

    for row in range(len(fits)):
        place(row, set())
    slots = {row: slot for slot, held in holders.items() for row in held}
    return list(map(slots.get, range(len(fits))))
