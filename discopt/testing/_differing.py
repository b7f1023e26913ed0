"""What is wrong with a diverse sequence, a count, a sample or the losses, if anything."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import islice
from numbers import Integral
from typing import Any

import numpy as np

from discopt._results import PlanTable
from discopt.reference._differing import Diversity, least_distance
from discopt.reference._exact import Choice

from ._uniformity import bias_in
from ._verdict import Fault, Judge, plain, shown


class DifferenceJudge(Judge):
    def _member(self, answer: Any) -> Choice:
        """The key of a plan that must be within the allowed loss, with its best completion."""
        key, point = self._judged(answer)
        if key not in self._places:
            raise Fault("the answer is not a plan", f"{answer!r}")
        place = self._places[key]
        if not self._same(point, self._outcomes[place][2]):
            raise Fault(
                "a plan lacks its best completion",
                f"it has {shown(point)}, but {self._missing(place)}",
            )
        if place >= self._possible:
            raise Fault("a plan is not within the allowed loss", self._missing(place))
        return tuple(key)

    def _members(self, answer: Any, k: int) -> list[Choice]:
        if answer is not None and not isinstance(answer, Iterable):
            raise Fault("the answer is not a list of plans", f"{answer!r}")
        if isinstance(answer, PlanTable):  # a sample repeats a few plans many times
            rows = list(zip(map(tuple, answer.x.tolist()), answer.objective.tolist(), strict=True))
            known = {row: self._member(row) for row in dict.fromkeys(rows)}
            keys = [known[row] for row in rows]
        else:
            keys = list(map(self._member, islice(() if answer is None else answer, k + 1)))
        if len(keys) > k:
            raise Fault("there are too many plans", f"it has more than {k}")
        return keys

    def diverse(self, answer: Any, k: int, rule: Diversity) -> None:
        """Each plan is judged given the solver's own earlier ones, however it broke ties."""
        keys, rivals = self._members(answer, k), list(self._places)[: self._certain]
        for count, key in enumerate(keys):
            earlier, place = keys[:count], self._places[key]
            described = f"at position {count}, {self._missing(place)}"
            if (distance := least_distance(key, earlier)) < rule.distance:
                raise Fault("a plan is too close to an earlier one", described)
            if rule.is_overused(key, earlier):
                raise Fault("a position is used too often", described)
            for other, rival in enumerate(rivals):
                if not rule.admits(rival, earlier):
                    continue
                lead = least_distance(rival, earlier) - distance if rule.farthest and count else 0
                tied = self._same(self._outcomes[place][2], self._outcomes[other][2])
                if lead > 0 or (lead == 0 and other < place and not tied):
                    kind = "farther" if lead else "better"
                    raise Fault(
                        f"a {kind} plan was passed over", f"{described}, but {self._missing(other)}"
                    )
        for other, rival in enumerate(rivals if len(keys) < k else ()):
            if rule.admits(rival, keys):
                raise Fault("a plan is missing", self._missing(other))
        # Limits on the uses may leave no plan of a feasible problem.
        if keys or not self._outcomes:
            self._check_status(answer)

    def counted(self, answer: Any) -> None:
        value = getattr(answer, "value", answer)
        if not isinstance(value, Integral):
            raise Fault("the answer is not a count", f"{answer!r}")
        if not self._certain <= int(value) <= self._possible:
            raise Fault("the count is wrong", f"it is {value}, not {self._certain}")
        self._check_status(answer)

    def sampled(self, answer: Any, k: int) -> None:
        keys = self._members(answer, k)
        if self._outcomes and len(keys) < k:
            raise Fault("a draw is missing", f"it has {len(keys)}, not {k}")
        self._check_status(answer)
        # Draws that are uniform on a set are so on any part of it.
        places = [place for key in keys if (place := self._places[key]) < self._certain]
        if places and (bias := bias_in(places, list(self._places)[: self._certain])):
            raise Fault("the draws are not uniform and independent", bias)

    def sensitive(self, answer: Any) -> None:
        self._check_status(answer)
        best = getattr(answer, "best", None)
        self.solved(best)
        if not self._outcomes:
            return
        key, losses = self._member(best), np.ravel(np.array(answer.loss, object)).tolist()
        if len(losses) != self._problem._length:
            raise Fault("the losses are not one per position", f"{losses}")
        for i, j in enumerate(self._positions):
            place = next((p for other, p in self._places.items() if other[i] != key[i]), None)
            if not self._is_loss(plain(losses[j]), place):
                right = "no plan differs there" if place is None else self._missing(place)
                raise Fault("a loss is wrong", f"at position {j} it is {losses[j]}, but {right}")
            if place is not None and hasattr(answer, "plan"):
                found = self._member(answer.plan(j))
                if found[i] == key[i] or not self._is_loss(plain(losses[j]), self._places[found]):
                    raise Fault(
                        "a plan does not bear out its loss",
                        f"at position {j}, {self._missing(self._places[found])}",
                    )

    def _is_loss(self, loss: Any, place: int | None) -> bool:
        """An array that can hold infinity holds floats, so a large integer may come rounded."""
        if place is None or loss == math.inf:
            return place is None and loss == math.inf
        (optimum,), (objective,) = self._outcomes[0][2], self._outcomes[place][2]
        if isinstance(optimum + objective, int):
            right = abs(optimum - objective)
            return bool(loss == (float(right) if isinstance(loss, float) else right))
        worse = optimum - loss if self._problem.maximize else optimum + loss
        return self._same((worse,), (objective,))
