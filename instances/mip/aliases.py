"""Aliases for names that a file format cannot hold. Comments in the file keep the true names."""

import json
import re
from collections.abc import Callable
from dataclasses import replace

from matheur.models.mip.builder import ModelBuilder, Row, Variable
from matheur.models.mip.problem import MipProblem

_COMMENT = re.compile(
    r'[\\*] The (objective|variable|row) (\w+) stands for ("(?:[ !#-\[\]-~]|\\["\\bfnrt]'
    r'|\\u[0-9a-f]{4})*+")'
)
_MAX_STEM = 200  # other programs take names of up to 255 characters


def with_aliases(
    problem: MipProblem, is_allowed: Callable[[str], object]
) -> tuple[MipProblem, list[str]]:
    """The stated rows and columns, with allowed and distinct names, and a comment an alias."""
    comments = []

    def renamed(noun: str, names: list[str], used: set[str]) -> tuple[str, ...]:
        given, aliases = set(names), []
        for number, name in enumerate(names, start=1):
            alias = name
            if name in used or not (name.isprintable() and is_allowed(name)):
                is_default = noun == "row" and name == f"row {number}"
                stem = re.sub(r"\W+", "_", name[:_MAX_STEM], flags=re.ASCII).strip("_")
                alias = f"_row{number}" if is_default else f"_{stem}_{number}"
                while alias in used or alias in given:
                    alias += "_"
                if not is_default:
                    comments.append(f"The {noun} {alias} stands for {json.dumps(name)}")
            used.add(alias)
            aliases.append(alias)
        return tuple(aliases)

    row_names: set[str] = set()  # in MPS, the objectives are rows too
    goals = renamed("objective", [goal.name for goal in problem.goals], row_names)
    safe = replace(
        problem,
        program=problem.stated.program,
        costs=problem.costs[:, : len(problem.variable_names)],
        logic=None,
        goals=tuple(replace(x, name=name) for x, name in zip(problem.goals, goals, strict=True)),
        variable_names=renamed("variable", list(problem.variable_names), set()),
        row_names=renamed("row", list(problem.stated.row_names), row_names),
    )
    return safe, comments


def restore_names(builder: ModelBuilder, text: str) -> None:
    """Replace the aliases that the comments of a file explain."""
    names = {(noun, alias): json.loads(name) for noun, alias, name in _COMMENT.findall(text)}
    parts: dict[str, list[Row] | list[Variable]] = {
        "objective": builder.objectives,
        "variable": builder.variables,
        "row": builder.rows,
    }
    for noun in parts if names else ():
        for part in parts[noun]:
            part.name = names.get((noun, part.name), part.name)
