"""The three best loads of a PuLP model, and discopt as its solver."""

import pulp

import discopt
from discopt.compat.pulp import DISCOPT

values = {"tent": 9, "stove": 5, "rope": 4, "lamp": 3}
weights = {"tent": 5, "stove": 3, "rope": 2, "lamp": 2}
model = pulp.LpProblem("pack", pulp.LpMaximize)
take = model.add_variable_dicts("take", list(values), cat="Binary")
model += pulp.lpSum(values[item] * take[item] for item in take)
model += pulp.lpSum(weights[item] * take[item] for item in take) <= 8, "weight"

print(discopt.best(discopt.from_model(model), 3))

model.solve(DISCOPT(msg=False, timeLimit=10))
print("packed:", [item for item in take if take[item].varValue])
