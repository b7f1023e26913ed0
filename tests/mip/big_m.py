"""Seeded programs with a big M, and their plans in exact arithmetic."""

import math
import random
from fractions import Fraction
from itertools import product

from discopt import IntegerProgram
from discopt.reference._exact import exact
from discopt.reference._simplex import argmax, dot


class Model:
    def __init__(self, seed):
        self.random = r = random.Random(seed)
        self.exponent = r.randint(4, 18)
        self.big = r.choice([1, 1, 3]) * 10**self.exponent if self.exponent < 18 else 10**18
        self.style = r.choice(["int", "float", "decimal"])
        self.top = r.choice([math.inf, math.inf, 100, 1e9, float(self.big)])
        self.costs, self.bounds, self.integer, self.below, self.equal = [], [], [], [], []

    def amount(self, most=9):
        if self.style == "decimal":
            return self.random.randint(1, 10 * most) / 10
        return self.random.randint(1, most)

    def variable(self, cost, low, high, integer):
        self.costs.append(cost)
        self.bounds.append((low, high))
        self.integer.append(integer)
        return len(self.costs) - 1

    def real(self, cost, low=0):
        return self.variable(cost, low, self.top, False)

    def binary(self, cost=0):
        return self.variable(cost, 0, 1, True)

    def only_if(self, switches, terms, side):
        """The row must hold if each of the binaries has its value."""
        for y, value in switches.items():
            terms = {**terms, y: self.big if value else -self.big}
            side += self.big * value
        self.below.append((terms, side))

    def program(self):
        kind, count = int if self.style == "int" else float, len(self.costs)
        blocks = []
        for rows in (self.below, self.equal):
            blocks.append([[kind(terms.get(j, 0)) for j in range(count)] for terms, _ in rows])
            blocks.append([kind(side) for _, side in rows])
        maximize = self.random.random() < 0.5
        costs = [-cost if maximize else cost for cost in self.costs]
        return IntegerProgram(
            costs, *blocks, bounds=self.bounds, integrality=self.integer, maximize=maximize
        )


def job_shop(m):
    r = m.random
    lengths = [m.amount() for _ in range(r.randint(2, 3))]
    starts = [m.real(r.randint(0, 5), r.choice([0, 0, m.amount()])) for _ in lengths]
    end = m.real(r.randint(1, 3))
    for i, s in enumerate(starts):
        m.below.append(({s: 1, end: -1}, -lengths[i]))
        for k, t in enumerate(starts[:i]):
            y = m.binary()
            m.only_if({y: 1}, {s: 1, t: -1}, -lengths[i])
            m.only_if({y: 0}, {t: 1, s: -1}, -lengths[k])
    if r.random() < 0.3:
        m.below.append(({end: 1}, math.ceil(sum(lengths)) + r.randint(-2, 2)))


def fixed_charge(m):
    r = m.random
    flows = [m.real(m.amount()) for _ in range(r.randint(2, 4))]
    for x in flows:
        y = m.variable(m.amount(50), 0, r.choice([1, 1, 2]), True)
        m.only_if({y: 0}, {x: 1}, 0)
        if r.random() < 0.4:
            m.below.append(({x: 1}, m.amount(20)))
        if r.random() < 0.3:
            m.below.append(({x: -1, y: m.amount()}, 0))
    for _ in range(r.randint(1, 2)):
        demand = {x: -r.randint(1, 3) for x in r.sample(flows, 2)}, -m.amount(30)
        r.choice([m.below, m.equal]).append(demand)


def indicators(m, whole=False):
    r = m.random
    switches = [m.binary(r.randint(-20, 20)) for _ in range(r.randint(1, 3))]
    others = [m.variable(r.randint(-5, 5), -1, 2, True) for _ in range(r.randint(whole, 1 + whole))]
    others += [m.real(m.amount(), r.choice([0, -5, 1])) for _ in range(0 if whole else 2)]
    for _ in range(r.randint(2, 4)):
        terms = {x: r.choice([-1, 1]) * m.amount(4) for x in r.sample(others, min(len(others), 2))}
        side = r.choice([-1, 1]) * m.amount()
        chosen = {
            y: r.randint(0, 1) for y in r.sample(switches, r.randint(1, min(2, len(switches))))
        }
        m.only_if(chosen, terms, side)
        if r.random() < 0.25:
            m.only_if(chosen, {x: -a for x, a in terms.items()}, -side)


def integers_only(m):
    indicators(m, whole=True)


