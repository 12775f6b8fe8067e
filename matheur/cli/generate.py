"""`matheur generate`."""

from pathlib import Path
from typing import Annotated, Any

import typer

import matheur
from matheur.cli import flags as shared
from matheur.cli.flags import takes
from matheur.io.files import check_apart, check_writable


@shared.with_flags_of("generator_options")
def generate(
    problem: Annotated[str, typer.Argument(metavar="PROBLEM", help="See `matheur methods`.")],
    output: Annotated[Path, takes("FILE", "Where to write it.", "--output", "-o")],
    seed: shared.SeedFlag = 0,
    **flags: Any,
) -> None:
    """Write a random instance."""
    check_apart(shared.files_in(flags), [output])
    check_writable(output)
    options = shared.given(flags, "generator_options")
    matheur.write(matheur.generate(problem, seed=seed, **options), output)
    typer.echo(f"Wrote {output}.", err=True)
