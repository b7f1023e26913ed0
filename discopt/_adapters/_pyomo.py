"""Reading a Pyomo model."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property, lru_cache
from itertools import chain
from typing import Any

import numpy as np
from pyomo.core import Block, Constraint, Objective, SOSConstraint, Suffix, Var, maximize
from pyomo.core.base.component import ActiveComponent
from pyomo.core.base.component_namer import index_repr, name_repr
from pyomo.core.base.indexed_component_slice import IndexedComponent_slice
from pyomo.core.base.var import VarData
from pyomo.core.staleflag import StaleFlagManager

from discopt._types import Array, Number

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
from ._pyomo_terms import Terms, describe


def _refuse_other_components(model: Any) -> None:
    if not model.parent_component().is_constructed():
        raise ValueError("the model is abstract; pass model.create_instance(data)")
    for kind in model.collect_ctypes(active=True) - {Block, Constraint, Objective, Suffix}:
        if issubclass(kind, ActiveComponent) or kind.__name__ in ("DerivativeVar", "Integral"):
            for part in model.component_data_objects(kind, active=True):
                if kind is SOSConstraint:
                    raise Unsupported(describe(part), "is a special ordered set (SOS)")
                fault = "has not been transformed into linear constraints"
                raise Unsupported(f"the {kind.__name__} {part.name}", fault)
    for suffix in model.component_objects(Suffix, active=True):
        if suffix.local_name == "sosno" and len(suffix):
            raise Unsupported(f"the suffix {suffix.name}", "declares special ordered sets (SOS)")


def _in_declared_order(model: Any, variables: list[Any]) -> tuple[list[int], list[str]]:
    """The order of these variables in the model, and their names in that order."""
    left = dict(zip(map(id, variables), range(len(variables)), strict=True))
    order, names = list[int](), list[str]()
    # This gives what `name` does, which would format each part of an index anew for each variable.
    part = lru_cache(maxsize=None, typed=True)(name_repr)
    for component in model.component_objects(Var):
        if component.is_reference():
            continue
        base = component.name
        for index, variable in component._data.items():
            place = left.pop(id(variable), None)
            if place is None:
                continue
            order.append(place)
            if type(index) is tuple and len(index) > 1:
                names.append(f"{base}[{','.join(map(part, index))}]")
            else:
                names.append(base if variable is component else base + index_repr(index))
    outside = sorted((variables[place].name, place) for place in left.values())
    return order + [place for _, place in outside], names + [name for name, _ in outside]


def _domain(variable: Any) -> tuple[float, float, bool]:
    """The bounds of a variable that is not fixed, and whether it is an integer."""
    first, _, step = variable.domain.get_interval()
    if step not in (0, 1) or (step and first is not None and first % 1):
        fault = f"has the domain {variable.domain}, which is not a range of reals or of integers"
        raise Unsupported(f"the variable {variable.name}", fault)
    low, high = as_bounds(*zip(variable.bounds, strict=True))[0].tolist()
    return low, high, step == 1


def _domains(variables: list[Any]) -> Array:
    """`_domain` as a row for each. It is slow, so variables that are declared alike share it."""
    known: dict[Any, int] = {}
    rows, places = list[tuple[float, float, bool]](), list[int]()
    for each in variables:
        key = id(each) if each._fixed else (id(each._domain), id(each._lb), id(each._ub))
        place = known.setdefault(key, len(rows))
        if place == len(rows):
            rows.append(_fixed_domain(each) if each.fixed else _domain(each))
        places.append(place)
    return np.array(rows, np.float64).reshape(-1, 3)[places]


def _fixed_domain(variable: Any) -> tuple[float, float, bool]:
    if variable.value is None or not math.isfinite(variable.value):
        raise ValueError(f"the variable {variable.name} is fixed, but at {variable.value}")
    return variable.value, variable.value, variable.is_integer() and variable.value % 1 == 0


class PyomoAdapter(Adapter):
    """A fixed variable is a constant in the expressions. If it is an integer it also keeps its
    column, so that plans show it."""

    variables: list[Any]  #: per column

    def __init__(self, model: Any) -> None:
        _refuse_other_components(model)
        self.model = model
        self.objectives = list(model.component_data_objects(Objective, active=True))
        terms = Terms()
        for objective in self.objectives or [None]:
            terms.add_objective(objective)
        for constraint in model.component_data_objects(Constraint, active=True):
            terms.add_constraint(constraint)

        found, columns = distinct_objects(terms.variables)
        order, names = _in_declared_order(model, found)
        variables = [found[j] for j in order]
        columns = np.argsort(order)[columns]
        domains = _domains(variables)
        fixed = np.array([each._fixed for each in variables], bool)
        kept = ~fixed | (domains[:, 2] == 1)

        coefficients, constants, parts = as_array(terms.coefficients), terms.constants, terms.parts
        owners = np.repeat(np.arange(len(constants)), np.diff([0, *terms.ends]))
        for k in np.flatnonzero(fixed[columns]).tolist():
            constants[owners[k]] += terms.coefficients[k] * terms.variables[k].value
        free = ~fixed[columns]
        self.variables = [variables[j] for j in np.flatnonzero(kept).tolist()]
        self.linear = LinearModel(
            names=[names[j] for j in np.flatnonzero(kept).tolist()],
            bounds=domains[kept, :2],
            integer=domains[kept, 2] == 1,
            maximize=[bool(each.sense == maximize) for each in self.objectives] or [False],
            senses=np.array(terms.senses, np.int64),
            lengths=np.bincount(owners[free], minlength=len(constants)),
            constants=as_array(constants),
            columns=(np.cumsum(kept) - 1)[columns[free]],
            coefficients=coefficients[free],
            describe=lambda i: describe(parts[i]),
        )
        self._fixed: list[bool] = fixed[kept].tolist()

    def values(self, x: Array) -> Iterator[tuple[Any, Number]]:
        """Each variable that was free, with its value."""
        for variable, value, integer, fixed in zip(
            self.variables, x.tolist(), self.linear.integer.tolist(), self._fixed, strict=True
        ):
            if not fixed:
                yield variable, int(value) if integer and value % 1 == 0 else value + 0.0

    def load(self, x: Array) -> None:
        StaleFlagManager.mark_all_as_stale()
        for variable, value in self.values(x):
            variable.set_value(value, skip_validation=True)
        StaleFlagManager.mark_all_as_stale(delayed=True)

    @cached_property
    def _columns(self) -> dict[int, int]:
        return {id(variable): j for j, variable in enumerate(self.variables)}

    def positions(self, item: Any) -> list[int] | None:
        if isinstance(item, VarData):
            if id(item) in self._columns:
                return [self._columns[id(item)]]
            if item.model() is not self.model.model():
                raise foreign(item.name)
            return []
        if isinstance(item, (Var, IndexedComponent_slice)):
            members = item.values() if isinstance(item, Var) else item
            return list(chain.from_iterable(map(self._member_positions, members)))
        if type(item).__module__.startswith("pyomo."):
            raise not_variables(item)
        return None

    def _member_positions(self, member: Any) -> list[int]:
        positions = self.positions(member)
        if positions is None:
            raise not_variables(member)
        return positions


adapt = PyomoAdapter
