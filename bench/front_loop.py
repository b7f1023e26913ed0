"""A front from a peer: one optimisation per box of the objective space."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .model import Model, Row
from .solvers import Answer


def _split(corners: Any, point: Any) -> Any:
    holding = (corners <= point).all(axis=1)
    kept, parts = corners[~holding], []
    for k in range(len(point)):
        parts.append(corners[holding].copy())
        parts[-1][:, k] = point[k] + 1
    fresh = np.unique(np.vstack(parts), axis=0)
    others = np.vstack([kept, fresh])
    return np.vstack([kept, fresh[(others <= fresh[:, None]).all(axis=2).sum(axis=1) == 1]])


def front_loop(solve: Callable[[Model, float], Answer], model: Model, cap: float) -> Answer:
    """Maximise the first objective, then the sum, above a box's floors on the others. With two
    objectives that is the ε-constraint method. The answer's objective is the number of points."""
    gains = model.costs * (1 if model.maximize else -1)
    columns, corners = np.arange(gains.shape[1]), np.minimum(gains, 0).sum(axis=1)[None]
    costs = gains[0] * (abs(gains[1:]).sum() + 1) + gains[1:].sum(axis=0)
    seconds, points = 0.0, set[tuple[int, ...]]()
    while len(corners):
        corner = corners[corners[:, 1:].sum(axis=1).argmin()].copy()
        floors = [
            Row(columns, -row, -np.inf, -int(low))
            for row, low in zip(gains[1:], corner[1:], strict=True)
        ]
        answer = solve(
            replace(model, costs=costs, rows=model.rows + floors, maximize=True), cap - seconds
        )
        seconds += answer.seconds
        if seconds >= cap or not (answer.proved or answer.infeasible):
            return Answer(cap, False, None)
        if answer.proved:
            point = gains @ np.round(answer.x).astype(np.int64)
            points.add(tuple(point.tolist()))
            corners, corner[0] = _split(corners, point), point[0] + 1
        corners = corners[
            ~(corners[:, int(not answer.proved) :] >= corner[int(not answer.proved) :]).all(axis=1)
        ]
    return Answer(seconds, True, len(points))
