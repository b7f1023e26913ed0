"""A solver for CVXPY: ``problem.solve(solver=DISCOPT(), time_limit=10)``."""

from __future__ import annotations

from typing import Any

import cvxpy
import numpy as np
from cvxpy import settings as keys
from cvxpy.reductions.solution import Solution, failure_solution

from discopt._adapters._cvxpy import LinearTarget, linear_model
from discopt._results import Result, Status
from discopt._types import Array
from discopt.problems import IntegerProgram

from ._search import Settings, renamed, search

__all__ = ["DISCOPT"]

_OPTIONS = {
    "time_limit": "time_limit",
    "memory_limit": "memory_limit",
    "node_limit": "node_limit",
    "mip_max_nodes": "node_limit",
    "mip_rel_gap": "rel_gap",
    "mip_abs_gap": "abs_gap",
    "threads": "threads",
}
_STATUSES = {
    Status.OPTIMAL: cvxpy.OPTIMAL,
    Status.GAP_REACHED: cvxpy.OPTIMAL,
    Status.HEURISTIC: cvxpy.OPTIMAL_INACCURATE,
    Status.INFEASIBLE: cvxpy.INFEASIBLE,
    Status.UNBOUNDED: cvxpy.UNBOUNDED,
}


def _present_values(reduced: Any) -> Array:
    values = np.full(reduced.x.size, np.nan)
    for variable in reduced.variables:
        if variable.value is not None:
            first = reduced.var_id_to_col[variable.id]
            values[first : first + variable.size] = np.ravel(variable.value, order="F")
    return values


class DISCOPT(LinearTarget):
    """Solves a problem that reduces to a mixed-integer linear program. It gives no duals.

    The options may be given here or to ``Problem.solve``. ``solver_stats.extra_stats`` is discopt's
    own `Result`, for the minimisation that CVXPY made of the problem.

    Parameters
    ----------
    time_limit : float, optional
        Seconds.
    memory_limit : float, optional
        Bytes.
    mip_rel_gap, mip_abs_gap : float, optional
        Stop at this relative or absolute gap. Both are 0 by default.
    node_limit, threads : int, optional
    """

    def __init__(self, **options: Any) -> None:
        self._options = options

    def solve_via_data(
        self,
        data: dict[str, Any],
        warm_start: bool,
        verbose: bool,
        solver_opts: dict[str, Any],
        solver_cache: Any = None,
    ) -> Result:
        """What ``Problem.solve`` calls. A warm start is from the values that the variables have."""
        options = self._options | solver_opts | {"use_quad_obj": None}  # which is CVXPY's own
        settings = Settings(**renamed(options, _OPTIONS), log=print if verbose else None)
        if warm_start:
            settings.start = _present_values(data[keys.PARAM_PROB])
        try:
            return search(IntegerProgram(**linear_model(data).arguments()), settings)
        except (ValueError, OverflowError) as error:
            raise cvxpy.SolverError(str(error)) from error

    def invert(self, solution: Result, inverse_data: Any) -> Any:
        """A `Result` as CVXPY's ``Solution``. A limit without a plan counts as a failure."""
        status = _STATUSES.get(solution.status, cvxpy.USER_LIMIT)
        statistics = {
            keys.SOLVE_TIME: solution.stats["seconds"],
            keys.NUM_ITERS: solution.stats.get("pivots"),
            keys.EXTRA_STATS: solution,
        }
        if solution.x is None:
            status = status if status in keys.INF_OR_UNB else cvxpy.SOLVER_ERROR
            return failure_solution(status, statistics)
        values = {inverse_data[self.VAR_ID]: solution.x + 0.0}
        return Solution(status, solution.objective, values, {}, statistics)
