"""PuLP models."""

from collections.abc import Mapping
from typing import Any

import pulp

from matheur.models.mip.adapters.common import Translator, check_names, interval, refusal
from matheur.models.mip.builder import ModelBuilder, Row, Variable

SENSES = {pulp.LpMinimize: "min", pulp.LpMaximize: "max"}


def copy(model: Any, builder: ModelBuilder) -> Translator:
    # From PuLP 4 on, a model owns its variables, and wraps them anew for every use.
    is_owner = hasattr(model, "has_sos")
    columns: dict[object, int] = {}
    kept = []  # an id() is unique only while its object lives

    def key(each: Any) -> object:
        return (each.id, each.name) if is_owner else id(each)

    def column(each: Any) -> int:
        if key(each) not in columns:
            bounds = interval(each.lowBound, each.upBound)
            columns[key(each)] = builder.add(Variable(each.name, *bounds, each.cat == "Integer"))
            kept.append(each)
        return columns[key(each)]

    def translate(expression: Any) -> Row:
        linear = expression + 0 if is_owner else pulp.LpAffineExpression(expression)
        if is_owner and (
            linear.sense is not None or any(key(each) not in columns for each, _ in linear.items())
        ):
            raise ValueError("it is a constraint, or of another model")
        terms = [(column(each), value) for each, value in linear.items()]
        return Row("", terms, constant=linear.constant)

    for variable in model.variables():
        column(variable)
    constraints = model.constraints() if callable(model.constraints) else model.constraints.values()
    for number, each in enumerate(constraints, start=1):
        terms = [(column(variable), value) for variable, value in each.items()]
        sides = interval(each.getLb(), each.getUb())
        builder.rows.append(Row(each.name or f"row {number}", terms, *sides))
    if is_owner and model.has_sos() and not hasattr(model, "_sos_dicts_for_xpress"):
        raise refusal("special ordered sets in a form that is new to us")
    if is_owner:  # it has no public way to list them
        groups = model._sos_dicts_for_xpress() if model.has_sos() else ()
    else:
        groups = model.sos1, model.sos2
    for order, sets in enumerate(groups, start=1):
        for name, members in (sets or {}).items():
            builder.add_set(str(name), order, ((column(x), place) for x, place in members.items()))
    builder.name = model.name
    return translate


def load(model: Any, values: Mapping[str, float]) -> None:
    check_names(values, variables := {each.name: each for each in model.variables()})
    for name, value in values.items():
        variables[name].varValue = value
