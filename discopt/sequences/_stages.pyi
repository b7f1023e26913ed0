from discopt._run import Run
from discopt.problems import Allocation, Problem

from ._ordering import Ordering

def is_staged(problem: object) -> bool:
    """Whether it is a knapsack or an allocation with one resource."""

def separable(problem: Problem, run: Run, compact: bool, normal: bool) -> Ordering: ...
def representatives(problem: Allocation, run: Run) -> Ordering: ...

__pyx_capi__: dict[str, object]
