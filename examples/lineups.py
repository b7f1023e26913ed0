"""Twenty fantasy-football lineups that differ, with caps on exposure. The data is made up."""

import numpy as np

import discopt

rng = np.random.default_rng(7)
roles = np.repeat(["QB", "RB", "WR", "TE", "D"], [8, 16, 20, 8, 8])
names = [f"{role}{number}" for number, role in enumerate(roles)]
salaries = 100 * rng.integers(45, 96, len(roles))
points = np.round(salaries / 450 + rng.normal(0, 2.5, len(roles)), 1)

slots = {"QB": 1, "RB": 2, "WR": 4, "TE": 1, "D": 1}
problem = discopt.IntegerProgram(
    points,
    A_ub=[salaries],
    b_ub=[60_000],
    A_eq=[1 * (roles == role) for role in slots],
    b_eq=list(slots.values()),
    bounds=(0, 1),
    maximize=True,
    names=names,
)

# Swapping a player changes two positions of x, so distance 6 means three other players.
# No quarterback may be in more than 5 of the lineups, and nobody else in more than 10.
lineups = discopt.diverse(problem, 20, distance=6, max_uses=np.where(roles == "QB", 5, 10))
print(lineups.status)
for lineup in lineups:
    print(f"{lineup.objective:.1f}", *np.array(names)[lineup.x == 1])

for title, plans in (("the 20 best", discopt.best(problem, 20)), ("these", lineups)):
    uses = plans.x.sum(axis=0)
    print(f"Of {title}, {uses.max()} share one player; they use {np.count_nonzero(uses)} in all.")
