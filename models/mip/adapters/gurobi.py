"""gurobipy models."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import gurobipy
from gurobipy import GRB

from matheur.models.mip.adapters.common import Goal, Translator, check_names, refusal, sides
from matheur.models.mip.builder import ModelBuilder, Row, Variable

SENSES = {GRB.MINIMIZE: "min", GRB.MAXIMIZE: "max"}


def copy(model: Any, builder: ModelBuilder) -> Translator:
    variables = _variables(model)
    if model.Params.LazyConstraints:
        raise refusal("a callback for lazy constraints, going by its parameter LazyConstraints")
    if model.NumScenarios:
        raise refusal("several scenarios")
    for each in model.getQConstrs():
        raise refusal(f"the quadratic constraint {each.QCName}".strip())
    for name, each in variables.items():
        kind, lower, upper = each.VType, each.LB, each.UB
        lower, upper = (max(lower, 0), min(upper, 1)) if kind == GRB.BINARY else (lower, upper)
        is_integer = kind in (GRB.BINARY, GRB.INTEGER, GRB.SEMIINT)
        builder.add(Variable(name, lower, upper, is_integer, kind in (GRB.SEMICONT, GRB.SEMIINT)))
    own = list(variables.values())

    def column(variable: Any) -> int:
        if not (0 <= (index := int(variable.index)) < len(own) and own[index].sameAs(variable)):
            raise ValueError("it has a variable of another model")
        return index

    def terms(linear: Any) -> list[tuple[int, float]]:
        return [(column(linear.getVar(k)), linear.getCoeff(k)) for k in range(linear.size())]

    for each in model.getConstrs():
        limits = sides(each.Sense, each.RHS)
        builder.rows.append(Row(each.ConstrName, terms(model.getRow(each)), *limits))
    for each in model.getGenConstrs():
        if each.GenConstrType != GRB.GENCONSTR_INDICATOR:
            kinds = {getattr(GRB, x): x[10:] for x in dir(GRB) if x.startswith("GENCONSTR_")}
            raise refusal(f"the {kinds.get(each.GenConstrType)} constraint {each.GenConstrName}")
        switch, value, linear, sense, side = model.getGenConstrIndicator(each)
        row = Row(each.GenConstrName, terms(linear), *sides(sense, side - linear.getConstant()))
        row.indicator = column(switch), bool(value)
        builder.rows.append(row)
    for number, each in enumerate(model.getSOSs(), start=1):
        order, members, weights = model.getSOS(each)
        builder.add_set(f"sos{number}", order, zip(map(column, members), weights, strict=True))
    builder.name = model.ModelName or builder.name

    def translate(given: Any) -> Row:
        expression = given.item() if hasattr(given, "item") else given  # of the matrix interface
        if not isinstance(expression, gurobipy.Var | gurobipy.LinExpr | gurobipy.QuadExpr):
            raise TypeError(f"it is a {type(given).__name__}")
        whole = gurobipy.QuadExpr() + expression
        linear = whole.getLinExpr()
        products = [
            (column(whole.getVar1(k)), column(whole.getVar2(k)), whole.getCoeff(k))
            for k in range(whole.size())
        ]
        return Row("", terms(linear), constant=linear.getConstant(), products=products)

    return translate


def objectives(model: Any) -> list[Goal]:
    """A negative weight reverses the sense, as it does in a file."""
    goals: list[Goal] = []
    with model.copy() as twin:  # a parameter selects the objective whose attributes are read
        twin.Params.OutputFlag = 0
        for number in range(model.NumObj if model.IsMultiObj else 0):
            twin.Params.ObjNumber = number
            sense = -model.ModelSense if twin.ObjNWeight < 0 else model.ModelSense
            goals.append((twin.ObjNName or f"f{number + 1}", sense, model.getObjective(number)))
    return goals


def load(model: Any, values: Mapping[str, float]) -> None:
    """Only Gurobi itself can set `X`."""
    check_names(values, variables := _variables(model))
    model.setAttr("Start", [variables[name] for name in values], list(values.values()))
    model.update()


def _variables(model: Any) -> dict[str, Any]:
    """By name. Gurobi lets variables share one, and these get their index too."""
    model.update()  # what was added since the last update cannot be seen before
    variables = model.getVars()
    counts = Counter(names := [each.VarName for each in variables])
    pairs = zip(names, variables, strict=True)
    return {name if counts[name] == 1 else f"{name}#{each.index}": each for name, each in pairs}
