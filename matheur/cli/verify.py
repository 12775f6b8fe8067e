"""`matheur verify`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import matheur
from matheur.cli import flags as shared
from matheur.cli.exits import Exit
from matheur.core.checks import check_keywords


@shared.with_flags_of("options")
def verify(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The instance.")],
    result_file: Annotated[Path, typer.Argument(metavar="RESULT", help="A .json result.")],
    problem: shared.ProblemFlag = None,
    **flags: Any,
) -> None:
    """Re-derive feasibility and every value of a result from the instance alone.

    The instance is read with the options that the result records, unless flags replace them.
    """
    from matheur.io.loading import read_result
    from matheur.report.wording import printable

    result = read_result(result_file)
    check_keywords(f"the {result.problem} problem", result.options.keys() & {"path", "problem"}, ())
    options = dict(result.options) | shared.given(flags, "options")
    instance = matheur.read(file, problem=problem or result.problem, **options)
    try:
        matheur.verify(instance, result)
    except matheur.VerificationError as error:
        print(f"{result_file} does not hold for {file}:", *map(printable, error.faults), sep="\n")
        raise typer.Exit(Exit.FAILURE) from error
    print(
        f"ok: {len(result.points)} points are feasible, valued correctly and nondominated. "
        f"The result calls itself {result.status}."
    )
