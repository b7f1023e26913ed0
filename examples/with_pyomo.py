"""The trade-off between two objectives of a Pyomo model, and a pool of solutions for one."""

import pyomo.environ as pyo

import discopt
import discopt.compat.pyomo

costs = {"Leeds": 7, "York": 4, "Hull": 3, "Derby": 5}
customers = {"Leeds": 80, "York": 35, "Hull": 30, "Derby": 50}
model = pyo.ConcreteModel()
model.open = pyo.Var(list(costs), domain=pyo.Binary)
model.some = pyo.Constraint(expr=(2, sum(model.open.values()), 3))
model.cost = pyo.Objective(expr=pyo.sum_product(costs, model.open))
model.reach = pyo.Objective(expr=pyo.sum_product(customers, model.open), sense=pyo.maximize)

print(discopt.pareto(discopt.from_model(model)))

model.reach.deactivate()
pool = pyo.SolverFactory("discopt").solve(model, options={"pool_size": 3}).solution_loader
for number in pool.get_solution_ids():
    pool.solution(number).load_vars()
    print(model.cost(), [town for town in costs if model.open[town].value])
