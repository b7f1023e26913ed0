from discopt._run import Run
from discopt._types import Array
from discopt.algorithms.knapsack._path_counting import Paths

def count_paths(paths: Paths, run: Run, entries: Array, seed: int) -> int:
    """The number of accepted paths, or a lower bound if the run stops. Each column of `entries`,
    which are zeros at first, receives a draw."""
