"""Reading a CVXPY problem, through CVXPY's own reduction to a linear program."""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import chain, product
from typing import Any

import cvxpy
import numpy as np
from cvxpy import settings
from cvxpy.reductions.cvx_attr2constr import recover_value_for_leaf
from cvxpy.reductions.solvers.conic_solvers.conic_solver import ConicSolver

from discopt._types import Array

from ._linear import AT_MOST, EQUAL, Adapter, LinearModel, Unsupported, foreign, not_variables

#: The atoms that only pick or rearrange entries.
_SELECTIONS = {
    *("index", "special_index", "transpose", "reshape", "diag_mat", "upper_tri"),
    *("Hstack", "Vstack", "Concatenate"),
}


class LinearTarget(ConicSolver):  # type: ignore[misc]
    """Asks CVXPY for a mixed-integer linear program, with bounds apart from its rows."""

    MIP_CAPABLE = True
    BOUNDED_VARIABLES = True
    MI_SUPPORTED_CONSTRAINTS = ConicSolver.SUPPORTED_CONSTRAINTS

    def name(self) -> str:
        return "DISCOPT"

    def import_solver(self) -> None:
        """There is nothing more to import."""

    def cite(self, data: Any) -> str:
        return "@misc{discopt, title = {discopt: exact, ranked discrete optimisation}}"

    def apply(self, problem: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, inverse = super().apply(problem)
        data[settings.OFFSET] = inverse[settings.OFFSET]
        return data, inverse

    def solve_via_data(self, *arguments: Any, **keywords: Any) -> Any:
        raise NotImplementedError


def linear_model(data: dict[str, Any]) -> LinearModel:
    """Of the data for a `LinearTarget`, which always minimise. The columns have no names yet."""
    costs, rows, sides = data[settings.C], data[settings.A].tocsr(), data[settings.B]
    count, stacked = len(costs), data[settings.PARAM_PROB].x
    lower, upper = (
        np.full(count, end) if data[key] is None else np.array(data[key], np.float64)
        for key, end in ((settings.LOWER_BOUNDS, -math.inf), (settings.UPPER_BOUNDS, math.inf))
    )
    binary, general = (
        np.fromiter(chain.from_iterable(each), np.int64)
        for each in (stacked.boolean_idx, stacked.integer_idx)
    )
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    integer = np.zeros(count, bool)
    integer[binary] = integer[general] = True
    equal = np.arange(len(sides)) < data[ConicSolver.DIMS].zero

    # In CVXPY it is usual to state bounds as constraints, such as x >= 0.
    single = np.flatnonzero((np.diff(rows.indptr) == 1) & ~np.isnan(sides))
    single = single[abs(rows.data[rows.indptr[single]]) == 1]
    signs, columns = rows.data[rows.indptr[single]], rows.indices[rows.indptr[single]]
    for bounds, tighter, sign in ((upper, np.minimum, 1), (lower, np.maximum, -1)):
        limits = equal[single] | (signs == sign)
        tighter.at(bounds, columns[limits], (signs * sides[single])[limits])
    kept = np.ones(len(sides), bool)
    kept[single] = False
    rows = rows[kept]

    return LinearModel(
        names=[f"x{j}" for j in range(count)],
        bounds=np.stack([lower, upper], axis=1),
        integer=integer,
        maximize=[False],
        senses=np.where(equal[kept], EQUAL, AT_MOST),
        lengths=np.append(count, np.diff(rows.indptr)),
        constants=np.append(data[settings.OFFSET], -sides[kept]),
        columns=np.append(np.arange(count), rows.indices),
        coefficients=np.append(costs, rows.data),
        describe=lambda i: "a constraint" if i else "the objective",
    )


def _reduced(objective: Any, constraints: list[Any]) -> Any:
    """A new problem is reduced, since that would replace what the user's own has cached."""
    problem = cvxpy.Problem(objective, constraints)
    return problem.get_problem_data(LinearTarget(), ignore_dpp=True)


def _parts(model: Any) -> Iterator[tuple[str, Any, list[Any]]]:
    """Each part of a problem: its description, and an objective and constraints with it alone."""
    nothing = cvxpy.Minimize(0)
    for variable in model.variables():
        yield f"the variable {variable.name()}", cvxpy.Minimize(cvxpy.sum(variable)), []
    yield f"the objective ({model.objective})", model.objective, []
    for i, constraint in enumerate(model.constraints):
        yield f"the constraint {i} ({constraint})", nothing, [constraint]


def _culprit(model: Any) -> Unsupported:
    for part, objective, constraints in _parts(model):
        try:
            _reduced(objective, constraints)
        except cvxpy.DCPError:
            return Unsupported(part, "breaks CVXPY's rules of convexity (DCP)")
        except cvxpy.SolverError:
            return Unsupported(part, "does not reduce to linear constraints")
    return Unsupported("the problem", "does not reduce to linear constraints")


def _entry_names(variable: Any) -> list[str]:
    """In NumPy's order."""
    name, axes = variable.name(), [list(map(str, range(size))) for size in variable.shape]
    return [f"{name}[{index}]" for index in map(",".join, product(*axes))] if axes else [name]


def _dense(array: Any) -> Array:
    return np.asarray(array.toarray() if hasattr(array, "toarray") else array)


class CvxpyAdapter(Adapter):
    """The columns are the entries of each variable in NumPy's order, and then the auxiliaries."""

    def __init__(self, model: Any) -> None:
        self._variables = model.variables()
        for variable in self._variables:
            if variable.is_complex():
                raise Unsupported(f"the variable {variable.name()}", "is complex")
        for parameter in model.parameters():
            if parameter.value is None:
                raise ValueError(f"the parameter {parameter.name()} has no value")
        if not any(variable.size for variable in self._variables):
            raise ValueError("the problem has no variables")
        try:
            data, reductions, _ = _reduced(model.objective, model.constraints)
        except (cvxpy.DCPError, cvxpy.SolverError):
            raise _culprit(model) from None
        self.linear = linear = linear_model(data)
        if isinstance(model.objective, cvxpy.Maximize):
            linear.maximize = [True]
            linear.coefficients[: linear.lengths[0]] *= -1
            linear.constants[0] *= -1
        self._name_columns(data[settings.PARAM_PROB], reductions.compose_var_id_map())

    def _name_columns(self, reduced: Any, successors: dict[int, list[int]]) -> None:
        linear = self.linear
        #: For each variable, the column of each entry; -1 where its attributes make that 0.
        self._columns: dict[int, Array] = {}
        order, names = list[int](), list[str]()
        for variable in self._variables:
            (number,) = successors.get(variable.id, [variable.id])
            columns = np.full(variable.shape, -1)
            if number in reduced.var_id_to_col:
                stored = reduced.id_to_var[number]
                places = reduced.var_id_to_col[number] + np.arange(1.0, stored.size + 1)
                spread = recover_value_for_leaf(
                    variable, places.reshape(stored.shape, order="F"), project=False
                )
                columns = np.asarray(_dense(spread) - 1, np.int64)
            distinct, firsts = np.unique(columns, return_index=True)
            firsts, entries = np.sort(firsts[distinct >= 0]), _entry_names(variable)
            order += columns.ravel()[firsts].tolist()
            names += [entries[k] for k in firsts.tolist()]
            self._columns[variable.id] = columns
        self.auxiliaries = len(linear.names) - len(order)
        order += np.delete(np.arange(len(linear.names)), order).tolist()
        moved = np.append(np.argsort(order), -1)
        self._columns = {number: moved[columns] for number, columns in self._columns.items()}
        linear.names = names + [f"_auxiliary{k}" for k in range(self.auxiliaries)]
        linear.bounds, linear.integer = linear.bounds[order], linear.integer[order]
        linear.columns = moved[linear.columns]

    def load(self, x: Array) -> None:
        values = np.append(x + 0.0, 0)
        for variable in self._variables:
            variable.save_value(np.asarray(values[self._columns[variable.id]]))

    def positions(self, item: Any) -> list[int] | None:
        if not type(item).__module__.startswith("cvxpy.") and not isinstance(item, cvxpy.Variable):
            return None
        columns = self._selected(item).astype(np.int64).ravel()
        return list(dict.fromkeys(columns[columns >= 0].tolist()))

    def _selected(self, item: Any) -> Array:
        """The column of each entry of an expression."""
        if isinstance(item, cvxpy.Variable):
            if item.id not in self._columns:
                raise foreign(item.name())
            return np.asarray(self._columns[item.id])
        if type(item).__name__ not in _SELECTIONS:
            raise not_variables(item)
        return _dense(item.numeric([self._selected(each) for each in item.args]))


adapt = CvxpyAdapter
