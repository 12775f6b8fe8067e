"""`matheur methods`."""

import inspect
import json
import textwrap
from typing import Annotated

import typer

import matheur
from matheur.core.checks import parameters_of
from matheur.registry import KINDS, kind_named


def methods(
    problem: Annotated[
        str | None, typer.Argument(metavar="[PROBLEM]", help="List this problem alone.")
    ] = None,
) -> None:
    """List which method solves which problem, with its parameters (see `solve --set`)."""
    from matheur.core.result import to_data

    for kind in KINDS.values() if problem is None else [kind_named(problem)]:
        print(f"{kind.name}: {kind.summary}")
        for name, method in matheur.methods(matheur.example(kind.name)).items():
            summary = (inspect.getdoc(method) or "").partition("\n")[0]
            defaults = to_data(parameters_of(method)).items()
            settings = " ".join(f"{key}={_word(value)}" for key, value in defaults)
            print(f"  {name:<20}{summary}")
            for line in textwrap.wrap(settings, 76, break_on_hyphens=False):
                print(f"  {'':<20}{line}")
        print()


def _word(value: object) -> str:
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"))
