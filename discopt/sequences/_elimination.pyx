"""Ordering by elimination (II §2)."""

from discopt._results import Plan
from discopt.problems.numbers._arrays import as_number
from ._queue import PriorityQueue


class Elimination:
    """Plans in order, from your own way of splitting sets of plans and finding the best of one.

    The sets, or parts, may be any objects. The best plan of the best part is listed next. Then the
    part that holds it is split again and again until the plan stands alone and can be dropped
    (Emelichev and Komlik, II §2).

    Parameters
    ----------
    root : object
        The part that holds every plan.
    best : callable
        ``best(part)`` gives ``(x, objective)`` for the part's best plan, or None if it is empty.
    split : callable
        ``split(part)`` gives disjoint, smaller parts that cover it; none if it is a single plan.
    contains : callable
        ``contains(part, x)`` tells whether the part holds the plan.
    maximize : bool
        Whether the largest objective comes first.

    Examples
    --------
    >>> cost = [5, 2, 9, 4]
    >>> plans = Elimination(
    ...     range(4),
    ...     best=lambda part: min(((x, cost[x]) for x in part), key=lambda pair: pair[1]),
    ...     split=lambda part: [part[::2], part[1::2]] if len(part) > 1 else [],
    ...     contains=lambda part, x: x in part,
    ... )
    >>> [plan.x for plan in plans]
    [1, 3, 0, 2]
    """

    def __init__(self, root, *, best, split, contains, maximize=False):
        for name, function in (("best", best), ("split", split), ("contains", contains)):
            if not callable(function):
                raise TypeError(f"{name} must be callable, not {function!r}")
        self._root, self._best, self._split, self._contains = root, best, split, contains
        self._sign = -1 if maximize else 1

    def __iter__(self):
        cdef list fresh = [self._root]
        queue, key = PriorityQueue(), None
        while True:
            for part in fresh:
                found = self._best(part)
                if found is None:
                    continue
                x, objective = found
                part_key = self._sign * as_number(objective, "the objective from best")
                if key is not None and part_key < key - 1e-9 * abs(key) * (type(key) is float):
                    raise ValueError(
                        f"best gave {objective} for the part {part!r}, which is better than the "
                        f"{self._sign * key} that it gave for a part around it"
                    )
                queue.push(part_key, (part, x, objective))
            if not queue:
                return
            key, (part, x, objective) = queue.pop()
            yield Plan(x, objective)
            fresh = self._eliminate(part, x)

    def _eliminate(self, part, x):
        """Disjoint parts that cover this one without the plan."""
        cdef list others = [], holders
        while True:
            pieces = list(self._split(part))
            if not pieces:
                return others
            holders = []
            for piece in pieces:
                (holders if self._contains(piece, x) else others).append(piece)
            if len(holders) != 1:
                raise ValueError(
                    f"split must cover a part without overlap, but {len(holders)} pieces of "
                    f"{part!r} hold the plan {x!r}"
                )
            if len(pieces) == 1 and holders[0] is part:
                raise ValueError(f"split must give smaller parts, but gave {part!r} back")
            part = holders[0]
