"""Which five players score the most under a salary cap? The data is made up."""

import discopt
from discopt.models import RowSelection

problem = RowSelection(
    "examples/players.csv",
    maximize="Points",
    sums={"Salary": (None, 33000)},
    counts={"Team": (None, 2)},
    slots={"Position": {"G": 2, "F": 2, "C": 1}},
)
print(discopt.solve(problem))
for plan in discopt.best(problem, 3):
    print(plan.objective, problem.describe(plan.x).rows)
