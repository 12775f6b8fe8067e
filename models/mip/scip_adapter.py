"""Copying a PySCIPOpt model. A copy in arrays has none of its plug-ins, so those are refused."""

import gc
from typing import Any

import pyscipopt

from matheur.models.mip.adapters import Translator, refusal
from matheur.models.mip.builder import ModelBuilder, Row, Variable

_LINEAR = ("linear", "knapsack", "setppc", "logicor", "varbound")
# The plug-ins that can change which solutions are feasible, by their parameters and their classes.
_SECTIONS = ("constraints", "pricers", "benders", "propagating", "separating", "presolving")
_PLUGINS = ("Conshdlr", "Pricer", "Benders", "Prop", "Sepa", "Presol", "Relax", "Eventhdlr")


def copy_scip(model: Any, builder: ModelBuilder) -> Translator:
    if plugins := _own_plugins(model):
        raise refusal(f"lazy constraints or another plug-in of its own ({', '.join(plugins)})")
    columns = {}
    for each in sorted(model.getVars(), key=lambda variable: variable.getIndex()):
        is_integer = each.vtype() in ("BINARY", "INTEGER")
        variable = Variable(each.name, each.getLbOriginal(), each.getUbOriginal(), is_integer)
        columns[each.ptr()] = builder.add(variable)
    for each in model.getConss(transformed=False):
        kind = each.getConshdlrName()
        if kind not in _LINEAR or each.isModifiable():
            raise refusal(f"the {kind} constraint {each.name}")
        try:
            pairs = zip(model.getConsVars(each), model.getConsVals(each), strict=True)
            terms = [(columns[variable.ptr()], value) for variable, value in pairs]
            builder.rows.append(Row(each.name, terms, model.getLhs(each), model.getRhs(each)))
        except (AttributeError, KeyError, TypeError, Warning) as error:
            raise refusal(f"the {kind} constraint {each.name}") from error
    builder.name = model.getProbName()

    def translate(expression: Any) -> tuple[list[tuple[int, float]], float]:
        terms, constant = [], 0.0
        for term, value in expression.terms.items():
            if len(term) > 1:
                raise ValueError("it has a product of variables")
            if len(term) == 0:
                constant += value
            elif term[0].ptr() in columns:
                terms.append((columns[term[0].ptr()], value))
            else:
                raise ValueError(f"{term[0].name} is of another model")
        return terms, constant

    return translate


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
