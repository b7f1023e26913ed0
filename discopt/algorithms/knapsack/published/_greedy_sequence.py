"""The book's two algorithms for the knapsack with several resources."""

from __future__ import annotations

from dataclasses import dataclass

from discopt._arguments import choice_argument, real_argument
from discopt._run import Run
from discopt.algorithms.knapsack.bindings._zero_one import Solver
from discopt.problems.knapsack._instances import KnapsackInstance

from ._zero_one import ZeroOneAlgorithm


@dataclass(frozen=True, kw_only=True)
class GreedySequence(ZeroOneAlgorithm):
    """Lists greedy plans in order of the least Dantzig bound of the subset that each comes from.

    Emelichev and Komlik's ψ1 and ψ2 (IV §3–4), for a 0/1 `Knapsack`. Items are added in the order
    given. The counters are ``iterations`` in total, ``best_iteration`` up to the plan returned,
    and ``peak_nodes``.

    Parameters
    ----------
    variant : {1, 2}
        ψ1 can list every plan. ψ2 skips the plans contained in one already listed.
    delta : float
        Stop, with status ``"gap_reached"``, once the best plan is within this *percentage* of the
        bound.
    """

    variant: int = 1
    delta: float = 0

    _counters = ("iterations", "best_iteration", "peak_nodes")

    def __post_init__(self) -> None:
        choice_argument(self.variant, "variant", (1, 2))
        real_argument(self.delta, "delta")

    def _work(self, instance: KnapsackInstance, run: Run, solver: Solver) -> None:
        solver.greedy_sequence(self.variant == 2, self.delta / 100)
