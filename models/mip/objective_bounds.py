"""Bounds on objectives, and other values that a user gives for objectives by name."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array, vstack

from matheur.core.checks import check_choice
from matheur.core.errors import InputError
from matheur.models.mip.logic import Logic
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
    """Each bound is a row. One on the good side would put dominated points on the front."""
    stated, first = problem.stated, problem.objectives[0]
    example = f"{first.name}{'<=' if first.sign > 0 else '>='}100"
    for index, relation, value in by_objective(problem, "bounds", bounds, example):
        goal, limit, program = problem.goals[index], as_number("bounds", value), stated.program
        wanted = "<=" if goal.sign > 0 else ">="
        if isinstance(bounds, str) and relation != wanted:
            raise InputError(
                f"bounds has {goal.name}{relation}{value}, but only the worst value of an "
                f"objective can be limited. Write {goal.name}{wanted}{value}, or add a constraint."
            )
        side = float(rational(limit) - rational(float(problem.constants[index])))
        row = csr_array(problem.costs[[index], : len(problem.variable_names)])
        program = replace(
            program,
            matrix=vstack([program.matrix, row], "csr"),
            row_lower=np.append(program.row_lower, side if goal.sign < 0 else -np.inf),
            row_upper=np.append(program.row_upper, side if goal.sign > 0 else np.inf),
        )
        names = (*stated.row_names, f"bound_{len(problem.bounds) + 1}_on_{goal.name}")
        stated = replace(stated, program=program, row_names=names)
        text = f"{goal.name}{wanted}{int(limit) if limit.is_integer() else limit}"
        problem = replace(problem, bounds=(*problem.bounds, text))
    logic = problem.logic and Logic(stated, problem.variable_names)
    model = logic or stated
    return replace(problem, program=model.program, row_names=model.row_names, logic=logic)
