"""The applied models as the book states them, from their checked tables alone."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from itertools import permutations, product
from typing import Any, NamedTuple

from discopt import models
from discopt.reference._exact import Choice


class Statement(NamedTuple):
    values: list[Any]  #: that each entry of a plan may take
    objectives: Callable[[Choice], list[Any] | None]  #: None unless it is feasible

    def plans(self) -> Iterator[tuple[Choice, list[Any] | None]]:
        return ((x, self.objectives(x)) for x in product(*self.values))


def _dot(x: Any, *columns: Any) -> Any:
    return sum(map(math.prod, zip(x, *columns, strict=True)))


def _portfolio(d: Any) -> Statement:
    def objectives(x: Choice) -> list[Any] | None:
        loads = [_dot(x, [row[k] for row in d.load]) for k in range(len(d.min_load))]
        if (
            any(_dot(x, [row[k] for row in d.usage]) > held for k, held in enumerate(d.stock))
            or any(not a <= b <= c for a, b, c in zip(d.min_load, loads, d.max_load, strict=True))
            or _dot(x, d.wages) > d.wage_fund
            or _dot(x, d.profit) < d.min_profit
        ):
            return None
        totals = {
            "profit": _dot(x, d.priority, d.profit),
            "range": _dot(x, d.priority),
            "labor": _dot(x, d.labor, [1 / Fraction(v) for v in d.priority]),
            "load": sum(loads),
        }
        return [totals[goal] for goal in d.goals]

    return Statement([(0, 1)] * len(d.priority), objectives)


def _batches(d: Any) -> Statement:
    def objectives(x: Choice) -> list[Any] | None:
        raw, made, value = (
            _dot(x, d.weight, *more) for more in ([], [d.percent], [d.percent, d.price])
        )
        holds = {
            "min_output": lambda limit: made >= 100 * limit,
            "max_piece_weight": lambda limit: raw <= limit * _dot(x, d.pieces),
            "max_cost": lambda limit: _dot(x, d.weight, d.cost) <= limit * raw,
            "min_yield": lambda limit: made >= limit * raw,
            "min_price": lambda limit: value >= limit * made,
        }
        return [Fraction(value) / 100] if all(holds[k](v) for k, v in d.limits.items()) else None

    return Statement([(0, 1)] * len(d.weight), objectives)


def _loading(d: Any) -> Statement:
    def by_machine(x: Choice) -> list[Any] | None:
        loads = [
            sum(d.time[i][k] for i, own in enumerate(x) if own == k)
            for k in range(len(d.available))
        ]
        fits = all(load <= most for load, most in zip(loads, d.available, strict=True))
        return [sum(d.cost[i][k] for i, k in enumerate(x))] if fits else None

    def by_group(x: Any) -> list[Any] | None:
        fits = all(sum(d.time[i][k] for i in x) <= most for k, most in enumerate(d.available))
        return [sum(d.cost[i] for i in x)] if fits else None

    if d.groups is not None:
        return Statement(list(d.groups.values()), by_group)
    return Statement(
        [[k for k, c in enumerate(row) if c is not None] for row in d.cost], by_machine
    )


def _shortest(d: Any) -> Statement:
    def objectives(x: Choice) -> list[Any] | None:
        runs = [
            [t for t in range(d.horizon) if x[i * d.horizon + t]] for i in range(len(d.durations))
        ]
        for own, length, whole in zip(runs, d.durations, d.uninterruptible, strict=True):
            if len(own) != length or (whole and own[-1] - own[0] >= length):
                return None
        for k, t in product(range(len(d.supply)), range(d.horizon)):
            if sum(d.usage[i][k][t] for i, own in enumerate(runs) if t in own) > d.supply[k][t]:
                return None
        return [max((own[-1] + 1 for own in runs), default=0)]

    return Statement([(0, 1)] * (len(d.durations) * d.horizon), objectives)


def _investment(d: Any) -> Statement:
    def objectives(x: Any) -> list[Any] | None:
        begun = [(v, 0) if d.variants else (i, v) for i, v in enumerate(x) if v >= 0]

        def figure(name: str, i: int, age: int) -> Any:
            return d.series[name][i][age] if 0 <= age < len(d.series[name][i]) else 0

        for (name, t), (low, high) in d.limits.items():
            if not low <= sum(figure(name, i, t - start) for i, start in begun) <= high:
                return None
        totals = dict.fromkeys(("assets", "finished", "unfinished"), 0)
        for i, start in begun:
            spent, built = (
                sum(figure(n, i, t - start) for t in range(d.horizon))
                for n in ("investment", "assets")
            )
            length = max(len(rows[i]) for rows in d.series.values())
            done = d.finished[i] if d.variants else start + length <= d.horizon
            left = 0 if done else max(spent - built, 0)
            totals["assets"] += built
            totals["finished"] += done
            totals["unfinished"] += left if d.unfinished[i] is None else d.unfinished[i]
        return [totals[goal] for goal in d.goals]

    return Statement(d.values, objectives)


def _savings(d: Any, k: int, here: list[int]) -> Any:
    def share(steps: Any, cohesion: Any, count: int) -> Any:
        return max(
            (s for least, enough, s in steps if cohesion >= least and count >= enough), default=0
        )

    groups = [[i for i in own if i in here] for own in d.savings.groups]
    outputs = [sum(d.savings.output[i] for i in own) for own in groups]
    cohesion = Fraction(max(outputs), 1) / sum(outputs) if sum(outputs) else 1
    leading = [own for own, output in zip(groups, outputs, strict=True) if output == max(outputs)]
    lower = (
        share(d.savings.production, cohesion, len(own)) * sum(d.running[i] for i in own)
        for own in leading
    )
    auxiliary = sum(d.savings.shares[i] * d.cost[i][k] for i in here)
    return max(lower, default=0) + max(
        share(d.savings.construction, cohesion, len(here)) * auxiliary, 0
    )


def _town(d: Any, k: int, here: list[int]) -> Any:
    """What a town costs with these enterprises; infinite if they do not fit."""
    workers, women = (sum(column[i] for i in here) for column in (d.people.workers, d.people.women))
    residents, most_men = d.people.family * workers, d.people.max_ratio[k]
    if (
        any(sum(d.usage[i][r] for i in here) > held for r, held in enumerate(d.supply[k]))
        or residents > d.people.max_population[k]
        or (d.people.min_ratio[k] > 0 and workers - women < d.people.min_ratio[k] * women)
        or (most_men < math.inf and workers - women > most_men * women)
    ):
        return math.inf
    cost = d.social[k] * residents + sum(
        d.running[i] + d.efficiency[i] * d.cost[i][k] for i in here
    )
    for town, _, need, offers in d.tiers:
        if town == k and (used := sum(need[i] for i in here)):
            cost += min((price for price, volume, _ in offers if volume >= used), default=math.inf)
    return cost - _savings(d, k, here) if here else cost


def _towns(d: Any) -> Statement:
    def objectives(x: Choice) -> list[Any] | None:
        cost = sum(
            _town(d, k, [i for i, at in enumerate(x) if at == k]) for k in range(len(d.supply))
        )
        return [cost] if cost < math.inf else None

    return Statement(
        [[k for k, c in enumerate(row) if c is not None] for row in d.cost], objectives
    )


def shipped(d: Any, x: Any, faces: Any, t: int) -> Any:
    return sum(d.output[i][t] * x[i * d.horizon + t] for i in faces)


def _ore(d: Any) -> Statement:
    def objectives(x: Choice) -> list[Any] | None:
        times = range(d.horizon)
        if any(
            sum(shipped(d, x, [i], t) for t in times) < least for i, least in enumerate(d.targets)
        ):
            return None
        if any(shipped(d, x, faces, t) > most[t] for faces, most in d.capacities for t in times):
            return None
        deviations = [
            abs(Fraction(sum(d.grades[i] * shipped(d, x, [i], t) for i in faces)) / tons - grade)
            for faces, grade in zip(d.levels, d.target_grades, strict=True)
            for t in times
            if (tons := shipped(d, x, faces, t))
        ]
        return [max(deviations, default=0)]

    return Statement([(0, 1) if tons else (0,) for row in d.output for tons in row], objectives)


def excesses(d: Any, x: Any) -> Iterator[Fraction]:
    """Of the limits that a repair schedule breaks, each as a share of the limit."""
    for _, units, key, most in d.caps:
        for t, limit in enumerate(most):
            used = sum(d.amounts[key][i] for i in units if x[i] <= t < x[i] + d.durations[i])
            if used > limit:
                yield Fraction(used - limit) / (limit or 1)


def repair_cost(d: Any, x: Any) -> Any:
    return sum(sum(d.cost[i][start : start + d.durations[i]]) for i, start in enumerate(x))


def _repairs(d: Any) -> Statement:
    def objectives(x: Choice) -> list[Any] | None:
        violation = max(excesses(d, x), default=0)
        return [violation] if d.goal == "violation" else None if violation else [repair_cost(d, x)]

    return Statement(d.starts, objectives)


def _calendar(d: Any) -> Statement:
    def objectives(x: Any) -> list[Any] | None:
        loads = [[0] * len(d.min_output) for _ in d.available]
        output = [0] * len(d.min_output)
        for i, start in enumerate(x):
            output[start + d.durations[i] - 1] += d.prices[i]
            for k, age in product(range(len(loads)), range(d.durations[i])):
                loads[k][start + age] += d.load[i][k][age]
        pairs = [*zip(loads, d.available, strict=True), (d.min_output, output)]
        if any(a > b for less, more in pairs for a, b in zip(less, more, strict=True)):
            return None
        sets: Any = loads if d.balance == "months" else zip(*loads, strict=True)
        return [max((max(each) - min(each) for each in sets), default=0)]

    return Statement([range(len(d.min_output) - length + 1) for length in d.durations], objectives)


def _selection(d: Any) -> Statement:
    def objectives(x: Choice) -> list[Any] | None:
        chosen = [i for i, taken in enumerate(x) if taken]
        totals = [(_dot(x, d.numbers[column]), sides) for column, sides in d.sums.items()]
        totals += [(len(set(chosen) & set(members)), sides) for _, members, sides in d.counts]
        if (
            any(not low <= total <= high for total, (low, high) in [*totals, (sum(x), d.rows)])
            or not all(x[i] for i in d.include)
            or any(x[i] for i in d.exclude)
        ):
            return None
        for _, sizes, fits in d.slots:
            places = [slot for slot, size in sizes.items() for _ in range(size)]
            if len(places) != len(chosen) or not any(
                all(slot in fits[i] for i, slot in zip(chosen, order, strict=True))
                for order in permutations(places)
            ):
                return None
        return [_dot(x, d.values)]

    return Statement([(0, 1)] * len(d.values), objectives)


_STATEMENTS = {
    models.BatchSelection: _batches,
    models.CapitalInvestment: _investment,
    models.EquipmentLoading: _loading,
    models.OrderPortfolio: _portfolio,
    models.OreQuality: _ore,
    models.ProductionCalendar: _calendar,
    models.RepairSchedule: _repairs,
    models.RowSelection: _selection,
    models.ShortestSchedule: _shortest,
    models.TownPlacement: _towns,
}


def model_statement(model: models.Model) -> Statement:
    return next(make for kind, make in _STATEMENTS.items() if isinstance(model, kind))(model._data)


def as_shown(model: models.Model, objectives: list[Any]) -> tuple[Any, ...]:
    pairs = zip(model._instance.scales, objectives, strict=True)
    return tuple(int(each) if scale.whole else float(each) for scale, each in pairs)
