"""Saving a result to a fallback file, when it has no output file or that cannot be written."""

import itertools
import os
import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

import typer

from matheur.core.errors import InputError

if TYPE_CHECKING:
    from matheur.core.result import Result


@contextmanager
def rescuing() -> Iterator[None]:
    """Show and keep a result whose own file could not be written."""
    from matheur.api.saving import UnsavedResultError
    from matheur.cli.summary import print_result

    try:
        yield
    except UnsavedResultError as error:
        assert error.result is not None
        rescue(error.result)
        print_result(error.result)
        raise


def rescue(result: "Result") -> None:
    """Save under a name that is not in use: here, or else among the temporary files."""
    stem = re.sub(r"[^\w-]+", "_", result.instance.name)[:50] or "result"
    for folder in (Path, tempfile.gettempdir):
        try:
            names = (Path(folder(), f"{stem}.partial{n or ''}.json") for n in itertools.count())
            result.save(path := next(name for name in names if not os.path.lexists(name)))
        except (InputError, OSError) as error:
            failure = error
            continue
        can_resume = result.checkpoint is not None and result.status == "partial"
        hint = f" To go on, add: -o {path} --resume" if can_resume else ""
        typer.echo(f"Saved to {path}.{hint}", err=True)
        return
    typer.echo(f"The result is not saved: {failure}", err=True)
