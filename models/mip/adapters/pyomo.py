"""Pyomo models."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from pyomo import environ as pyomo
from pyomo.repn import generate_standard_repn

from matheur.core.errors import InputError
from matheur.models.mip.adapters.common import Goal, Translator, check_names, interval, refusal
from matheur.models.mip.builder import ModelBuilder, Row, Variable

SENSES = {int(pyomo.minimize): "min", int(pyomo.maximize): "max"}

_COPIED = {"Block", "Constraint", "Objective", "SOSConstraint", "Var"}
# These matter only through a constraint that uses them, which is then copied or refused.
_PASSIVE = {"Expression", "Param", "Set", "RangeSet", "SetOf", "ContinuousSet", "Suffix", "Port"}
_PASSIVE |= {"BooleanVar", "BuildAction", "BuildCheck", "ExternalFunction"}
# What turns a component into constraints that can be copied.
_TRANSFORMATIONS = {
    "Arc": "network.expand_arcs",
    "DerivativeVar": "dae.finite_difference",
    "Integral": "dae.finite_difference",
    "Disjunct": "gdp.bigm",
    "Disjunction": "gdp.bigm",
    "LogicalConstraint": "core.logical_to_linear",
}


def copy(model: Any, builder: ModelBuilder) -> Translator:
    _check_components(model)
    columns = pyomo.ComponentMap()

    def column(each: Any) -> int:
        if each not in columns:
            if not (each.is_integer() or each.is_continuous()):
                raise refusal(f"the variable {each.name}, whose domain is no interval")
            bounds = interval(each.lb, each.ub)
            bounds = (each.value, each.value) if each.fixed else bounds
            columns[each] = builder.add(Variable(each.name, *bounds, each.is_integer()))
        return int(columns[each])

    def translate(expression: Any) -> Row:
        is_objective = getattr(expression, "ctype", None) is pyomo.Objective
        linear = generate_standard_repn(expression.expr if is_objective else expression)
        if linear.nonlinear_expr is not None:
            raise refusal(f"the nonlinear expression {str(expression)[:60]}")
        pairs = zip(linear.linear_vars, linear.linear_coefs, strict=True)
        row = Row("", [(column(each), value) for each, value in pairs], constant=linear.constant)
        pairs = zip(linear.quadratic_vars, linear.quadratic_coefs, strict=True)
        return replace(row, products=[(column(x), column(y), value) for (x, y), value in pairs])

    for variable in model.component_data_objects(pyomo.Var, active=True):
        column(variable)
    for each in model.component_data_objects(pyomo.Constraint, active=True):
        body = translate(each.body)
        lower, upper = (side - body.constant for side in interval(each.lb, each.ub))
        builder.rows.append(Row(each.name, body.terms, lower, upper, products=body.products))
    for each in model.component_data_objects(pyomo.SOSConstraint, active=True):
        members = [(column(variable), pyomo.value(weight)) for variable, weight in each.get_items()]
        builder.add_set(each.name, each.level, members)
    builder.name = model.name
    return translate


def objectives(model: Any) -> list[Goal]:
    """Also the deactivated ones, since Pyomo's solvers want all but one to be so."""
    return [
        (each.name, each.sense, each)
        for block in model.block_data_objects(active=True)
        for each in block.component_data_objects(pyomo.Objective, descend_into=False)
    ]


def load(model: Any, values: Mapping[str, float]) -> None:
    variables = {each.name: each for each in model.component_data_objects(pyomo.Var)}
    for name in values.keys() - variables.keys():  # as those inside a disjunct
        if getattr(found := model.model().find_component(name), "ctype", None) is pyomo.Var:
            variables[name] = found
    check_names(values, variables)
    for name, value in values.items():
        if not variables[name].fixed:  # its value is part of the model
            variables[name].set_value(value, skip_validation=True)


def _check_components(model: Any) -> None:
    if not hasattr(model, "is_constructed"):
        raise InputError("this is no model of pyomo.environ. Give a ConcreteModel.")
    if not model.is_constructed():
        raise InputError("the Pyomo model is abstract. Give the result of create_instance().")
    for part in model.component_objects(active=True):
        kind = part.ctype.__name__
        if kind == "Suffix" and part.local_name == "sosno":
            raise refusal(f"special ordered sets in the suffix {part.name}", "Use SOSConstraint.")
        if kind in _COPIED | _PASSIVE:
            continue
        if kind not in _TRANSFORMATIONS:
            raise refusal(f"the {kind} {part.name}")
        if any(getattr(each, "active", True) for each in part.values()):
            cure = f"Apply a transformation such as {_TRANSFORMATIONS[kind]} first."
            raise refusal(f"the {kind} {part.name}", cure)
