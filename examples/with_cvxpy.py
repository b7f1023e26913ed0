"""The fairest ways to share jobs between two workers, from a CVXPY problem."""

import cvxpy as cp
import numpy as np

import discopt
from discopt.compat.cvxpy import DISCOPT

hours = np.array([[4, 7, 3, 6], [5, 6, 5, 8]])
does = cp.Variable((2, 4), boolean=True, name="does")
loads = cp.sum(cp.multiply(hours, does), axis=1)
model = cp.Problem(cp.Minimize(cp.max(loads)), [cp.sum(does, axis=0) == 1])

problem = discopt.from_model(model)
for plan in discopt.best(problem, 3):
    problem.load(plan)
    print("hours of each:", loads.value)

model.solve(solver=DISCOPT(), time_limit=10)
print(model.status, model.value)
