"""A solver for Pyomo. Importing this module registers it with both of Pyomo's factories, so that
``SolverFactory("discopt")`` works."""

from __future__ import annotations

import datetime
import logging
import time
from collections.abc import Sequence
from contextlib import nullcontext
from typing import Any

import numpy as np
from pyomo.common.collections import ComponentMap
from pyomo.common.config import Bool, ConfigValue, NonNegativeFloat, NonNegativeInt, PositiveInt
from pyomo.common.timing import HierarchicalTimer
from pyomo.contrib.solver.common import util
from pyomo.contrib.solver.common.base import Availability, LegacySolverWrapper, SolverBase
from pyomo.contrib.solver.common.config import BranchAndBoundConfig, TextIO_or_Logger
from pyomo.contrib.solver.common.factory import SolverFactory
from pyomo.contrib.solver.common.results import Results, SolutionStatus, TerminationCondition
from pyomo.contrib.solver.common.solution_loader import SolutionLoader
from pyomo.core.base import SymbolMap
from pyomo.core.base.label import NumericLabeler
from pyomo.core.staleflag import StaleFlagManager

from discopt import __version__
from discopt._adapters._linear import Unsupported
from discopt._adapters._pyomo import PyomoAdapter
from discopt._results import Plan, Ranking, Result, Status
from discopt.problems import IntegerProgram

from ._search import Settings, renamed, search, search_pool

__all__ = ["Discopt"]

_LIMITS = "time_limit", "memory_limit", "node_limit", "rel_gap", "abs_gap", "threads"
#: What ``options`` may hold: our settings, and the usual names for them in other solvers.
_OPTIONS = {name: name for name in (*_LIMITS, "pool_size", "pool_gap")} | {
    "mip_rel_gap": "rel_gap",
    "mipgap": "rel_gap",
    "mip_abs_gap": "abs_gap",
    "mip_max_nodes": "node_limit",
    "timelimit": "time_limit",
}
_CONDITIONS = {
    Status.OPTIMAL: TerminationCondition.convergenceCriteriaSatisfied,
    Status.GAP_REACHED: TerminationCondition.convergenceCriteriaSatisfied,
    Status.INFEASIBLE: TerminationCondition.provenInfeasible,
    Status.UNBOUNDED: TerminationCondition.unbounded,
    Status.TIME_LIMIT: TerminationCondition.maxTimeLimit,
    Status.STOPPED: TerminationCondition.iterationLimit,
    Status.MEMORY_LIMIT: TerminationCondition.interrupted,
    Status.HEURISTIC: TerminationCondition.unknown,
}


def _configuration() -> Any:
    config = BranchAndBoundConfig()
    for name, domain, default, description in (
        ("node_limit", NonNegativeInt, None, "The most nodes to search."),
        ("memory_limit", NonNegativeFloat, None, "The most bytes to use."),
        ("warmstart_discrete_vars", Bool, False, "Start from the integer variables' values."),
        ("pool_size", PositiveInt, None, "Find this many of the best solutions."),
        ("pool_gap", NonNegativeFloat, None, "Find the solutions this close to the optimum."),
    ):
        config.declare(name, ConfigValue(default, domain, description))
    return config


class _Pool(SolutionLoader):  # type: ignore[misc]
    """The solutions, best first. Their ids count from 0."""

    def __init__(self, adapter: PyomoAdapter, plans: Ranking | list[Plan]) -> None:
        self._pyomo_model, self._adapter, self.plans = adapter.model, adapter, plans
        self._id: int | None = None

    def _set_solution_id(self, solution_id: int | None) -> int | None:
        if solution_id is not None and solution_id not in range(len(self.plans)):
            raise ValueError(f"there is no solution {solution_id!r} among {len(self.plans)}")
        previous, self._id = self._id, solution_id
        return previous

    def get_number_of_solutions(self) -> int:
        return len(self.plans)

    def get_solution_ids(self) -> list[int]:
        return list(range(len(self.plans)))

    def get_vars(self, vars_to_load: Sequence[Any] | None = None) -> Any:
        if not len(self.plans):
            raise util.NoSolutionError
        values = ComponentMap(self._adapter.values(self.plans[self._id or 0].x))
        if vars_to_load is None:
            return values
        return ComponentMap((each, values.get(each, each.value)) for each in vars_to_load)

    def get_duals(self, cons_to_load: Any = None) -> Any:
        raise util.NoDualsError("discopt gives no duals")

    def get_reduced_costs(self, vars_to_load: Any = None) -> Any:
        raise util.NoReducedCostsError("discopt gives no reduced costs")

    def load_import_suffixes(self) -> None:
        for name in self._collect_and_clear_import_suffixes():
            logging.getLogger("pyomo.solvers").warning("discopt leaves the suffix %s empty", name)