def equations(m):
    r = m.random
    x, z = m.real(m.amount()), m.real(m.amount())
    n, k = (m.variable(r.randint(-9, 9), r.randint(-1, 0), r.randint(1, 2), True) for _ in "nk")
    side = r.randint(0, 1) * m.big + r.choice([-1, 1]) * m.amount()
    m.equal.append(({x: 1, z: -r.randint(1, 3), n: m.big, k: -m.big}, side))
    m.below.append(({x: r.randint(0, 1), z: 1}, m.amount(20)))


def profits(m):
    """Here the continuous variables want to grow, and may go as far as M lets them."""
    r = m.random
    amounts = [m.real(-m.amount()) for _ in range(2)]
    switches = [m.binary(m.amount(30)) for _ in amounts]
    for x, y in zip(amounts, switches, strict=True):
        m.only_if({y: r.randint(0, 1)}, {x: 1}, r.choice([0, m.amount()]))
    if r.random() < 0.7:
        m.below.append(({x: r.randint(1, 3) for x in amounts}, m.amount(40)))
    m.below.append(({y: r.choice([-1, 1]) for y in switches}, r.randint(0, 1)))


def divided(m):
    """Each row is divided by M."""
    m.style = "float"
    m.big = 2 ** round(m.exponent * 2.6)
    m.random.choice([job_shop, fixed_charge, profits])(m)
    m.below = [({j: a / m.big for j, a in terms.items()}, b / m.big) for terms, b in m.below]


def penalties(m):
    """M is a cost too: of a way out of each row."""
    m.random.choice([job_shop, fixed_charge, indicators])(m)
    terms, _ = m.random.choice(m.below)
    if m.random.random() < 0.5:
        terms[m.binary(m.big)] = -m.big
    else:
        terms[m.real(m.big)] = -1


def relayed(m):
    """M multiplies a continuous variable, which a binary holds down."""
    r = m.random
    flows = [m.real(m.amount()) for _ in range(r.randint(2, 3))]
    for x in flows:
        share, y = m.variable(0, 0, r.choice([1, math.inf]), False), m.binary(m.amount(50))
        m.below += [({x: 1, share: -m.big}, 0), ({share: 1, y: -1}, 0)]
    m.below.append((dict.fromkeys(flows, -1), -m.amount(30)))


def far_integers(m):
    """M is the value of an integer, or a continuous variable's bound, and no coefficient."""
    r = m.random
    far = min(m.big, 10**14)
    n, k = (m.variable(0, far - 1, far + r.randint(0, 1), True) for _ in "nk")
    x, z = m.real(m.amount()), m.real(m.amount())
    y = m.binary(r.randint(-9, 9))
    m.below.append(({n: 1, k: -1, x: -1, y: 2}, -m.amount()))
    m.below.append(({n: -1, z: -1, y: -3}, -far - m.amount()))
    m.below.append(({x: 1, z: 1}, m.amount(20)))


FAMILIES = (
    *(job_shop, fixed_charge, indicators, integers_only, equations, profits),
    *(divided, penalties, relayed, far_integers),
)


def draw(family, seed):
    model = Model(seed)
    family(model)
    return model.program()


def exact_plans(program):
    """The objective and the best plan of each feasible integer part, best first."""
    rows = [
        ([sign * exact(a) for a in row], sign * exact(side))
        for matrix, sides, signs in (
            (program.A_ub, program.b_ub, [1]),
            (program.A_eq, program.b_eq, [1, -1]),
        )
        for row, side in zip(matrix.tolist(), sides.tolist(), strict=True)
        for sign in signs
    ]
    costs, sign = [exact(c) for c in program.c.tolist()], 1 if program.maximize else -1
    choices = [
        [(v, v) for v in range(int(low), int(high) + 1)]
        if integer
        else [tuple(end if math.isinf(end) else exact(end) for end in (low, high))]
        for (low, high), integer in zip(program.bounds.tolist(), program.integrality, strict=True)
    ]
    gains = [sign * c for c in costs]
    if program.integrality.all():
        points = ([low for low, _ in bounds] for bounds in product(*choices))
        plans = [x for x in points if all(dot(row, x) <= side for row, side in rows)]
    else:
        plans = [argmax(gains, rows, bounds) for bounds in product(*choices)]
    found = [(Fraction(dot(costs, x)), x) for x in plans if x is not None]
    return sorted(found, key=lambda plan: -sign * plan[0])
