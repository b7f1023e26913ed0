from collections.abc import Callable

from discopt._run import Run
from discopt._types import Array, Number
from discopt.problems._instance import Instance

from ._source import PlanSource

class RankAndEvaluate(PlanSource):
    """The plans of `relaxed` in order of their true objective.

    ``evaluate(rows, bounds)`` gives each plan's objective, or None to reject it. It sees one plan
    at a time unless `vectorized`. `widen` makes bounds safe that are only right up to rounding.
    With a `gap`, a plan is released once it is that close to the bound.
    """

    def __init__(
        self,
        instance: Instance,
        run: Run,
        relaxed: PlanSource,
        evaluate: Callable[[Array, list[Number]], list[Number | None]],
        *,
        vectorized: bool = False,
        widen: Callable[[Number], Number] | None = None,
        gap: float = 0,
    ) -> None: ...
    def restrict(self, last_of: Callable[[Number], Number]) -> None:
        """End after the objective that this function gives for the optimum."""
    def hold(self, x: Array, objective: Number) -> None:
        """Add a plan that is already evaluated."""
    def tighten(self, bound: Number) -> None:
        """Report that no plan still to be evaluated is better than this."""

PRECISION: float
