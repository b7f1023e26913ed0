"""Small problems with ties, zeros, negatives, huge numbers and decimals."""

import math

import numpy as np
from hypothesis import strategies as st

from discopt import Allocation, GeneralizedAssignment, IntegerProgram, Knapsack

WHOLE = [
    st.integers(-2, 3),
    st.integers(-10, 40),
    st.integers(0, 6).map(lambda k: 6 * k),
    st.integers(-(2**56), 2**56),
    st.integers(-2, 2).map(lambda k: 2**55 + k),
]
DECIMAL = [st.integers(-5, 30).map(lambda k: k / 10), st.integers(-99, 999).map(lambda k: k / 100)]
EXACT = WHOLE + DECIMAL
REAL = [
    st.integers(-300, 1000).map(lambda k, unit=unit: math.copysign(abs(k) ** 0.7, k) * unit)
    for unit in (1, 1e-30, 1e25)
]


def _capacity(draw, totals):
    """At, or just beside, the weight of some plan."""
    total = math.fsum(totals) if any(isinstance(w, float) for w in totals) else sum(totals)
    if isinstance(total, int):
        return total + draw(st.sampled_from([0, 0, 1, -1]))
    return total * draw(st.sampled_from([1, 1, 0.93, 1.07]))


@st.composite
def knapsacks(draw, kinds=EXACT, resources=1):
    copies = draw(st.sampled_from(["one", "one", "each", "unlimited"]))
    n = draw(st.integers(0, {"one": 9, "each": 5, "unlimited": 3}[copies]))

    def row(numbers):
        return draw(st.lists(numbers, min_size=n, max_size=n))

    if copies == "unlimited":
        weights = [row(st.integers(2, 9)) for _ in range(resources)]
        capacities = [draw(st.integers(0, 20)) for _ in range(resources)]
    else:
        weights = [row(draw(st.sampled_from(kinds)).map(abs)) for _ in range(resources)]
        counts = row(st.integers(0, 1 if copies == "one" else 2))
        capacities = [
            _capacity(draw, [w * c for w, c in zip(each, counts, strict=True)]) for each in weights
        ]
    values = weights[0] if draw(st.integers(0, 5)) == 0 else row(draw(st.sampled_from(kinds)))
    limit = row(st.integers(0, 4)) if copies == "each" else 1 if copies == "one" else None
    if resources == 1:
        return Knapsack(values, weights[0], capacities[0], copies=limit)
    return Knapsack(values, weights, capacities, copies=limit)


@st.composite
def allocations(draw, kinds=EXACT, relations=("<=", "==", ">="), combines=("sum",), resources=1):
    sizes = draw(st.lists(st.integers(1, 4), min_size=resources > 1, max_size=5))
    combine = draw(st.sampled_from(combines))

    def table(numbers):
        return [draw(st.lists(numbers, min_size=size, max_size=size)) for size in sizes]

    numbers = draw(st.sampled_from(kinds))
    values = table(numbers.map(abs) if combine == "product" else numbers)
    weights = [table(draw(st.sampled_from(kinds))) for _ in range(resources)]
    x = [draw(st.integers(0, size - 1)) for size in sizes]
    capacities = [
        _capacity(draw, [stage[j] for stage, j in zip(each, x, strict=True)]) for each in weights
    ]
    relation = [draw(st.sampled_from(relations)) for _ in range(resources)]
    if resources == 1:
        weights, capacities, relation = weights[0], capacities[0], relation[0]
    else:
        weights = [list(zip(*stage, strict=True)) for stage in zip(*weights, strict=True)]
    maximize = draw(st.booleans())
    return Allocation(
        values, weights, capacities, maximize=maximize, relation=relation, combine=combine
    )


def staged(kinds=EXACT, **options):
    return knapsacks(kinds) | allocations(kinds, **options)


def _objectives(draw, objectives, table):
    """A table per objective, and their senses."""
    if objectives == 1:
        return table(), draw(st.booleans())
    return [table() for _ in range(objectives)], [draw(st.booleans()) for _ in range(objectives)]


@st.composite
def programs(draw, kinds=EXACT, binary=False, objectives=1):
    """Bounded integers, any signs, and sides at or beside some point's sums."""
    wide = not binary and draw(st.booleans())
    n = draw(st.integers(1, 4 if wide else 7))
    ranges = st.tuples(st.integers(-3, 2), st.integers(0, 3)) if wide else st.just((0, 1))
    bounds = [(low, low + span) for low, span in draw(st.lists(ranges, min_size=n, max_size=n))]
    x = [draw(st.integers(*pair)) for pair in bounds]

    def block(most):
        numbers = draw(st.sampled_from(kinds))
        entries = (numbers | numbers.map(lambda a: -a) | numbers.map(lambda a: 0 * a)).map(
            lambda a: a // 8 if abs(a) > 2**50 and isinstance(a, int) else a
        )
        return draw(
            st.lists(
                st.lists(entries, min_size=n, max_size=n), min_size=most == 0, max_size=most or 1
            )
        )

    def sides(rows):
        return [_side(draw, [a * v for a, v in zip(row, x, strict=True)]) for row in rows]

    below, equal = block(4), block(1) if draw(st.booleans()) else []
    c, maximize = _objectives(draw, objectives, lambda: block(0)[0])
    constant = draw(st.sampled_from([0, 0, 7]))
    return IntegerProgram(
        c,
        below,
        sides(below),
        equal,
        sides(equal),
        bounds=bounds,
        maximize=maximize,
        constant=constant,
    )


def _side(draw, terms):
    """Terms that cancel leave noise, which would make it a matter of tolerance."""
    side = _capacity(draw, terms)
    if isinstance(side, int):
        return side
    size = sum(map(abs, terms))
    return (
        round(side, 4)
        if size < 1e4 and all(abs(t - round(t, 2)) < 1e-12 * size for t in terms)
        else side + 0.01 * size
    )


@st.composite
def assignments(draw, kinds=EXACT, resources=1, objectives=1):
    agents, jobs = draw(st.integers(1, 3)), draw(st.integers(0, 5))

    def table(change=lambda a: a):
        numbers = draw(st.sampled_from(kinds)).map(change)
        return [draw(st.lists(numbers, min_size=jobs, max_size=jobs)) for _ in range(agents)]

    costs, maximize = _objectives(draw, objectives, table)
    x = [draw(st.integers(0, agents - 1)) for _ in range(jobs)]
    weights = [table(abs) for _ in range(resources)]
    capacity = [
        [
            _capacity(draw, [w for w, a in zip(each[i], x, strict=True) if a >= i])
            for each in weights
        ]
        for i in range(agents)
    ]
    if objectives == 1 and jobs and abs(costs[0][0]) < 1000 and draw(st.integers(0, 3)) == 0:
        costs[0][0] = -math.inf if maximize else math.inf
    return GeneralizedAssignment(
        costs, np.moveaxis(np.array(weights), 0, 2), capacity, maximize=maximize
    )


def matrix(draw, numbers, *shape):
    count = math.prod(shape)
    cells = draw(st.lists(numbers, min_size=count, max_size=count))
    return np.reshape(cells or np.zeros(0, int), shape)