class Discopt(SolverBase):  # type: ignore[misc]
    """Solves a linear model with discopt. It gives no duals or reduced costs.

    Beside Pyomo's usual settings, it has ``node_limit``, ``memory_limit``,
    ``warmstart_discrete_vars``, and two that fill ``results.solution_loader`` with the best
    solutions in order: ``pool_size``, their number, and ``pool_gap``, how far their objectives may
    be from the optimum.
    """

    CONFIG = _configuration()

    def available(self) -> Any:
        """Always."""
        return Availability.FullLicense

    def version(self) -> tuple[int, ...]:
        """That of discopt."""
        return tuple(int(part) for part in __version__.split(".") if part.isdigit())

    def solve(self, model: Any, **keywords: Any) -> Any:
        """Solve a model, with these settings in place of those in ``config``."""
        started, clock = datetime.datetime.now(datetime.timezone.utc), time.monotonic()
        config = self.config(value=keywords, preserve_implicit=True)
        config.set_value(renamed(config.solver_options.value(), _OPTIONS))
        StaleFlagManager.mark_all_as_stale()
        try:
            adapter = PyomoAdapter(model)
        except Unsupported as error:
            raise util.IncompatibleModelError(str(error)) from None
        if len(adapter.objectives) > 1:
            raise util.IncompatibleModelError(
                "the model has several active objectives; for their trade-offs, use "
                "discopt.pareto(discopt.from_model(model))"
            )
        log: list[str] = []
        results = _results(adapter, _search(adapter, config, log))
        results.solver_name, results.solver_version = self.name, self.version()
        results.solver_config, results.solver_log = config, "".join(log)
        results.timing_info.start_timestamp = started
        results.timing_info.wall_time = time.monotonic() - clock
        results.timing_info.timer = config.timer or HierarchicalTimer()
        optimal = results.solution_status is SolutionStatus.optimal
        if config.raise_exception_on_nonoptimal_result and not optimal:
            raise util.NoOptimalSolutionError
        if config.load_solutions:
            self._load(results)
        return results

    def _load(self, results: Any) -> None:
        if results.solution_status is SolutionStatus.noSolution:
            raise util.NoFeasibleSolutionError
        results.solution_loader.load_solution()


def _search(adapter: PyomoAdapter, config: Any, log: list[str]) -> Result | Ranking:
    def write(line: str) -> None:
        log.append(line + "\n")
        for stream in config.tee:
            stream.write(log[-1])
            stream.flush()

    program = IntegerProgram(**adapter.linear.arguments())
    settings = Settings(**{name: config[name] for name in _LIMITS}, log=write)
    if config.pool_size is not None or config.pool_gap is not None:
        return search_pool(program, settings, config.pool_size, config.pool_gap)
    if config.warmstart_discrete_vars:
        settings.start = np.array([each.value for each in adapter.variables], np.float64)
    return search(program, settings)


def _results(adapter: PyomoAdapter, outcome: Result | Ranking) -> Any:
    plans: Ranking | list[Plan]
    if isinstance(outcome, Ranking):
        plans = outcome
    else:
        plans = [] if outcome.x is None else [Plan(outcome.x, outcome.objective)]
    results = Results()
    results.solution_loader = _Pool(adapter, plans)
    results.termination_condition = _CONDITIONS[outcome.status]
    if len(plans):
        proved = outcome.status in (Status.OPTIMAL, Status.GAP_REACHED)
        results.solution_status = SolutionStatus.optimal if proved else SolutionStatus.feasible
    if adapter.objectives:
        results.objective_bound = outcome.bound
        results.incumbent_objective = plans[0].objective if len(plans) else None
    for name, value in outcome.stats.items():
        results.extra_info[name] = value
    return results


class _Legacy(LegacySolverWrapper, Discopt):  # type: ignore[misc]
    """What ``pyomo.environ.SolverFactory`` gives. Like the solvers of that interface, it takes
    ``warmstart`` and ``logfile``, and answers a model without a solution with a status and no
    exception."""

    def warm_start_capable(self) -> bool:
        return True

    def solve(
        self,
        model: Any,
        tee: Any = False,
        *,
        warmstart: bool = False,
        logfile: str | None = None,
        **keywords: Any,
    ) -> Any:
        # The wrapper would keep one call's limits and options for the next.
        before = self.config.value()
        self.config.warmstart_discrete_vars |= bool(warmstart)
        try:
            with open(logfile, "w", encoding="utf-8") if logfile else nullcontext(False) as log:
                return super().solve(model, tee=[*TextIO_or_Logger(tee), log], **keywords)
        finally:
            self.options.reset()
            self.config.set_value(before)

    def _load(self, results: Any) -> None:
        if results.solution_status is not SolutionStatus.noSolution:
            results.solution_loader.load_solution()

    def _solution_handler(
        self, load_solutions: bool, model: Any, results: Any, legacy: Any, solution: Any
    ) -> Any:
        pool = results.solution_loader
        legacy._smap_id, legacy.timing_info = None, results.timing_info.value()
        if isinstance(pool.plans, Ranking):
            vars(legacy)["solution_loader"] = pool
        if load_solutions or not len(pool.plans):
            return legacy
        symbols = SymbolMap(NumericLabeler("x"))
        legacy._smap_id, legacy._smap = id(symbols), symbols
        for variable, value in pool.get_vars().items():
            solution.variable[symbols.getSymbol(variable)] = {"Value": value}
        legacy.solution.insert(solution)
        return legacy


SolverFactory.register("discopt", doc="Exact, ranked discrete optimisation")(Discopt, _Legacy)
