"""When should each unit of a power system be repaired? The data is made up."""

import discopt
from discopt.models import RepairSchedule

units = {
    "name": ["turbine 1", "turbine 2", "turbine 3", "boiler 1", "boiler 2"],
    "type": ["turbine"] * 3 + ["boiler"] * 2,
    "station": ["east", "east", "west", "east", "west"],
    "duration": [2, 2, 3, 1, 2],
    "power": [300, 300, 200, 100, 150],
}
months = ["Apr", "May", "Jun", "Jul", "Aug", "Sep"]
cost = [[power * price for price in (5, 4, 2, 2, 3, 5)] for power in (3, 3, 2, 1, 1.5)]
print(discopt.solve(RepairSchedule(units, cost, months, max_outage=500)))

print(discopt.solve(RepairSchedule(units, cost, months, max_outage=350)).reason)
nearest = discopt.solve(RepairSchedule(units, cost, months, max_outage=350, goal="violation"))
print(f"the least excess is {nearest.objective:.0%}, with", nearest.starts)
