"""The suites for plans that differ. The peer is HiGHS, with a row added for each earlier plan.

Its rows come from our plans, so that ties cannot send the two apart and each answer can be checked.
"""

from __future__ import annotations

import csv
import statistics
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

import discopt

from . import location_instances
from .instances import data_folder, multi_knapsack
from .integer_programs import afresh
from .model import Model, Row, knapsack_model, program_model
from .race import Lap, ask, check, heading, report, timed

#: HiGHS's seconds for one lineup, and for the whole loop of farthest plans.
_LINEUP_CAP, _LOOP_CAP = 8, 30
_SLOTS = ("PG", "SG", "SF", "PF", "C", "G", "F", "UTIL")


def _players(name: str) -> dict[str, Any]:
    with open(data_folder("lineups") / name, newline="") as file:
        rows = list(csv.DictReader(file))
    return {column: np.array([row[column] for row in rows]) for column in rows[0]}


def _program(points: Any, most: list[tuple[Any, int]], equal: list[tuple[Any, int]]) -> Any:
    (a_ub, b_ub), (a_eq, b_eq) = (
        (np.array([row for row, _ in rows], np.int64), [side for _, side in rows])
        for rows in (most, equal)
    )
    return discopt.IntegerProgram(
        points, A_ub=a_ub, b_ub=b_ub, A_eq=a_eq, b_eq=b_eq, bounds=(0, 1), maximize=True
    )


def football() -> Any:
    """A binary for each player."""
    players = _players("football.csv")
    role, team = players["Position"], players["Team"]
    most = [(players["Salary"].astype(int), 60_000)]
    most += [(team == name, 4) for name in np.unique(team)]
    for name, least in (("RB", 2), ("WR", 3), ("TE", 1)):
        most += [(role == name, least + 1), (-1 * (role == name), -least)]
    equal = [(role == "QB", 1), (role == "D", 1), (np.ones(len(role)), 9)]
    return _program(players["FPPG"].astype(float), most, equal)


def basketball() -> tuple[Any, int]:
    """A binary for each player, and then one for each of his slots; and the number of players."""
    players = _players("basketball.csv")
    pairs = [
        (i, slot) for i, own in enumerate(players["Roster Position"]) for slot in own.split("/")
    ]
    who, where = map(np.array, zip(*pairs, strict=True))
    count, padding = len(players["Player"]), np.zeros(len(pairs))
    equal = [(np.append(np.zeros(count), where == slot), 1) for slot in _SLOTS]
    equal += [(np.append(-1 * (np.arange(count) == i), who == i), 0) for i in range(count)]
    most = [(np.append(players["Salary"].astype(int), padding), 50_000)]
    points = np.append(players["AvgPointsPerGame"].astype(float), padding)
    return _program(points, most, equal), count


def _next_lineup(problem: Any, plans: Any, step: int, overlap: int, uses: int, count: int) -> float:
    """HiGHS's time for the lineup after so many, of which it may share `overlap` players."""
    model, earlier = program_model(problem), plans.x[:step, :count]
    rows = [Row(np.flatnonzero(x), np.ones(x.sum()), -np.inf, overlap) for x in earlier]
    upper = np.ones(len(model.costs))
    upper[:count] = earlier.sum(axis=0) < uses
    answer = ask("HiGHS", replace(model, rows=model.rows + rows, upper=upper), _LINEUP_CAP)
    check("HiGHS", answer, plans.objective[step], True)
    return answer.seconds


def _winner(seconds: list[float]) -> str:
    return "HiGHS" if max(seconds) < _LINEUP_CAP else "cap"


def lineups(seeds: int) -> None:
    """150 football lineups. HiGHS is timed on every thirtieth, for at most 8 s each."""
    heading("Per lineup")
    problem = football()
    for name, uses in (("at distance 6", 150), ("the same with max_uses=45", 45)):
        ours, plans = timed(
            partial(afresh, problem, discopt.diverse, k=150, distance=6, max_uses=uses)
        )
        steps = range(15, 150, 30)
        theirs = [_next_lineup(problem, plans, step, 6, uses, len(problem.c)) for step in steps]
        report(name, [Lap(ours / 150, statistics.mean(theirs), _winner(theirs))])


