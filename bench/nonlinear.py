"""The suites for concave costs, reliability, partitions and trajectories."""

from __future__ import annotations

import csv
import math
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import discopt
from discopt.costs import FixedCharge, PiecewiseLinear, PowerLaw

from .instances import data_folder
from .integer_programs import afresh
from .model import Model, Row, knapsack_model, program_model
from .race import heading, race, report, timed


def _logarithmic(scale: float, load: float) -> float:
    return scale * math.log1p(load / 20)


def concave_location(
    sites: int, customers: int, seed: int, kind: str, *, spread: float = 1, **keywords: Any
) -> discopt.ConcaveLocation:
    """Points in a square whose side is 100 times `spread`; about a third of the sites open."""
    random = np.random.default_rng(seed)
    places, homes = random.random((sites, 1, 2)), random.random((customers, 2))
    transport = np.round(100 * spread * np.linalg.norm(places - homes, axis=2)).astype(np.int64)
    scales = random.integers(60, 140, sites).tolist()
    kinds: dict[str, Any] = {
        "fixed": lambda k: FixedCharge(k * 80 * customers // sites // 10, k // 20),
        "power": lambda k: PowerLaw(k * 1.5, 0.7),
        "piecewise": lambda k: PiecewiseLinear([(0, k), (30, 31 * k), (90, 43 * k), (99, 44 * k)]),
        "callable": lambda k: partial(_logarithmic, 15 * k),
    }
    demand = random.integers(5, 36, customers)
    return discopt.ConcaveLocation(list(map(kinds[kind], scales)), demand, transport, **keywords)


def fixed_charge_program(problem: Any) -> discopt.IntegerProgram:
    """The strong formulation. Shipments come first, and may be continuous."""
    m, n = problem.transport.shape
    rates, fixed = np.array([(cost.rate, cost.fixed) for cost in problem.costs]).T
    costs = np.append((problem.transport + rates[:, None]) * problem.demand, fixed)
    links = np.hstack([np.eye(m * n, dtype=np.int8), -np.eye(m, dtype=np.int8).repeat(n, axis=0)])
    rows, sides = [links], [0] * (m * n)
    if problem.max_sites is not None:
        rows, sides = [links, np.repeat([0, 1], [m * n, m])], [*sides, problem.max_sites]
    served = np.hstack([np.tile(np.eye(n, dtype=np.int8), m), np.zeros((n, m), np.int8)])
    return discopt.IntegerProgram(costs, np.vstack(rows), sides, served, np.ones(n, int))


def _power_model(problem: Any) -> Model:
    """A load and a cost per site follow the shipments."""
    m, n = problem.transport.shape
    columns = np.arange(m * n).reshape(m, n)
    rows = [Row(own, np.ones(m), 1, 1) for own in columns.T]
    rows += [
        Row(np.append(own, m * n + i), np.append(problem.demand, -1), 0, 0)
        for i, own in enumerate(columns)
    ]
    return Model(
        np.append(problem.transport * problem.demand, np.zeros(m)),
        rows,
        False,
        upper=np.append(np.ones(m * n), np.full(m, problem.demand.sum())),
        continuous=np.arange(m * n + m) >= m * n,
        powers={m * n + i: (cost.scale, cost.exponent) for i, cost in enumerate(problem.costs)},
    )


def concave(seeds: int) -> None:
    """Concave location: fixed charges against HiGHS and SCIP, power laws against SCIP; to 60 s."""
    heading("Costs, sites × customers")
    laps = []
    for seed in range(seeds):
        problem = concave_location(30, 100, seed, "fixed")
        model = program_model(fixed_charge_program(problem))
        model = replace(model, continuous=np.arange(len(model.costs)) < problem.transport.size)
        laps.append(race(partial(afresh, problem), model, ("HiGHS", "SCIP"), 60))
    report("fixed charges, 30 × 100", laps)
    problems = [concave_location(20, 50, seed, "power") for seed in range(seeds)]
    report(
        "power laws, 20 × 50",
        [race(partial(afresh, p), _power_model(p), ["SCIP"], 60) for p in problems],
    )


def fyffe(folder: Path) -> list[dict[str, Any]]:
    """The arguments of the 33 variations, and of the problem of 1968."""
    table = np.loadtxt(folder / "fyffe_components.csv", delimiter=",", skiprows=1)
    subsystems = [table[table[:, 0] == i] for i in np.unique(table[:, 0])]
    with open(folder / "fyffe_problems.csv", newline="") as file:
        return [
            {
                "reliability": [own[:, 2] for own in subsystems],
                "usage": [own[:, 3:].astype(np.int64) for own in subsystems],
                "capacity": [int(row["cost_limit"]), int(row["weight_limit"])],
                "max_components": int(row["max_per_subsystem"] or row["cost_limit"]),
                "mixing": row["mixing"] == "1",
            }
            for row in csv.DictReader(file)
        ]


def _solve_in_logarithms(given: dict[str, Any]) -> discopt.Result:
    result = discopt.solve(discopt.ComponentRedundancy(**given))
    result.objective = 1e3 * math.log(result.objective or 0)
    return result


def redundancy(seeds: int) -> None:
    """Fyffe's 33 variations, against a MILP with a binary for each way to fill a subsystem."""
    heading("Problems")
    laps = []
    for given in fyffe(data_folder("rap"))[:33]:
        problem = discopt.ComponentRedundancy(**given)
        # Scaled, so that the peers' tolerances lie far below the differences between plans.
        gains, weights = 1e3 * np.log(np.concatenate(problem.values)), np.vstack(problem.weights)
        stages = np.split(np.arange(len(gains)), np.cumsum(list(map(len, problem.values)))[:-1])
        rows = [Row(stage, np.ones(len(stage), np.int64), 1, 1) for stage in stages]
        model = Model(gains, rows + knapsack_model(gains, weights.T, given["capacity"]).rows, True)
        laps.append(race(partial(_solve_in_logarithms, given), model, ("HiGHS", "SCIP"), 60))
    report("all 33", laps)


def orbit_correction(moments: int, most: int, seed: int) -> discopt.TrajectoryCorrection:
    """Position and velocity after two low orbits, by the Clohessy–Wiltshire equations."""
    random, rate = np.random.default_rng(seed), 0.0011
    effects = []
    for angle in np.linspace(12.4, 0.3, moments):
        s, c = math.sin(angle), math.cos(angle)
        position = (
            np.array([[s, 2 - 2 * c, 0], [2 * c - 2, 4 * s - 3 * angle, 0], [0, 0, s]]) / rate
        )
        effects.append(np.vstack([position, [[c, 2 * s, 0], [-2 * s, 4 * c - 3, 0], [0, 0, c]]]))
    return discopt.TrajectoryCorrection(effects, random.normal(0, [1e3] * 3 + [1] * 3), most)


def _graph(sizes: list[int], seed: int) -> discopt.GraphPartition:
    random, count = np.random.default_rng(seed), sum(sizes)
    weights = np.triu(
        random.integers(1, 10, (count, count)) * (random.random((count, count)) < 0.3)
    )
    return discopt.GraphPartition(weights + weights.T, sizes)


def foundry(kinds: int, shops: int, customers: int | None, seed: int) -> discopt.Foundry:
    random = np.random.default_rng(seed)
    costs = [
        [PowerLaw(scale, 0.6) for scale in row] for row in random.integers(5, 20, (kinds, shops))
    ]
    demand = random.integers(1, 9, (kinds, customers or 1))
    tonnage = random.multinomial(demand.sum(), np.ones(shops) / shops)
    if customers is None:
        return discopt.Foundry(costs, demand.ravel(), tonnage)
    return discopt.Foundry(costs, demand, tonnage, random.integers(1, 6, (kinds, shops, customers)))


def nonlinear_reach(seeds: int) -> None:
    """Without peers: the slowest of the instances, in seconds, for at most 20 s each."""
    makers: dict[str, Any] = {
        "Power laws, 20 sites × 50 customers": partial(concave_location, 20, 50, kind="power"),
        "Power laws, 50 × 300": partial(concave_location, 50, 300, kind="power"),
        "Python costs, 20 × 50": partial(concave_location, 20, 50, kind="callable"),
        "Fixed charges, 100 × 1,000": partial(concave_location, 100, 1000, kind="fixed"),
        "Foundry, 5 kinds × 5 shops": partial(foundry, 5, 5, None),
        "Foundry, 3 × 4, with 5 customers": partial(foundry, 3, 4, 5),
        "Partition, 2 parts of 16": partial(_graph, [16] * 2),
        "Partition, 4 parts of 5": partial(_graph, [5] * 4),
        "Correction, 3 of 200 moments": partial(orbit_correction, 200, 3),
    }
    verbs: list[Any] = [discopt.solve, partial(discopt.best, k=100)]
    print("| Problem | `solve` | 100 best |\n|---|--:|--:|")
    for name, make in makers.items():
        cells = []
        for verb in verbs:
            laps = [timed(partial(verb, make(seed=seed), time_limit=20)) for seed in range(seeds)]
            proved = all(outcome.status == "optimal" for _, outcome in laps)
            cells.append(f"{max(seconds for seconds, _ in laps):.2g}" if proved else "not proved")
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
