"""Struchenkov's Pareto states with branch and bound."""

from __future__ import annotations

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from discopt.reference._exact import Choice, Exact, Row, Staged
from discopt.reference._on_knapsacks import KnapsackSearch
from discopt.reference._twin import Run

from ._gains import Total, as_upper_limit, first_layer, next_layer, only_row, undominated


class _Link(NamedTuple):
    weight: Exact
    gain: int
    stage: int
    option: int  #: at its far end


def _whole_gains(staged: Staged) -> tuple[list[list[int]], Fraction]:
    """Gains as multiples of a unit, and that unit. Products go through logarithms."""
    values: list[list[Exact]] = staged.values
    if staged.product:
        span = sum(max(abs(math.log(v or 1)) for v in stage) for stage in values)
        values = [[Fraction(math.log(v) if v else -2 * span - 2) for v in each] for each in values]
    unit = Fraction(1 if staged.maximize else -1)
    while any((v / unit).denominator > 1 for stage in values for v in stage):
        unit /= 10
    return [[int(v / unit) for v in stage] for stage in values], unit


def _hull(weights: list[Exact], gains: list[int], stage: int) -> tuple[int, list[_Link]]:
    """A stage's lightest option, and the links of its upper hull from there."""
    lightest = at = min(range(len(gains)), key=lambda j: (weights[j], -gains[j]))
    links = []
    while ahead := [
        j for j, gain in enumerate(gains) if gain > gains[at] and weights[j] > weights[at]
    ]:
        steps = [_Link(weights[j] - weights[at], gains[j] - gains[at], stage, j) for j in ahead]
        links.append(max(steps, key=_steepness))
        at = links[-1].option
    return lightest, links


def _steepness(link: _Link) -> tuple[Fraction, Exact]:
    return Fraction(link.gain) / link.weight, link.weight


@dataclass(frozen=True, kw_only=True)
class Struchenkov(KnapsackSearch):
    """The twin of `discopt.algorithms.Struchenkov`."""

    epsilon: float = 0

    def _search_form(self, staged: Staged, run: Run) -> None:
        row, (gains, unit) = as_upper_limit(only_row(staged)), _whole_gains(staged)
        hulls = [_hull(row.weights[k], gains[k], k) for k in range(len(gains))]
        lightest = tuple(option for option, _ in hulls)
        links = sorted((link for _, each in hulls for link in each), key=_steepness, reverse=True)

        layer, incumbent, bound = first_layer(row, 0), -math.inf, math.inf
        for done in range(len(gains) + 1):
            if done:
                layer = undominated(next_layer(layer, row, gains, done - 1))
                links = [link for link in links if link.stage >= done]
            bounds = {}
            for weight in reversed(layer):
                run.check_limits()
                bounds[weight], completion = _complete(
                    layer[weight].x + lightest[done:], row, gains, links
                )
                if completion.gain > incumbent:
                    incumbent = completion.gain
                    run.best = completion.x, staged.shown(staged.objective(completion.x))
            layer = {weight: total for weight, total in layer.items() if bounds[weight] > incumbent}
            if done:
                run.count_stage(len(layer))
            if not layer:
                run.bound = None
                return
            bound = min(bound, max(bounds.values()))
            highest = int(bound) * unit
            run.bound = math.exp(highest) if staged.product else staged.shown(highest)
            gap = 0 if staged.product else run.gap
            if bound - incumbent < self.epsilon * abs(bound) or bound - incumbent < gap * abs(
                incumbent
            ):
                return


def _complete(
    start: Choice, row: Row, gains: list[list[int]], links: list[_Link]
) -> tuple[int, Total]:
    """Follow the steepest links from a plan: the bound, and the plan rounded down."""
    x = list(start)
    room = row.high - sum(row.weights[k][j] for k, j in enumerate(x))
    bound = sum(gains[k][j] for k, j in enumerate(x))
    for link in links:
        k = link.stage
        if link.weight > room:
            bound += int(room * link.gain // link.weight)
            fitting = [j for j, w in enumerate(row.weights[k]) if w <= room + row.weights[k][x[k]]]
            x[k] = max([x[k], *fitting], key=gains[k].__getitem__)
            break
        room, bound, x[k] = room - link.weight, bound + link.gain, link.option
    return bound, Total(sum(gains[k][j] for k, j in enumerate(x)), tuple(x))
