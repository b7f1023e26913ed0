"""In which town should each enterprise be built? The data is made up."""

import discopt
from discopt.models import TownPlacement

problem = TownPlacement(
    cost={
        "spinning": {"Eastfield": 900, "Riverside": 950, "Hilltop": 880},
        "weaving": {"Eastfield": 700, "Riverside": 690, "Hilltop": 760},
        "foundry": {"Eastfield": 1500, "Riverside": 1420},
        "tractors": {"Eastfield": 2100, "Riverside": 2200, "Hilltop": 2150},
    },
    usage={"water": [8, 6, 14, 10]},
    enterprises={
        "production_cost": [300, 260, 410, 640],
        "efficiency": 0.15,
        "workers": [900, 700, 800, 1600],
        "women": [700, 560, 150, 400],
        "group": ["textile", "textile", "metal", "metal"],
        "output": [500, 450, 700, 1200],
        "auxiliary_share": 0.2,
    },
    towns={"max_population": [9000, 8000, 5000], "max_ratio": 4, "cost_per_resident": 0.01},
    family_size=2.8,
    tiers={"town": "Eastfield", "resource": "water", "volume": [15, 30], "cost": [20, 32]},
    production_savings={"cohesion": [0.6, 0.9], "count": 2, "share": [0.02, 0.04]},
    construction_savings={"count": [2, 3], "share": [0.05, 0.09]},
)
top = discopt.best(problem, 3)
print(top[0], "\nsavings:", top[0].savings, f"\n{top}")
