"""PySCIPOpt models. A copy in arrays has none of their plug-ins, so those are refused."""

import gc
from collections.abc import Mapping
from typing import Any

import pyscipopt

from matheur.models.mip.adapters.common import Translator, check_names, refusal
from matheur.models.mip.builder import ModelBuilder, Row, Variable
from matheur.models.mip.numbers import INFINITY

_LINEAR = ("linear", "knapsack", "setppc", "logicor", "varbound")
# The plug-ins that can change which solutions are feasible, by their parameters and their classes.
_SECTIONS = ("constraints", "pricers", "benders", "propagating", "separating", "presolving")
_PLUGINS = ("Conshdlr", "Pricer", "Benders", "Prop", "Sepa", "Presol", "Relax", "Eventhdlr")


def copy(model: Any, builder: ModelBuilder) -> Translator:
    if plugins := _own_plugins(model):
        raise refusal(f"lazy constraints or another plug-in of its own ({', '.join(plugins)})")
    constraints = [(each, each.getConshdlrName()) for each in model.getConss(transformed=False)]
    # SCIP states an indicator as a row with a slack variable, which its switch sets to 0.
    slacks = {
        model.getSlackVarIndicator(each).ptr(): model.getConsVars(each)[0]
        for each, kind in constraints
        if kind == "indicator"
    }
    columns = {}
    for each in sorted(model.getVars(), key=lambda variable: variable.getIndex()):
        is_integer = each.vtype() in ("BINARY", "INTEGER")
        variable = Variable(each.name, each.getLbOriginal(), each.getUbOriginal(), is_integer)
        if each.ptr() not in slacks:
            columns[each.ptr()] = builder.add(variable)

    def condition(slack: Any, coefficient: float, row: Row) -> tuple[int, bool]:
        switch, other_side = slacks.pop(slack.ptr()), row.upper if coefficient > 0 else -row.lower
        if slack.getLbOriginal() != 0 or min(slack.getUbOriginal(), other_side) < INFINITY:
            raise TypeError("its slack variable does not lift the row")
        if switch.getStatus() == "NEGATED":
            return builder.columns[switch.name.removesuffix("_neg")], False
        return columns[switch.ptr()], True

    for each, kind in constraints:
        if kind not in (*_LINEAR, "indicator", "SOS1", "SOS2") or each.isModifiable():
            raise refusal(f"the {kind} constraint {each.name}")
        try:
            if kind in _LINEAR:
                row = Row(each.name, [], model.getLhs(each), model.getRhs(each))
                for x, value in zip(model.getConsVars(each), model.getConsVals(each), strict=True):
                    if x.ptr() in slacks and row.indicator is None:
                        row.name = row.name.removeprefix("indlin_")
                        row.indicator = condition(x, value, row)
                    else:
                        row.terms.append((columns[x.ptr()], value))
                builder.rows.append(row)
            elif kind != "indicator":
                # They come in order. Asking for the weights crashes if there are none.
                members = [(columns[x.ptr()], k) for k, x in enumerate(model.getConsVars(each))]
                builder.add_set(each.name or kind, int(kind[-1]), members)
        except (AttributeError, KeyError, TypeError, Warning) as error:
            raise refusal(f"the {kind} constraint {each.name}") from error
    copied = sum(row.indicator is not None for row in builder.rows)
    if copied < sum(kind == "indicator" for _, kind in constraints):
        raise refusal("an indicator constraint without a row of its own")
    builder.name = model.getProbName()

    def translate(expression: Any) -> Row:
        row = Row("")
        for term, value in expression.terms.items():
            factors = [columns.get(term[k].ptr(), -1) for k in range(len(term))]
            if len(factors) > 2 or -1 in factors:
                raise ValueError("it has a higher power, or a variable of another model")
            if len(factors) == 2:
                row.products.append((factors[0], factors[1], value))
            elif factors:
                row.terms.append((factors[0], value))
            else:
                row.constant += value
        return row

    return translate


def load(model: Any, values: Mapping[str, float]) -> Any:
    """SCIP keeps many solutions and answers with its best, so this one is handed back."""
    check_names(values, variables := {each.name: each for each in model.getVars()})
    solution = model.createOrigSol()
    for name, value in values.items():
        model.setSolVal(solution, variables[name], value)
    return solution


def _own_plugins(model: Any) -> list[str]:
    def named(each: Any) -> set[str]:
        paths = (parameter.split("/") for parameter in each.getParams())
        return {path[1] for path in paths if path[0] in _SECTIONS and len(path) > 2}

    if names := named(model) - named(pyscipopt.Model()):
        return sorted(names)
    # An event handler has no parameters, and PySCIPOpt does not list it, but keeps it in a list.
    kinds = tuple(getattr(pyscipopt.scip, name) for name in _PLUGINS)
    kept = [item for part in gc.get_referents(model) if type(part) is list for item in part]
    return sorted(type(item).__name__ for item in kept if isinstance(item, kinds))