def best_lineups(seeds: int) -> None:
    """Many best lineups, against HiGHS's loop for the 10 best."""
    heading("Best lineups")
    for name, (problem, count), k in (
        ("100,000 for football", (football(), None), 100_000),
        ("1,000 for basketball, on the players", basketball(), 1000),
    ):
        on = None if count is None else range(count)
        ours, plans = timed(partial(afresh, problem, discopt.best, k=k, on=on))
        players = count or len(problem.c)
        overlap = int(plans.x[0, :players].sum()) - 1
        theirs = [_next_lineup(problem, plans, step, overlap, 10, players) for step in range(10)]
        report(f"{name}, against its 10", [Lap(ours, sum(theirs), _winner(theirs))])


def _farthest_tasks(
    model: Model, differences: list[tuple[Any, Any, int]], plans: Any
) -> Iterator[tuple[int, Model, float]]:
    """The programs of HiGHS's loop, each with its plan's place and its optimum. For each plan after
    the first, it maximises the least distance, and then the objective at that distance. The
    `differences` give the distances to our plans, as columns, coefficients and a constant."""
    count, optimum = len(model.costs), plans.objective[0]
    sides = (0.98 * optimum, np.inf) if model.maximize else (-np.inf, 1.02 * optimum)
    upper, integer = model.columns()
    yield 0, model, optimum
    for step in range(1, len(plans)):
        rows = [
            Row(np.append(columns, count), np.append(entries, -1), -constant, np.inf)
            for columns, entries, constant in differences[:step]
        ]
        wider = replace(
            model,
            costs=np.append(model.costs, 0),
            rows=[*model.rows, Row(np.arange(count), model.costs, *sides), *rows],
            upper=np.append(upper, count),
            continuous=np.append(~integer, False),
        )
        least = (plans.x[:step] != plans.x[step]).sum(axis=1).min()
        only_distance = 1.0 * (np.arange(count + 1) == count)
        yield step, replace(wider, costs=only_distance, maximize=True), least
        held = Row(np.array([count]), np.ones(1), least, least)
        yield step, replace(wider, rows=[*wider.rows, held]), plans.objective[step]


def _farthest_loop(tasks: Iterator[tuple[int, Model, float]]) -> tuple[int, float]:
    """How many plans HiGHS has begun by the end of its time, and the seconds that it took."""
    begun, seconds = 0, 0.0
    for step, task, optimum in tasks:
        answer = ask("HiGHS", task, max(_LOOP_CAP - seconds, 0.01))
        check("HiGHS", answer, optimum, task.maximize)
        begun, seconds = step + 1, seconds + answer.seconds
        if not answer.proved:
            break
    return begun, seconds


def farthest(seeds: int) -> None:
    """The 10 farthest plans within 2%. HiGHS's loop is stopped after 30 s, and compared with our
    time for all the plans that it had begun by then."""
    heading("Farthest plans")
    data, sizes = multi_knapsack(5, 100, 0.25, 0), 3
    location = location_instances.one_product(16, 50, sizes, 0)
    for name, problem, model in (
        ("knapsack, 5 by 100", discopt.Knapsack(*data), knapsack_model(*data)),
        ("location, 16 sites", location, location_instances.location_model(location)),
    ):
        search = partial(afresh, problem, discopt.diverse, within="2%")
        for_all, plans = timed(partial(search, k=10))
        places = np.arange(plans.x.shape[1])
        differences = [
            (places * (sizes + 1) + x, -np.ones(len(x)), len(x))
            if problem is location
            else (places, 1 - 2 * x, int(x.sum()))
            for x in plans.x
        ]
        begun, theirs = _farthest_loop(_farthest_tasks(model, differences, plans))
        ours = for_all if begun == len(plans) else timed(partial(search, k=begun))[0]
        lap = Lap(ours, theirs, "HiGHS" if theirs < _LOOP_CAP else "cap")
        report(f"{name}, the first {begun} (our {len(plans)} take {for_all:.3g} s)", [lap])
