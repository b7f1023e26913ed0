from .._run import Run
from .._types import Array
from ..problems._accountant import Location
from ..sequences._ordering import Shortlist

def solve_location(location: Location, run: Run) -> None: ...
def rank_location(
    location: Location, run: Run, optimum: Array, limit: int, floor: int
) -> Shortlist: ...
