"""When should each building project start? The data is made up."""

import discopt
from discopt.models import CapitalInvestment

problem = CapitalInvestment(
    {"kiln": [30, 50, 20], "quarry": [40, 10], "depot": [25], "line": [20, 40, 40, 20]},
    range(2027, 2032),
    goal="assets",
    assets={"kiln": [0, 0, 95], "quarry": [0, 45], "depot": [24], "line": [0, 0, 50, 65]},
    capacity={"kiln": [0, 0, 600], "quarry": [0, 0], "depot": [0], "line": [0, 0, 200, 300]},
    max_investment=[70, 60, 60, 50, 50],
    min_capacity={2029: 200},
    projects={"quarry": {"required": True, "starts": [2027, 2028]}},
)
result = discopt.solve(problem)
print(result)
print("invested by year:", result.loads["investment"])
