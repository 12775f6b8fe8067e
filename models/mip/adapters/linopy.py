"""linopy models. They are read from their own arrays, since their matrices are scaled."""

import math
from collections.abc import Iterator, Mapping
from itertools import product
from typing import Any

import numpy as np

from matheur.models.mip.adapters.common import Translator, check_names, refusal, sides
from matheur.models.mip.builder import ModelBuilder, Row, Variable

_MASKED = -1  # the label of an entry that is not in the model


def copy(model: Any, builder: ModelBuilder) -> Translator:
    columns: dict[int, int] = {}
    for name, each in model.variables.items():
        is_binary, is_semi = each.attrs.get("binary"), bool(each.attrs.get("semi_continuous"))
        is_integer = bool(is_binary or each.attrs.get("integer"))
        for title, label, lower, upper in _entries(name, each.labels, each.lower, each.upper):
            lower, upper = (max(lower, 0), min(upper, 1)) if is_binary else (lower, upper)
            columns[label] = builder.add(Variable(title, lower, upper, is_integer, is_semi))
        if "sos_type" in each.attrs:
            labels = each.labels.transpose(..., each.attrs["sos_dim"]).values
            for number, group in enumerate(labels.reshape(-1, labels.shape[-1]).tolist(), start=1):
                members = [(columns[x], k) for k, x in enumerate(group) if x != _MASKED]
                builder.add_set(f"{name} {number}", each.attrs["sos_type"], members)
    for name, each in model.constraints.items():
        try:
            builder.rows += _rows(name, each.data, columns)
        except KeyError as error:
            raise refusal(f"a variable in the constraint {name} that is not its own") from error
    builder.name = "linopy"

    def translate(given: Any) -> Row:
        expression = given.expression if type(given).__name__ == "Objective" else given
        expression = expression.to_linexpr() if hasattr(expression, "to_linexpr") else expression
        data = expression.data
        if expression.model is not model or "rhs" in data:
            raise ValueError("it is a constraint, or of another model")
        # As in linopy's own objective, all entries are summed.
        row = Row("", constant=float(data.const.sum()))
        factors = data.vars if "_factor" in data.vars.dims else data.vars.expand_dims("_factor")
        labels = factors.transpose(*data.coeffs.dims, "_factor").values
        terms = labels.reshape(-1, labels.shape[-1]).tolist()
        for term, value in zip(terms, data.coeffs.values.ravel().tolist(), strict=True):
            match [columns[label] for label in term if label != _MASKED]:
                case [column]:
                    row.terms.append((column, value))
                case [first, second]:
                    row.products.append((first, second, value))
        return row

    return translate


def load(model: Any, values: Mapping[str, float]) -> None:
    names = {name: _names(name, each.labels) for name, each in model.variables.items()}
    check_names(values, {title for titles in names.values() for title in titles})
    model.reset_solution()  # with the duals of an earlier solve
    for name, each in model.variables.items():
        entries = [values.get(title, math.nan) for title in names[name]]
        each.solution = each.labels.copy(data=np.reshape(entries, each.labels.shape))
    model.status, model.termination_condition = "ok", "other"
    if not model.objective.expression.empty:
        model.objective.set_value(model.objective.expression.solution.sum())


def _rows(name: str, data: Any, columns: Mapping[int, int]) -> Iterator[Row]:
    labels = data.labels
    shape = (labels.size, data.sizes["_term"])
    variables, values = (
        data[key].broadcast_like(labels).transpose(*labels.dims, "_term").values.reshape(shape)
        for key in ("vars", "coeffs")
    )
    switches = [data[key] for key in ("binary_var", "binary_val") if key in data]
    places = labels.copy(data=np.arange(labels.size).reshape(labels.shape))
    for title, _, k, sign, side, *switch in _entries(
        name, labels, places, data.sign, data.rhs, *switches
    ):
        pairs = zip(variables[k].tolist(), values[k].tolist(), strict=True)
        # linopy leaves out a row whose variables are all masked.
        if terms := [(columns[label], value) for label, value in pairs if label != _MASKED]:
            indicator = (columns[switch[0]], bool(switch[1])) if switch else None
            yield Row(title, terms, *sides(sign, side), indicator=indicator)


def _entries(name: str, labels: Any, *arrays: Any) -> Iterator[tuple[Any, ...]]:
    """The name and label of each entry that is not masked, and its value in each array."""
    aligned = [each.broadcast_like(labels).transpose(*labels.dims) for each in (labels, *arrays)]
    flat = [each.values.ravel().tolist() for each in aligned]
    return (each for each in zip(_names(name, labels), *flat, strict=True) if each[1] != _MASKED)


def _names(name: str, labels: Any) -> list[str]:
    axes = [list(map(str, labels.get_index(dimension))) for dimension in labels.dims]
    return [f"{name}[{','.join(index)}]" if index else name for index in product(*axes)]
