"""Which batches of rough diamonds should go into production? The data is made up."""

import discopt
from discopt.models import BatchSelection

batches = {
    "name": ["A", "B", "C", "D", "E", "F"],
    "weight": [120, 80, 200, 150, 60, 170],
    "pieces": [300, 90, 700, 250, 50, 520],
    "cost": [95, 180, 60, 130, 240, 75],
    "yield": [42, 48, 36, 45, 51, 38],
    "price": [310, 520, 230, 400, 690, 260],
}
result = discopt.solve(BatchSelection(batches, min_output=200, max_cost=120, min_yield=41))
print(result)
print(result.averages)
