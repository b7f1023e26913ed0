"""Reading a PuLP model. PuLP 3 keeps it in dicts, and PuLP 4 in a compiled core."""

from __future__ import annotations

from collections.abc import Callable
from itertools import chain
from operator import attrgetter, itemgetter
from typing import Any

import numpy as np
import pulp

from discopt._types import Array

from ._linear import (
    Adapter,
    LinearModel,
    Unsupported,
    as_array,
    as_bounds,
    distinct_objects,
    foreign,
    not_variables,
)

IS_PULP_3 = not hasattr(pulp.LpProblem, "toRustModel")
#: A variable fixed at 0, which PuLP puts into a constant objective.
_DUMMY = "__dummy"


def _each(attribute: str, items: list[Any]) -> list[Any]:
    return list(map(attrgetter(attribute), items))


def _describer(name_of: Callable[[int], str]) -> Callable[[int], str]:
    return lambda i: f"the constraint {name_of(i - 1)}" if i else "the objective"


def _refuse_sos(key: Any) -> Unsupported:
    return Unsupported(f"the constraint {key}", "is a special ordered set (SOS)")


def _without_dummy(names: list[str], order: list[int], columns: Array, lengths: Array) -> Any:
    """Put the variables in this order, less the dummy. Returns the order, the terms that stay,
    their new columns, and the new lengths."""
    if _DUMMY in names:
        order = [j for j in order if names[j] != _DUMMY]
    places = np.full(len(names), -1)
    places[order] = np.arange(len(order))
    columns = places[columns]
    owners = np.searchsorted(np.cumsum(lengths), np.flatnonzero(columns < 0), "right")
    kept = columns >= 0
    return order, kept, columns[kept], lengths - np.bincount(owners, minlength=len(lengths))


class PulpAdapter(Adapter):
    """What the two versions share."""

    variables: list[Any]  #: per column
    constraints: list[Any]
    _columns: dict[Any, int] | None = None

    def positions(self, item: Any) -> list[int] | None:
        if not isinstance(item, pulp.LpVariable):
            if type(item).__module__.startswith("pulp."):
                raise not_variables(item)
            return None
        if self._columns is None:
            self._columns = {name: j for j, name in enumerate(self.linear.names)}
            self._columns |= {self._key(each): j for j, each in enumerate(self.variables)}
        column = self._columns.get(self._key(self._held(item)))
        if column is None and item.name in self._columns:
            raise foreign(item.name)
        return [] if column is None else [column]

    def start(self) -> Array:
        """The variables' present values, with nan for those that have none."""
        raise NotImplementedError

    def _held(self, variable: Any) -> Any:
        """What `variables` holds for one of the user's variables."""
        return variable

    def _key(self, variable: Any) -> Any:
        return id(variable)


class _Pulp3(PulpAdapter):
    def __init__(self, model: Any) -> None:
        for key in chain(model.sos1, model.sos2):
            raise _refuse_sos(key)
        # LpProblem.variables() would reorder the model's own list, and `constraints` may warn.
        by_name = vars(model).get("_constraints", vars(model).get("constraints"))
        self.constraints, row_names = list(by_name.values()), list(by_name)
        objective = pulp.LpAffineExpression(model.objective)
        expressions = [objective, *_each("expr", self.constraints)]
        found, columns = distinct_objects(list(chain.from_iterable(expressions)))
        names = _each("name", found)
        order, kept, columns, lengths = _without_dummy(
            names,
            sorted(range(len(names)), key=names.__getitem__),
            columns,
            np.fromiter(map(len, expressions), np.int64, len(expressions)),
        )
        coefficients = list(chain.from_iterable(each.values() for each in expressions))
        self.variables = variables = [found[j] for j in order]
        self.linear = LinearModel(
            names=[names[j] for j in order],
            bounds=as_bounds(_each("lowBound", variables), _each("upBound", variables)),
            integer=np.array([each.cat == pulp.LpInteger for each in variables], bool),
            maximize=[model.sense == pulp.LpMaximize],
            senses=np.array(_each("sense", self.constraints), np.int64),
            lengths=lengths,
            constants=as_array([objective.constant, *_each("constant", self.constraints)]),
            columns=columns,
            coefficients=as_array(coefficients)[kept],
            describe=_describer(row_names.__getitem__),
        )

    def load(self, x: Array) -> None:
        for variable, value in zip(self.variables, (x + 0.0).tolist(), strict=True):
            variable.varValue = value

    def start(self) -> Array:
        return np.array(_each("varValue", self.variables), np.float64)


class _Pulp4(PulpAdapter):
    """It reads the core's own objects, since each of PuLP's wrappers takes time to make."""

    def __init__(self, model: Any) -> None:
        core, kinds = model.toRustModel(), pulp._rustcore
        for number, (_, key, _) in enumerate(core.sos_export()):
            raise _refuse_sos(number if key is None else key)
        self._model = model  # without which the variables would die
        self.constraints = rows = core.list_constraints()
        objective = core.get_objective() or kinds.AffineExpr()
        numbers, coefficients, sizes = list[int](), list[float](), list[int]()
        number_of, variable_of, coefficient_of = kinds.Variable.id, itemgetter(0), itemgetter(1)
        for terms in chain([objective.items()], map(kinds.Constraint.items, rows)):
            numbers += map(number_of, map(variable_of, terms))
            coefficients += map(coefficient_of, terms)
            sizes.append(len(terms))
        found, columns = core.list_variables(), np.array(numbers, np.int64)
        names, used = _each("name", found), np.flatnonzero(np.bincount(columns)).tolist()
        order, kept, columns, lengths = _without_dummy(names, used, columns, np.array(sizes))
        self.variables = variables = [found[j] for j in order]
        codes = {
            kinds.Sense.LessEqual: pulp.LpConstraintLE,
            kinds.Sense.Equal: pulp.LpConstraintEQ,
            kinds.Sense.GreaterEqual: pulp.LpConstraintGE,
        }
        self.linear = LinearModel(
            names=[names[j] for j in order],
            bounds=as_bounds(_each("lb", variables), _each("ub", variables)),
            integer=np.array(list(map(kinds.Variable.is_integer, variables)), bool),
            maximize=[model.sense == pulp.LpMaximize],
            senses=np.array([codes[row.sense] for row in rows], np.int64),
            lengths=lengths,
            constants=np.append(objective.constant, -np.array(_each("rhs", rows))),
            columns=columns,
            coefficients=np.array(coefficients)[kept],
            describe=_describer(lambda i: rows[i].name),
        )

    def load(self, x: Array) -> None:
        for variable, value in zip(self.variables, (x + 0.0).tolist(), strict=True):
            variable.set_value(value)

    def start(self) -> Array:
        return np.array(_each("value", self.variables), np.float64)

    def _held(self, variable: Any) -> Any:
        return variable._var

    def _key(self, variable: Any) -> Any:
        return variable.model_identity(), variable.id()


def adapt(model: Any) -> PulpAdapter:
    return _Pulp3(model) if IS_PULP_3 else _Pulp4(model)
