"""Other libraries' interfaces on discopt's solvers: change one import.

``Bounds`` and ``LinearConstraint`` are SciPy's own, and can be imported from here with `milp`. The
modules ``pulp``, ``pyomo`` and ``cvxpy`` hold solvers for those libraries, and need them installed.
"""

from importlib import import_module as _import_module
from typing import Any as _Any

from . import knapsack_solver, mknapsack
from ._milp import milp
from ._quadratic_assignment import quadratic_assignment

#: The name of `knapsack_solver` in OR-Tools before 9.7.
pywrapknapsack_solver = knapsack_solver

__all__ = ["knapsack_solver", "milp", "mknapsack", "pywrapknapsack_solver", "quadratic_assignment"]


def __getattr__(name: str) -> _Any:
    if name in ("Bounds", "LinearConstraint"):
        import scipy.optimize

        return getattr(scipy.optimize, name)
    if name in ("cvxpy", "pulp", "pyomo"):
        return _import_module(f".{name}", __name__)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
