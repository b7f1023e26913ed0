"""Which orders should a plant accept? The data is made up."""

import discopt
from discopt.models import OrderPortfolio

orders = {
    "name": ["pumps", "fans", "valves", "boilers", "hoists", "presses"],
    "profit": [90, 40, 55, 160, 70, 120],
    "priority": [2, 3, 1, 1, 2, 1],
    "labor": [300, 120, 200, 520, 260, 410],
}
tables = {
    "usage": {"steel": [12, 4, 6, 25, 11, 19], "copper": [3, 2, 1, 4, 0, 2]},
    "stock": {"steel": 48, "copper": 9},
    "load": {"lathes": [20, 5, 25, 15, 10, 20], "welders": [10, 10, 0, 45, 25, 30]},
    "max_load": 90,
    "min_profit": 250,
}
top = discopt.best(OrderPortfolio(orders, **tables), 3)
print(top)
for plan in top:
    print(plan.objective, plan.orders)

goals = ["profit", "range", "labor", "load"]
print("\nThe front over", goals)
for plan in discopt.pareto(OrderPortfolio(orders, goal=goals, **tables)):
    print(plan.objective, plan.orders)
