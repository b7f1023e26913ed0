"""Each peer, at gap 0. Only the solve call is timed.

They are imported late and run in separate processes, because some cannot share one.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from .model import Model

#: CP-SAT takes integers only, so real data is multiplied by this and rounded.
_PRECISION = 10**6


class Answer(NamedTuple):
    seconds: float
    proved: bool
    objective: float | None  #: of the last plan found
    x: Any = None  #: that plan, from the general solvers, if it is optimal
    infeasible: bool = False


def timed_call(call: Callable[[], Any]) -> tuple[float, Any]:
    start = time.perf_counter()
    outcome = call()
    return time.perf_counter() - start, outcome


def highs(model: Model, cap: float) -> Answer:
    import highspy

    solver, count = highspy.Highs(), len(model.costs)
    options = {"output_flag": False, "mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "threads": 1}
    for name, value in options.items():
        solver.setOptionValue(name, value)
    columns = np.arange(count, dtype=np.int32)
    upper, integer = model.columns()
    solver.addVars(count, np.zeros(count), upper)
    solver.changeColsCost(count, columns, model.costs.astype(float) * (-1 if model.maximize else 1))
    solver.changeColsIntegrality(count, columns, integer.astype(np.uint8))
    for row in model.rows:
        entries = row.columns.astype(np.int32), row.coefficients.astype(float)
        solver.addRow(row.low, row.high, len(row.columns), *entries)
    total, objective = 0.0, None
    for _ in range(model.plans):
        solver.setOptionValue("time_limit", max(cap - total, 1e-3))
        total += timed_call(solver.run)[0]
        x = np.array(solver.getSolution().col_value)
        x[integer] = np.round(x[integer])
        if solver.getInfo().primal_solution_status == 2:
            objective = float(model.costs @ x)
        if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            empty = solver.getModelStatus() == highspy.HighsModelStatus.kInfeasible
            return Answer(total, False, objective, None, empty)
        solver.addRow(-np.inf, x.sum() - 1, count, columns, 2 * x - 1)
    return Answer(total, True, objective, x)


def scip(model: Model, cap: float) -> Answer:
    import pyscipopt

    solver = pyscipopt.Model()
    solver.hideOutput()
    solver.setParam("limits/time", cap)
    columns = zip(model.costs.astype(float).tolist(), *model.columns(), strict=True)
    x = [
        solver.addVar(vtype="CIB"[int(integer) + int(integer and upper == 1)], ub=upper, obj=cost)
        for cost, upper, integer in columns
    ]
    for j, (factor, exponent) in (model.powers or {}).items():
        solver.addCons(solver.addVar(obj=factor) >= x[j] ** exponent)
    if model.maximize:
        solver.setMaximize()
    for row in model.rows:
        terms = zip(row.coefficients.tolist(), row.columns.tolist(), strict=True)
        total = pyscipopt.quicksum(coefficient * x[j] for coefficient, j in terms)
        solver.addCons(
            total <= row.high if row.low == -math.inf else row.low <= (total <= row.high)
        )
    seconds, _ = timed_call(solver.optimize)
    objective = solver.getObjVal() if solver.getNSols() else None
    proved = solver.getStatus() == "optimal"
    plan = [solver.getVal(variable) for variable in x] if proved else None
    return Answer(seconds, proved, objective, plan, solver.getStatus() == "infeasible")


def cp_sat(model: Model, cap: float) -> Answer:
    from ortools.sat.python import cp_model

    program = cp_model.CpModel()
    x = [program.new_int_var(0, int(upper), "") for upper in model.columns()[0]]

    def linear(columns: Any, numbers: Any) -> tuple[Any, int]:
        factor = 1 if numbers.dtype.kind == "i" else _PRECISION
        whole = np.round(numbers * factor).astype(np.int64).tolist()
        return cp_model.LinearExpr.weighted_sum([x[j] for j in columns], whole), factor

    for row in model.rows:
        total, factor = linear(row.columns, row.coefficients)
        low = cp_model.INT_MIN if row.low == -math.inf else math.ceil(row.low * factor)
        program.add_linear_constraint(total, low, math.floor(row.high * factor))
    total, factor = linear(range(len(x)), model.costs)
    (program.maximize if model.maximize else program.minimize)(total)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 2
    solver.parameters.max_time_in_seconds = cap
    seconds, status = timed_call(lambda: solver.solve(program))
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    objective = solver.objective_value / factor if found else None
    plan = [solver.value(variable) for variable in x] if found else None
    return Answer(
        seconds, status == cp_model.OPTIMAL, objective, plan, status == cp_model.INFEASIBLE
    )


def _or_tools(model: Model, cap: float, method: str) -> Answer:
    from ortools.algorithms.python import knapsack_solver

    solver = knapsack_solver.KnapsackSolver(getattr(knapsack_solver.SolverType, method), "")
    solver.set_time_limit(cap)
    weights = [row.coefficients.tolist() for row in model.rows]
    solver.init(model.costs.tolist(), weights, [int(row.high) for row in model.rows])
    seconds, objective = timed_call(solver.solve)
    return Answer(seconds, solver.is_solution_optimal(), objective)


def or_tools_search(model: Model, cap: float) -> Answer:
    return _or_tools(model, cap, "KNAPSACK_MULTIDIMENSION_BRANCH_AND_BOUND_SOLVER")


def or_tools_table(model: Model, cap: float) -> Answer:
    # It has no time limit, so spare it the tables that it could not fill in time.
    if len(model.costs) * model.rows[0].high > 5e9 * cap:
        return Answer(cap, False, None)
    return _or_tools(model, cap, "KNAPSACK_DYNAMIC_PROGRAMMING_SOLVER")


SOLVERS: dict[str, Callable[[Model, float], Answer]] = {
    "OR-Tools search": or_tools_search,
    "HiGHS": highs,
    "CP-SAT": cp_sat,
    "SCIP": scip,
    "OR-Tools table": or_tools_table,  # last, when the cap is lowest
}
GENERAL = ("HiGHS", "CP-SAT", "SCIP")
