"""Copying the model of a modelling library. Whatever cannot be copied is refused."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any, TypeAlias

from matheur.core.errors import InputError
from matheur.models.mip.builder import ModelBuilder, Row, Variable
from matheur.models.mip.problem import MipProblem

# Turns an expression of the library into a row's terms, constant and products.
Translator: TypeAlias = Callable[[Any], Row]


def copy_model(
    model: Any, objectives: Sequence[tuple[str, str, Any]], name: str | None
) -> MipProblem:
    from matheur.models.mip.scip_adapter import copy_scip

    copiers = {"pyscipopt": copy_scip, "highspy": _highs, "pulp": _pulp, "pyomo": _pyomo}
    libraries = [each.__module__.partition(".")[0] for each in type(model).__mro__]
    if (library := next((each for each in libraries if each in copiers), None)) is None:
        raise InputError(
            f"a {type(model).__name__} is no model of PySCIPOpt, highspy, PuLP or Pyomo. "
            "Give one, or use from_matrices() or a file."
        )
    builder = ModelBuilder("unnamed")
    translate = copiers[library](model, builder)
    builder.name = name or builder.name
    for objective in objectives:
        if not isinstance(objective, tuple | list) or len(objective) != 3:
            raise InputError('an objective is not (name, "min" or "max", expression). Make it so.')
        title, sense, expression = objective
        try:
            row = _row(expression, translate, builder)
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(
                f"the objective {title} is not linear or quadratic in this model's variables "
                f"({error}). Correct it."
            ) from error
        builder.objectives.append(replace(row, name=title, sense=sense))
    return builder.problem()


def refusal(what: str) -> InputError:
    return InputError(
        f"the model has {what}, which matheur cannot copy and will not leave out. "
        "State it in linear constraints."
    )


def _row(expression: Any, translate: Translator, builder: ModelBuilder) -> Row:
    if isinstance(expression, Real):
        return Row("", constant=expression)  # type: ignore[arg-type]
    if type(expression) is dict or (
        isinstance(expression, Mapping) and {*map(type, expression)} == {str}
    ):
        return Row("", [(builder.columns[key], float(value)) for key, value in expression.items()])
    return translate(expression)


def _or(value: float | None, default: float) -> float:
    return default if value is None else value


def _highs(model: Any, builder: ModelBuilder) -> Translator:
    import highspy
    from scipy.sparse import csc_array, csr_array

    if getattr(getattr(model, "cbMipDefineLazyConstraints", None), "callbacks", None):
        raise refusal("a callback for lazy constraints")
    lp = model.getLp()
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * lp.num_col_
    names = [*lp.col_names_, *[""] * lp.num_col_]
    for column, (*bounds, kind) in enumerate(zip(lp.col_lower_, lp.col_upper_, kinds, strict=True)):
        name = names[column] or f"x{column + 1}"
        is_integer = not kind.endswith("Continuous")
        builder.add(Variable(name, bounds[0], bounds[1], is_integer, kind.startswith("kSemi")))
    stored = lp.a_matrix_
    layout = csc_array if stored.format_ == highspy.MatrixFormat.kColwise else csr_array
    shape = (lp.num_row_, lp.num_col_)
    rows = layout((stored.value_, stored.index_, stored.start_), shape=shape).tolil()
    names = [*lp.row_names_, *[""] * lp.num_row_]
    for row, sides in enumerate(zip(lp.row_lower_, lp.row_upper_, strict=True)):
        terms = list(zip(rows.rows[row], rows.data[row], strict=True))
        builder.rows.append(Row(names[row] or f"row {row + 1}", terms, *sides))
    builder.name = lp.model_name_ or builder.name

    def translate(expression: Any) -> Row:
        linear = highspy.highs.highs_linear_expression(expression)
        if linear.bounds is not None or max(linear.idxs, default=-1) >= lp.num_col_:
            raise ValueError("it is a constraint, or of another model")
        terms = list(zip(linear.idxs, linear.vals, strict=True))
        return Row("", terms, constant=linear.constant or 0)

    return translate


def _pulp(model: Any, builder: ModelBuilder) -> Translator:
    import pulp

    # From PuLP 4 on, a model owns its variables, and wraps them anew for every use.
    is_owner = hasattr(model, "has_sos")
    columns: dict[object, int] = {}
    kept = []  # an id() is unique only while its object lives

    def key(each: Any) -> object:
        return (each.id, each.name) if is_owner else id(each)

    def column(each: Any) -> int:
        if key(each) not in columns:
            bounds = _or(each.lowBound, -math.inf), _or(each.upBound, math.inf)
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
        sides = _or(each.getLb(), -math.inf), _or(each.getUb(), math.inf)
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


def _pyomo(model: Any, builder: ModelBuilder) -> Translator:
    from pyomo import environ as pyomo
    from pyomo.repn import generate_standard_repn

    known = ("Block", "Constraint", "Expression", "Objective", "Param", "Suffix", "Var")
    known += ("Set", "RangeSet", "SetOf", "BuildAction", "BuildCheck", "SOSConstraint")  # type: ignore[assignment]
    if not model.is_constructed():
        raise InputError("the Pyomo model is abstract. Give the result of create_instance().")
    for part in model.component_objects(active=True):
        if part.ctype.__name__ not in known:
            raise refusal(f"the {part.ctype.__name__} {part.name}")
    columns = pyomo.ComponentMap()

    def column(each: Any) -> int:
        if each not in columns:
            if not (each.is_integer() or each.is_continuous()):
                raise refusal(f"the variable {each.name}, whose domain is no interval")
            bounds = _or(each.lb, -math.inf), _or(each.ub, math.inf)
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
        sides = _or(each.lb, -math.inf) - body.constant, _or(each.ub, math.inf) - body.constant
        builder.rows.append(Row(each.name, body.terms, *sides, products=body.products))
    for each in model.component_data_objects(pyomo.SOSConstraint, active=True):
        members = [(column(variable), pyomo.value(weight)) for variable, weight in each.get_items()]
        builder.add_set(each.name, each.level, members)
    builder.name = model.name
    return translate
