"""Which heating-system upgrades should a region fund?

After the case in Semenova and Chayka's paper, whose ten kinds of upgrade these are. The paper does
not print its data: every number here is made up. Pass a file name to save a picture.
"""

import sys

import numpy as np

import discopt

# Cost in millions; gas saved in million m3 a year; carbon saved in kilotonnes a year; risk points.
UPGRADES = {
    "other fuels for boiler houses": (42, 9.5, 11.0, 8),
    "plant tuned to specification": (6, 1.2, 2.3, 1),
    "monitoring and energy management": (9, 1.9, 3.4, 1),
    "modern boilers": (35, 6.1, 12.2, 3),
    "pre-insulated pipes": (48, 5.4, 10.1, 2),
    "insulated public buildings": (39, 4.8, 9.9, 1),
    "rebuilt substations": (21, 3.3, 6.0, 4),
    "automatic burners": (11, 2.6, 4.7, 3),
    "heat recovery from flue gas": (17, 3.9, 6.8, 5),
    "ring mains, fewer boiler houses": (28, 4.1, 8.9, 6),
}
BUDGET = 120

cost, gas, carbon, risk = np.array(list(UPGRADES.values())).T
problem = discopt.IntegerProgram(
    [gas, carbon, risk], [cost], [BUDGET], maximize=[True, True, False]
)
front = discopt.pareto(problem)

print(f"{front.status}: {len(front)} trade-offs, from {front.nadir} to {front.ideal}")
for plan in front[:5]:
    chosen = [name for name, taken in zip(UPGRADES, plan.x, strict=True) if taken]
    print("gas {}, carbon {}, risk {:.0f}:".format(*plan.objective), "; ".join(chosen))
if len(sys.argv) > 1:
    front.plot(labels=["gas saved", "carbon saved", "risk"]).figure.savefig(sys.argv[1])
