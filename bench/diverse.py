"""The suites for plans that differ. The peer is HiGHS, with a row added for each earlier plan.

Its rows come from our plans, so that ties cannot send the two apart and each answer can be checked.
"""

from __future__ import annotations

import csv
import statistics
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

_CAP = 60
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
    answer = ask("HiGHS", replace(model, rows=model.rows + rows, upper=upper), _CAP)
    check("HiGHS", answer, plans.objective[step], True)
    return answer.seconds


def lineups(seeds: int) -> None:
    """Fantasy-sports lineups. For football, HiGHS is timed on every fifteenth."""
    heading("Task")
    problem = football()
    for name, uses in (("at distance 6", 150), ("the same with max_uses=45", 45)):
        ours, plans = timed(
            partial(afresh, problem, discopt.diverse, k=150, distance=6, max_uses=uses)
        )
        steps = range(7, 150, 15)
        theirs = [_next_lineup(problem, plans, step, 6, uses, len(problem.c)) for step in steps]
        report(f"football, per lineup, {name}", [Lap(ours / 150, statistics.mean(theirs), "HiGHS")])
    problem, count = basketball()
    ours, plans = timed(partial(afresh, problem, discopt.best, k=1000, on=range(count)))
    theirs = [_next_lineup(problem, plans, step, 7, 10, count) for step in range(10)]
    report("basketball, 1,000 lineups against its 10", [Lap(ours, sum(theirs), "HiGHS")])


def _farthest_loop(model: Model, differences: list[tuple[Any, Any, int]], plans: Any) -> float:
    """For each plan, maximise the least distance, and then the objective at that distance. The
    `differences` give the distances to our plans, as columns, coefficients and a constant."""
    count, optimum = len(model.costs), plans.objective[0]
    sides = (0.98 * optimum, np.inf) if model.maximize else (-np.inf, 1.02 * optimum)
    upper, integer = model.columns()
    seconds = ask("HiGHS", model, _CAP).seconds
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
        widest = replace(wider, costs=1.0 * (np.arange(count + 1) == count), maximize=True)
        least = (plans.x[:step] != plans.x[step]).sum(axis=1).min()
        held = Row(np.array([count]), np.ones(1), least, least)
        best = replace(wider, rows=[*wider.rows, held])
        for task, wanted in ((widest, least), (best, plans.objective[step])):
            answer = ask("HiGHS", task, _CAP)
            check("HiGHS", answer, wanted, task.maximize)
            seconds += answer.seconds
    return seconds


def farthest(seeds: int) -> None:
    """The 10 farthest plans within 2%. A run that ends at its limit is compared on those proved."""
    heading("Task")
    for seed in range(seeds):
        data = multi_knapsack(5, 100, 0.25, seed)
        sizes = 3
        location = location_instances.one_product(16, 50, sizes, seed)
        for name, problem, model in (
            ("knapsack, 5 by 100", discopt.Knapsack(*data), knapsack_model(*data)),
            ("location, 16 sites", location, location_instances.location_model(location)),
        ):
            ours, plans = timed(
                partial(afresh, problem, discopt.diverse, k=10, within="2%", time_limit=5 * _CAP)
            )
            plans.x, plans.objective = plans.x[: plans.proved], plans.objective[: plans.proved]
            places = np.arange(plans.x.shape[1])
            differences = [
                (places * (sizes + 1) + x, -np.ones(len(x)), len(x))
                if problem is location
                else (places, 1 - 2 * x, int(x.sum()))
                for x in plans.x
            ]
            lap = Lap(ours, _farthest_loop(model, differences, plans), "HiGHS")
            report(f"{name}, seed {seed}, {len(plans)} plans", [lap])
