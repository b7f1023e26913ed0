from discopt._run import Run
from discopt.problems.knapsack._instances import AllocationInstance, Staged

from ._ordering import Ordering

def separable(instance: Staged, run: Run, compact: bool, normal: bool) -> Ordering: ...
def representatives(instance: AllocationInstance, run: Run) -> Ordering: ...

__pyx_capi__: dict[str, object]
