"""highspy models."""

from collections.abc import Mapping
from typing import Any

import highspy
from scipy.sparse import csc_array, csr_array

from matheur.models.mip.adapters.common import Goal, Translator, check_names, refusal
from matheur.models.mip.builder import ModelBuilder, Row, Variable

SENSES = {1: "min", -1: "max"}


def copy(model: Any, builder: ModelBuilder) -> Translator:
    if getattr(getattr(model, "cbMipDefineLazyConstraints", None), "callbacks", None):
        raise refusal("a callback for lazy constraints")
    lp = model.getLp()
    kinds = [kind.name for kind in lp.integrality_] or ["kContinuous"] * lp.num_col_
    for name, *bounds, kind in zip(_names(lp), lp.col_lower_, lp.col_upper_, kinds, strict=True):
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


def objectives(model: Any) -> list[Goal]:
    """Those of `addLinearObjective`, where a negative weight stands for maximising."""
    goals: list[Goal] = []
    for number in range(getattr(model, "getNumLinearObjectives", int)()):
        each = model.getLinearObjective(number)
        row = Row("", list(enumerate(each.coefficients)), constant=each.offset)
        goals.append((f"f{number + 1}", "max" if each.weight < 0 else "min", row))
    return goals


def load(model: Any, values: Mapping[str, float]) -> None:
    check_names(values, set(names := _names(model.getLp())))
    solution = highspy.HighsSolution()
    solution.col_value = [values.get(name, 0) for name in names]
    model.setSolution(solution)


def _names(lp: Any) -> list[str]:
    given = [*lp.col_names_, *[""] * lp.num_col_]
    return [given[column] or f"x{column + 1}" for column in range(lp.num_col_)]
