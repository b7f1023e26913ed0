"""Models of PuLP, Pyomo and CVXPY as integer programs. Each library is imported only on use."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from ._program import ModelProgram

__all__ = ["ModelProgram", "from_model"]

#: The package and name of each library's class of models.
_MODEL_CLASSES = {("pulp", "LpProblem"), ("pyomo", "BlockData"), ("cvxpy", "Problem")}


def from_model(model: Any) -> ModelProgram:
    """The `IntegerProgram` of a linear model, with its names, sense and constant.

    The program is a copy of the model as it is now, and the model is left unchanged. The program's
    ``load(plan)`` writes a plan into the model's variables.

    Parameters
    ----------
    model : pulp.LpProblem, pyomo.environ.ConcreteModel or Block, or cvxpy.Problem

    Raises
    ------
    ValueError
        If a part of the model is not linear. The message names it.
    """
    for kind in type(model).__mro__:
        library = kind.__module__.partition(".")[0]
        if (library, kind.__name__) in _MODEL_CLASSES:
            return ModelProgram._of(import_module(f"._{library}", __name__).adapt(model))
    raise TypeError(
        "model must be a PuLP LpProblem, a Pyomo ConcreteModel or Block, or a CVXPY Problem; "
        f"not {type(model).__name__}"
    )
