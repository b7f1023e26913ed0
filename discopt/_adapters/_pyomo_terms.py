"""The terms of Pyomo's linear expressions.

Pyomo's own `generate_standard_repn` builds several objects for each constraint. The common kinds of
expression are therefore taken apart here, and only the rest is left to it.
"""

from __future__ import annotations

from typing import Any

from pyomo.common.numeric_types import native_numeric_types
from pyomo.core import Objective, value
from pyomo.core.base.var import ScalarVar, VarData
from pyomo.core.expr import (
    EqualityExpression,
    InequalityExpression,
    LinearExpression,
    MonomialTermExpression,
    NegationExpression,
    ProductExpression,
    SumExpression,
    identify_variables,
)
from pyomo.repn import generate_standard_repn

from ._linear import AT_LEAST, AT_MOST, EQUAL, Unsupported

_SENSES = {InequalityExpression: AT_MOST, EqualityExpression: EQUAL}


def describe(part: Any) -> str:
    return f"the {'objective' if part.ctype is Objective else 'constraint'} {part.name}"


def _is_constant(node: Any) -> bool:
    return type(node) in native_numeric_types or not node.is_potentially_variable()


class Terms:
    """Expressions, one after another. Fixed variables may be among their terms."""

    def __init__(self) -> None:
        # Per term:
        self.variables: list[Any] = []
        self.coefficients: list[Any] = []
        # Per expression:
        self.parts: list[Any] = []
        self.ends: list[int] = []
        self.constants: list[Any] = []
        # Per constraint:
        self.senses: list[int] = []

    def add_objective(self, objective: Any) -> None:
        """None stands for the objective 0."""
        self._add(objective, [] if objective is None else [(objective.expr, 1)])

    def add_constraint(self, constraint: Any) -> None:
        relation = constraint.expr
        sense = _SENSES.get(type(relation))
        if sense is not None:
            left, right = relation.args
            if left is not None and right is not None:
                self.senses.append(sense)
                return self._add(constraint, [(right, -1), (left, 1)])
        low, body, high = constraint.to_bounded_expression(evaluate_bounds=True)
        sides = [(low, EQUAL)] if low == high else [(low, AT_LEAST), (high, AT_MOST)]
        for side, sense in sides:
            if side is not None:
                self.senses.append(sense)
                self._add(constraint, [(side, -1), (body, 1)])

    def _add(self, part: Any, stack: list[tuple[Any, Any]]) -> None:
        """The sum of the expressions on the stack, each times its factor."""
        variables, coefficients, constant = self.variables, self.coefficients, 0
        while stack:
            node, factor = stack.pop()
            kind = type(node)
            for term in node.args if kind is LinearExpression or kind is SumExpression else (node,):
                kind = type(term)
                if kind is MonomialTermExpression:
                    coefficient, variable = term.args
                    if type(coefficient) not in native_numeric_types:
                        coefficient = value(coefficient)
                    variables.append(variable)
                    coefficients.append(factor * coefficient)
                elif kind is VarData or kind is ScalarVar:
                    variables.append(term)
                    coefficients.append(factor)
                elif kind in native_numeric_types:
                    constant += factor * term
                else:
                    constant += self._open(part, term, factor, stack)
        self.parts.append(part)
        self.ends.append(len(variables))
        self.constants.append(constant)

    def _open(self, part: Any, node: Any, factor: Any, stack: list[tuple[Any, Any]]) -> Any:
        """Put the parts of any other expression on the stack, and return its constant."""
        kind = type(node)
        if not hasattr(node, "is_potentially_variable") or _is_constant(node):
            return factor * value(node)
        if kind is LinearExpression or kind is SumExpression:
            stack.append((node, factor))
        elif node.is_variable_type():
            self.variables.append(node)
            self.coefficients.append(factor)
        elif kind is NegationExpression:
            stack.append((node.arg(0), -factor))
        elif node.is_named_expression_type():
            stack.append((node.expr, factor))
        elif kind is ProductExpression and _is_constant(node.arg(0)) and value(node.arg(0)):
            stack.append((node.arg(1), factor * value(node.arg(0))))
        else:
            form = generate_standard_repn(node, quadratic=False)
            if not form.is_linear():
                raise Unsupported(describe(part))
            stack += zip(form.linear_vars, [factor * c for c in form.linear_coefs], strict=True)
            stack += [(each, 0) for each in identify_variables(node) if each.fixed]
            return factor * form.constant
        return 0
