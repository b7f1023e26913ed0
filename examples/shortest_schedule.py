"""How soon can a workshop finish its jobs? The data is made up."""

import discopt
from discopt.models import ShortestSchedule

jobs = {
    "cast": {"duration": 3, "uninterruptible": True},
    "turn": {"duration": 4},
    "anneal": {"duration": 2, "uninterruptible": True},
    "paint": {"duration": 2},
}
usage = {"workers": [4, 2, 1, 3], "power": [50, 20, 60, 5]}
supply = {"workers": [6, 6, 4, 6, 6, 6, 6, 6], "power": 80}
result = discopt.solve(ShortestSchedule(jobs, usage, supply, [f"day {d}" for d in range(1, 9)]))
print(result)
