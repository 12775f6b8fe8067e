"""`matheur plan`."""

import re
from pathlib import Path
from typing import Annotated

import typer

import matheur
from matheur.core.checks import check_count
from matheur.core.errors import InputError


def plan(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The instance.")],
    result_file: Annotated[Path, typer.Argument(metavar="RESULT", help="A .json result.")],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FOLDER", help="Where to write the files.")
    ],
    point: Annotated[int, typer.Option(metavar="N", help="Its number in the front's table.")] = 1,
) -> None:
    """Write one point's plan for a manager: tables, a Gantt chart and a load chart."""
    from matheur.report.handout import write_plan

    result = matheur.load(result_file)
    if not result.points:
        raise InputError.at(result_file, None, "has no points. Give a result that has.")
    check_count("--point", point, 1, len(result.points))
    instance = matheur.read(file, problem=result.problem, **result.options)
    if result.instance.hash and result.instance.hash != instance.fingerprint():
        raise InputError.at(result_file, None, f"was not made for {file}. Give its own instance.")
    for note in write_plan(instance, result.points[point - 1].solution, output).notes:
        # A name from a file must not send commands to the terminal.
        print(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", note))
    typer.echo(f"Wrote the plan to {output}.", err=True)
