"""Instances of the problems of location, permutations, concave costs and the like."""

from __future__ import annotations

from typing import Any

import numpy as np

from discopt import problems
from discopt.costs import FixedCharge, PiecewiseLinear, PowerLaw

from ._draw import Draw


def quadratic_assignment(d: Draw) -> problems.QuadraticAssignment:
    n, d.bits = d.size(1, 5), 20
    return problems.QuadraticAssignment(
        d.value(9, n, n), d.value(9, n, n), maximize=d.pick(False, True)
    )


def linear_form(d: Draw) -> problems.LinearForm:
    n, r, d.bits = d.size(1, 5), d.size(1, 3), 20
    a, b = (d.value(9, r, n)[0 if r == 1 else slice(None)] for _ in range(2))
    return problems.LinearForm(a, b, maximize=d.pick(False, True), cyclic=d.pick(False, True))


def graph_partition(d: Draw) -> problems.GraphPartition:
    n, d.bits = d.size(1, 6), 40
    weights, sizes = np.triu(d.value(9, n, n), 1), np.bincount(d.count(0, 2, n))
    return problems.GraphPartition(
        weights + weights.T, sizes[sizes > 0], maximize=d.pick(False, True)
    )


def _sites(d: Draw, products: int, most: int = 3) -> tuple[Any, ...]:
    """Whole sizes by product, site and option; their costs; demands; routes; and sources."""
    m, n, d.bits = d.size(1, most), d.size(1, 3), 30
    sizes, demand = d.count(0, 6, products, m, 3), d.count(0, 3, products, n)
    if d.pick(False, True):  # so that an exact balance can be met
        sizes[:, 0, 1] += np.maximum(demand.sum(axis=1) - sizes[:, :, 1].sum(axis=1), 0)
        demand[:, 0] += sizes[:, :, 1].sum(axis=1) - demand.sum(axis=1)
    routes = d.forbidding(d.value(9, products, m, n), products, m, n)
    return sizes, d.value(40, products, m, 3), demand, routes, (d.count(0, 40, 2), d.value(9, 2, m))


def _balance(d: Draw) -> Any:
    return "spare" if d.numbers == "ordinary" else d.pick("spare", "exact", "oversupply")


def facility_location(d: Draw) -> problems.FacilityLocation:
    return problems.FacilityLocation(*(each[0] for each in _sites(d, 1)[:4]), balance=_balance(d))


def two_stage_location(d: Draw) -> problems.TwoStageLocation:
    *tables, sources = _sites(d, 1)
    given = [*(each[0] for each in tables), d.count(0, 8, *tables[0].shape[1:]), *sources]
    return problems.TwoStageLocation(*given, balance=_balance(d))


def multi_product_location(d: Draw) -> problems.MultiProductLocation:
    sizes, fixed, demand, routes, _ = _sites(d, 2)
    return problems.MultiProductLocation(sizes.transpose(1, 2, 0), fixed[0], demand, routes)


def processing_location(d: Draw) -> problems.ProcessingLocation:
    sizes, fixed, demand, _, sources = _sites(d, 2, 2)
    return problems.ProcessingLocation(sizes, fixed, demand.sum(axis=1), d.count(1, 2, 2), *sources)


def multi_industry_location(d: Draw) -> problems.MultiIndustryLocation:
    sizes, fixed, demand, routes, _ = _sites(d, 2, 2)
    needs, resources = d.count(0, 4, *sizes.shape, 2), d.count(4, 9, sizes.shape[1], 2)
    return problems.MultiIndustryLocation(
        sizes, fixed, demand, routes, needs, resources, balance=_balance(d)
    )


def _curves(d: Draw, n: int) -> list[Any]:
    fixed, rates, kinds = d.amount(0, 30, n).tolist(), d.value(6, n).tolist(), d.count(0, 2, n)
    slopes = -np.sort(-d.count(0, 6, n, 2))
    return [
        (
            FixedCharge(charge, rate),
            PiecewiseLinear([(0, 5), (3, 5 + 3 * first), (4, 5 + 3 * first + second)]),
            PowerLaw(abs(rate), 0.5, fixed=charge),
        )[kind]
        for charge, rate, kind, (first, second) in zip(fixed, rates, kinds, slopes, strict=True)
    ]


def concave_location(d: Draw) -> problems.ConcaveLocation:
    m, n = d.size(1, 3), d.size(1, 5)
    tables = _curves(d, m), d.amount(0, 6, n), d.forbidding(d.value(9, m, n), m, n)
    return problems.ConcaveLocation(*tables, max_sites=d.maybe(d.count(1, 2)))


def standardization(d: Draw) -> problems.Standardization:
    m, n = d.size(1, 3), d.size(1, 5)
    tables = _curves(d, m), d.amount(0, 12, n), d.count(0, 3, m, n)
    return problems.Standardization(*tables, max_types=d.maybe(d.count(1, 2)))


def concave_program(d: Draw) -> problems.ConcaveProgram:
    n, m = d.size(1, 3), d.size(0, 3)
    rows = d.count(-2, 3, m, n)
    sides = rows @ d.count(0, 2, n) + d.count(-1, 2, m)
    return problems.ConcaveProgram(_curves(d, n), rows, sides, bounds=(0, d.count(1, 4)))


def foundry(d: Draw) -> problems.Foundry:
    m, n = d.size(1, 2), d.size(1, 3)
    made = d.count(0, 4, m, n)
    return problems.Foundry([_curves(d, n) for _ in range(m)], made.sum(axis=1), made.sum(axis=0))


def redundancy(d: Draw) -> problems.RedundancyAllocation:
    n, m = d.size(1, 4), d.size(1, 2)
    usage = d.amount(0, 9, m, n)
    capacity = [d.near(row) for row in usage * d.count(0, 2, m, n)]
    return problems.RedundancyAllocation(np.sort(d.count(1, 20, n, 3)) / 20, usage, capacity)


def component_redundancy(d: Draw) -> problems.ComponentRedundancy:
    n, k = d.size(1, 3), d.size(1, 2)
    usage = d.amount(0, 9, n, k)
    tables = d.count(1, 19, n, k) / 20, usage, d.near(usage * d.count(0, 2, n, k))
    return problems.ComponentRedundancy(*tables, max_components=2, mixing=d.pick(False, True))


def kitting(d: Draw) -> problems.Kitting:
    n, m, r = d.size(1, 3), d.size(1, 2), d.size(1, 2)
    tables = d.count(0, 3, m, n), d.count(0, 3, m, r), d.count(1, 3, 1, r), d.count(0, 7, 1)
    values = d.value(9, n).tolist()
    return problems.Kitting(values, *tables, max_products=2, integer_runs=d.pick(True, False))


def plant_kitting(d: Draw) -> problems.PlantKitting:
    n, m = d.size(1, 2), d.size(1, 2)
    tables = d.count(0, 2, m, n), d.count(1, 2, 1, m), d.count(1, 2, 1, n), d.count(0, 4, 1, 1)
    return problems.PlantKitting(
        d.value(9, n).tolist(), d.value(4, m).tolist(), *tables, max_sold=2, max_loose=1
    )


def trajectory_correction(d: Draw) -> problems.TrajectoryCorrection:
    n, m, k = d.size(1, 4), d.size(1, 3), d.size(1, 2)
    return problems.TrajectoryCorrection(d.count(-3, 3, n, m, k), d.value(5, m), d.count(1, 3))
