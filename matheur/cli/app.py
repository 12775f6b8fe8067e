"""The `matheur` command. Commands import their work inside, so that `--help` stays fast."""

from typing import Annotated

import typer

from matheur.cli import (
    compare,
    compile,
    generate,
    methods,
    plan,
    reference,
    report,
    solve,
    study,
    verify,
)
from matheur.cli.flags import Command
from matheur.core.version import VERSION

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    solve.solve,
    verify.verify,
    generate.generate,
    compare.compare,
    study.study,
    report.report,
    plan.plan,
    reference.reference,
    methods.methods,
):
    app.command(cls=Command)(_command)
app.command("compile", cls=Command)(compile.compile_all)


def _print_version(is_asked: bool) -> None:
    if is_asked:
        print(f"matheur {VERSION}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Exact and heuristic Pareto fronts of combinatorial problems."""
