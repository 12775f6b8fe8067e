"""Models of modelling libraries, one module a library. Whatever cannot be copied is refused.

Each module has `copy`, which fills a builder, and `load`, which sets the variables. It has
`objectives` if the library's models can hold several, and `SENSES` if it numbers the senses.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from importlib import import_module
from numbers import Integral, Real
from types import ModuleType
from typing import Any

from matheur.core.errors import InputError
from matheur.models.mip.adapters.common import Goal, Translator
from matheur.models.mip.builder import ModelBuilder, Row
from matheur.models.mip.problem import MipProblem

_MODULES = {
    "gurobipy": "gurobi",
    "highspy": "highs",
    "linopy": "linopy",
    "pulp": "pulp",
    "pyomo": "pyomo",
    "pyscipopt": "scip",
}


def adapter_for(model: Any) -> ModuleType:
    for each in type(model).__mro__:
        if module := _MODULES.get(each.__module__.partition(".")[0]):
            return import_module(f"{__name__}.{module}")
    raise InputError(
        f"a {type(model).__name__} is no model of gurobipy, highspy, linopy, PuLP, Pyomo or "
        "PySCIPOpt. Give one, or use from_matrices() or a file."
    )


def copy_model(model: Any, objectives: Sequence[Goal] | None, name: str | None) -> MipProblem:
    adapter, builder = adapter_for(model), ModelBuilder("unnamed")
    translate = adapter.copy(model, builder)
    builder.name = name or builder.name
    if objectives is None:
        objectives = adapter.objectives(model) if hasattr(adapter, "objectives") else []
        if len(objectives) < 2:
            cure = 'Give a list of two or more, each (name, "min" or "max", expression).'
            raise InputError(f"the model has fewer than two objectives of its own. {cure}")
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
        builder.objectives.append(replace(row, name=title, sense=_sense(title, sense, adapter)))
    return builder.problem()


def _sense(title: str, given: Any, adapter: ModuleType) -> str:
    """A bare number counts only if the model's own library gives it a meaning."""
    word = getattr(given, "name", given)  # of an enumeration's member
    if isinstance(word, str) and (found := re.fullmatch("k?(min|max)(imi[sz]e)?", word.lower())):
        return found[1]
    senses: Mapping[int, str] = getattr(adapter, "SENSES", {})
    if isinstance(word, Integral) and not isinstance(word, bool) and int(word) in senses:
        return senses[int(word)]
    raise InputError(f"objective {title!r} has the sense {given!r}. Use 'min' or 'max'.")


def _row(expression: Any, translate: Translator, builder: ModelBuilder) -> Row:
    if isinstance(expression, Row):
        return expression
    if isinstance(expression, Real):
        return Row("", constant=expression)  # type: ignore[arg-type]
    if type(expression) is dict or (
        isinstance(expression, Mapping) and {*map(type, expression)} == {str}
    ):
        return Row("", [(builder.columns[key], float(value)) for key, value in expression.items()])
    return translate(expression)
