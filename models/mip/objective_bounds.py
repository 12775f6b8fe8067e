"""Bounds on objectives, and other values that a user gives for objectives by name."""

import copy
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from scipy.sparse import csr_array

from matheur.core.checks import check_choice
from matheur.core.errors import InputError
from matheur.models.mip.logic import with_rows
from matheur.models.mip.numbers import rational
from matheur.models.mip.problem import MipProblem

# A name may hold commas, as in `cost[1,2]`.
_ITEM = re.compile(r"\s*(.+?)\s*(<=|>=|=)\s*([^,]+?)\s*(?:,|$)")


def by_objective(
    problem: MipProblem, what: str, given: Any, example: str
) -> list[tuple[int, str, Any]]:
    """The objective, relation and value of each item in a mapping, or in text with commas."""
    items = []
    if isinstance(given, Mapping):
        items = [(name, "=", value) for name, value in given.items()]
    elif isinstance(given, str) and not _ITEM.sub("", given).strip():
        items = _ITEM.findall(given)
    else:
        raise InputError(f"{what} is {given!r}. Write it as {example!r}, or give a mapping.")
    names = [each.name for each in problem.objectives]
    for name, _, _ in items:
        check_choice(f"the objective in {what}", name, names)
    return [(names.index(name), relation, value) for name, relation, value in items]


def as_number(what: str, value: Any, least: float = -math.inf) -> float:
    try:
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if not math.isfinite(number) or number < least:
        rule = "" if least == -math.inf else f" of at least {least:g}"
        raise InputError(f"{what} has the value {value!r}. Give a finite number{rule}.")
    return number


def with_bounds(problem: MipProblem, bounds: Mapping[str, float] | str) -> MipProblem:
    """A bound on the good side is refused, as it would put dominated points on the front."""
    first = problem.objectives[0]
    example = f"{first.name}{'<=' if first.sign > 0 else '>='}100"
    for index, relation, value in by_objective(problem, "bounds", bounds, example):
        goal = problem.goals[index]
        wanted = "<=" if goal.sign > 0 else ">="
        if isinstance(bounds, str) and relation != wanted:
            raise InputError(
                f"bounds has {goal.name}{relation}{value}, but only the worst value of an "
                f"objective can be limited. Write {goal.name}{wanted}{value}, or add a constraint."
            )
        if any(each.objective == index for each in problem.quadratic):
            raise InputError(f"bounds has {goal.name}, which is quadratic. Bound a linear one.")
        limit = as_number("bounds", value)
        text = f"{goal.name}{wanted}{int(limit) if limit.is_integer() else limit}"
        problem = replace(_with_row(problem, index, limit), bounds=(*problem.bounds, text))
    return problem


def _with_row(problem: MipProblem, index: int, limit: float) -> MipProblem:
    goal, row = problem.goals[index], csr_array(problem.costs[[index]])
    side = float(rational(limit) - rational(float(problem.constants[index])))
    sides = ([-math.inf], [side]) if goal.sign > 0 else ([side], [math.inf])
    name = f"bound_{len(problem.bounds) + 1}_on_{goal.name}"
    if (logic := copy.copy(problem.logic)) is not None:
        stated = logic.stated
        program = with_rows(stated.program, row[:, : len(problem.variable_names)], *sides)
        logic.stated = replace(stated, program=program, row_names=(*stated.row_names, name))
    program = with_rows(problem.program, row, *sides)
    return replace(problem, program=program, row_names=(*problem.row_names, name), logic=logic)
