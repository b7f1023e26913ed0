"""When should each face of a mine work, for a steady grade? The data is made up."""

import discopt
from discopt.models import OreQuality

faces = {
    "name": ["N1", "N2", "N3", "S1", "S2", "S3"],
    "grade": [21.5, 29.0, 25.4, 23.0, 31.2, 19.8],
    "target": [120, 150, 100, 140, 110, 90],
    "conveyor": ["north"] * 3 + ["south"] * 3,
}
hours = ["6:00", "7:30", "9:00", "10:30"]
problem = OreQuality(
    faces, [60, 75, 50, 70, 55, 45], hours, 25, shaft_capacity=260, conveyor_capacity=140
)
result = discopt.solve(problem)
print(result)
print("the book's heuristic:", discopt.solve(problem, algorithm="OreStochastic").objective)
