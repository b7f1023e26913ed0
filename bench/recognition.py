"""Special problems written as integer programs, against their own classes."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import sparse

import discopt
from discopt import IntegerProgram

from .conversion import cpu_seconds

#: A name, the problem in its own class, and the same as a program.
Case = tuple[str, Any, IntegerProgram]


def _program(rng: Any, c: Any, below: Any, sides: Any, once: Any, **options: Any) -> IntegerProgram:
    """With its inequalities shuffled and scaled. The rows `once` add up to 1."""
    order, factors = rng.permutation(len(sides)), rng.integers(1, 9, len(sides))
    below = sparse.csr_array(below)[order].multiply(factors[:, None])
    ones = None if once is None else np.ones(once.shape[0])
    return IntegerProgram(
        np.ravel(c), below, np.array(sides)[order] * factors, once, ones, **options
    )


def _sums(rows: int, columns: int) -> tuple[Any, Any]:
    """The matrices that add up each row, and each column, of a table of variables."""
    across = sparse.kron(sparse.eye(rows), np.ones((1, columns)), "csr")
    return across, sparse.kron(np.ones((1, rows)), sparse.eye(columns), "csr")


def _knapsacks(rng: Any) -> Iterator[Case]:
    for resources, count in ((1, 10_000), (5, 60)):
        weights = rng.integers(1, 1000, (resources, count))
        values, capacity = weights.sum(axis=0) // resources + 100, weights.sum(axis=1) // 2
        values += rng.integers(0, 300, count) * (resources > 1)
        native = discopt.Knapsack(values, weights.squeeze(), capacity.squeeze())
        for constant in (0, 7):
            program = _program(rng, -values, weights, capacity, None, constant=constant)
            yield f"Knapsack {resources} x {count}, constant {constant}", native, program
    weights = rng.integers(1, 1000, (300, 10))
    values, capacity = weights + rng.integers(0, 50, weights.shape), 100_000
    program = _program(rng, -values, weights.reshape(1, -1), [capacity], _sums(300, 10)[0])
    yield (
        "Allocation 300 x 10",
        discopt.Allocation(values, weights, capacity, maximize=True),
        program,
    )


def _assignments(rng: Any) -> Iterator[Case]:
    costs, (across, down) = rng.integers(1, 1000, (200, 250)), _sums(200, 250)
    program = _program(rng, costs, down, [1] * 250, across)
    yield "Linear assignment 200 x 250", discopt.LinearAssignment(costs), program
    costs, weights = rng.integers(10, 50, (10, 60)), rng.integers(5, 25, (10, 60))
    capacity, (across, down) = weights.sum(axis=1) * 8 // 100, _sums(10, 60)
    program = _program(rng, costs, across.multiply(weights.ravel()), capacity, down)
    native = discopt.GeneralizedAssignment(costs, weights, capacity)
    yield "Generalised assignment 10 x 60", native, program


def _locations(rng: Any, sites: int = 30, customers: int = 80) -> Iterator[Case]:
    demand, fixed = rng.integers(5, 35, customers), rng.integers(3000, 9000, sites)
    offsets = rng.random((sites, 1, 2)) - rng.random((customers, 2))
    transport = (100 * np.linalg.norm(offsets, axis=2)).astype(int)
    across, down = _sums(sites, customers)
    limited = rng.integers(60, 260, sites)
    for name, capacity in (("Capacitated", limited), ("Uncapacitated", [demand.sum()] * sites)):
        sizes, costs = (np.outer(numbers, [0, 1]) for numbers in (capacity, fixed))
        native = discopt.FacilityLocation(sizes, costs, demand, transport)
        weak = [across.multiply(np.tile(demand, sites)), -sparse.diags(1.0 * sizes[:, 1])]
        links = [sparse.eye(sites * customers), -across.T]
        for form, blocks in (("weak", [weak]), ("strong", [weak, links])):
            below = sparse.bmat(blocks)
            program = _program(
                rng,
                np.append(transport * demand, fixed),
                below,
                [0] * below.shape[0],
                sparse.hstack([down, sparse.csr_array((customers, sites))]),
                integrality=[0] * transport.size + [1] * sites,
            )
            yield f"{name} location {sites} x {customers}, {form}", native, program


def recognition(seeds: int) -> None:
    """CPU milliseconds for a problem in its own class and as an IntegerProgram."""
    print("| Problem | Recognised | Plans | Class | Program | Ratio |\n" + "|---" * 6 + "|")
    rng = np.random.default_rng(0)
    for name, native, program in (*_knapsacks(rng), *_assignments(rng), *_locations(rng)):
        own, result = discopt.solve(native), discopt.solve(program)
        assert own.objective is not None and result.objective is not None
        assert math.isclose(abs(own.objective), abs(result.objective - np.sum(program.constant))), (
            name
        )
        for count, verb in ((1, discopt.solve), (100, partial(discopt.best, k=100))):
            first, second = (1e3 * cpu_seconds(partial(verb, p), seeds) for p in (native, program))
            cells = f"{count} | {first:.2f} | {second:.2f} | {second / first:.1f}"
            print(f"| {name} | {result.stats.get('recognised')} | {cells} |", flush=True)
