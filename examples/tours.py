"""The five shortest round trips through 30 towns, by lazy subtour cuts. The towns are random."""

import numpy as np
from numpy.typing import NDArray

import discopt

towns = np.random.default_rng(1).integers(0, 1000, (30, 2))
first, second = np.triu_indices(len(towns), 1)  # There is a variable for each pair of towns.
lengths = np.hypot(*(towns[first] - towns[second]).T).round().astype(int)
touches = np.array([(first == town) | (second == town) for town in range(len(towns))], int)


def loops(x: NDArray[np.int64]) -> list[list[int]]:
    """The closed trips that the chosen roads form."""
    neighbours: dict[int, list[int]] = {town: [] for town in range(len(towns))}
    for a, b in zip(first[x == 1].tolist(), second[x == 1].tolist(), strict=True):
        neighbours[a].append(b)
        neighbours[b].append(a)
    found = []
    while neighbours:
        loop = [min(neighbours)]
        while onward := [town for town in neighbours.pop(loop[-1]) if town in neighbours]:
            loop.append(onward[0])
        found.append(loop)
    return found


def subtours(x: NDArray[np.int64]) -> tuple[list[NDArray[np.bool_]], list[int]] | None:
    """A round trip has fewer roads within any group of towns than the group has towns."""
    groups = loops(x)
    if len(groups) == 1:
        return None
    inside = [np.isin(first, group) & np.isin(second, group) for group in groups]
    return inside, [len(group) - 1 for group in groups]


two_roads_each = discopt.IntegerProgram(lengths, A_eq=touches, b_eq=[2] * len(towns))
tours = discopt.best(discopt.BlackBox(two_roads_each, cuts=subtours), 5)
for tour in tours:
    print(tour.objective, *loops(tour.x)[0])
print(f"{tours.status}, with {tours.stats['lazy_rows']} of the 2**30 subtour rows")
