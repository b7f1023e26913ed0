"""Which machine should make each part? The data is made up."""

import discopt
from discopt.models import EquipmentLoading

cost = {
    "gear": {"lathe": 40, "mill": 55, "centre": 70},
    "axle": {"lathe": 25, "centre": 45},
    "flange": {"lathe": 30, "mill": 32, "centre": 38},
    "housing": {"mill": 80, "centre": 85},
}
hours = {"lathe": [9, 6, 7, None], "mill": [8, None, 6, 14], "centre": [4, 3, 3, 8]}
result = discopt.solve(EquipmentLoading(cost, hours, {"lathe": 15, "mill": 16, "centre": 10}))
print(result)
print(result.loads)
