"""`matheur report`."""

from pathlib import Path
from typing import Annotated

import typer

import matheur
from matheur.cli.flags import takes
from matheur.cli.plan import read_instance
from matheur.io.files import check_apart, check_writable


def report(
    result_file: Annotated[Path, typer.Argument(metavar="RESULT", help="A .json result.")],
    output: Annotated[Path, takes("PAGE", "A .html file.", "--output", "-o")],
    instance: Annotated[Path | None, takes("FILE", "The instance, if the result lacks it.")] = None,
    plans: Annotated[int | None, takes("N", "Hold the plans of so many points.")] = None,
) -> None:
    """Write a page on which to explore a front and its plans. It works offline."""
    from matheur.report.page import write_report
    from matheur.report.wording import printable

    check_apart([result_file, instance], [output])
    check_writable(output)
    result = matheur.load(result_file)
    problem = None if instance is None else read_instance(instance, result, result_file)
    for notice in write_report(result, output, problem=problem, plans=plans):
        typer.echo(printable(notice), err=True)
    typer.echo(f"Wrote {output}.", err=True)
