"""A test of uniform, independent draws that a fair sampler all but never fails."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from discopt.reference._exact import Choice

#: The greatest chance that one fair sample is rejected.
_FALSE_ALARM = 1e-9

#: What is counted, how often it happened, in how many independent trials, and its chance in each.
_Event = tuple[str, int, int, float]


def _events(draws: Sequence[int], plans: Sequence[Choice]) -> Iterator[_Event]:
    size, trials, drawn = len(plans), len(draws), Counter(draws)
    so_far, hits, holders = 0, Counter[tuple[int, float]](), Counter[tuple[int, float]]()
    for place, plan in enumerate(plans):
        so_far += drawn[place]
        yield f"the plan {list(plan)}", drawn[place], trials, 1 / size
        yield f"one of the {place + 1} best plans", so_far, trials, (place + 1) / size
        for entry in enumerate(plan):
            hits[entry] += drawn[place]
            holders[entry] += 1
    for (i, value), count in holders.items():
        yield f"a plan with {value} as its entry {i}", hits[i, value], trials, count / size
    pairs = list(zip(draws[::2], draws[1::2], strict=False))
    yield "a pair of equal draws", sum(a == b for a, b in pairs), len(pairs), 1 / size
    yield "a pair in rank order", sum(a < b for a, b in pairs), len(pairs), (1 - 1 / size) / 2


def _surprise(hits: int, trials: int, chance: float) -> float:
    """By Chernoff's bound, this exceeds t with a probability of at most 2 exp(-t)."""
    sides = (hits, trials * chance), (trials - hits, trials * (1 - chance))
    return sum(seen * math.log(seen / expected) for seen, expected in sides if seen)


def bias_in(draws: Sequence[int], plans: Sequence[Choice]) -> str | None:
    """What came too often or too seldom, if anything. A draw is an index of the ranked plans."""
    events = list(_events(draws, plans))
    name, hits, trials, chance = max(events, key=lambda event: _surprise(*event[1:]))
    if _surprise(hits, trials, chance) <= math.log(2 * len(events) / _FALSE_ALARM):
        return None
    return f"{name} came {hits} times in {trials}, not about {trials * chance:.0f}"
