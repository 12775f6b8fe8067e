"""`matheur compile`."""

import typer

from matheur.core.errors import InputError, MatheurError


def compile_all() -> None:
    """Compile every kernel now, so that no run waits for it: for images and clusters.

    Kernels fit one kind of processor. For mixed machines, set NUMBA_CPU_NAME=generic here and in
    every run.
    """
    from matheur.api.compiling import compile_kernels, missing_kernels
    from matheur.runtime.cache import folders, is_writable

    if missing_kernels() and not any(map(is_writable, folders())):
        raise InputError("no folder for kernels can be written. Name one in NUMBA_CACHE_DIR.")
    compile_kernels(lambda subject: typer.echo(f"Compiling for {subject}.", err=True))
    if missing := missing_kernels():
        raise MatheurError(
            f"these kernels were not stored, and a run that needs one compiles it: "
            f"{', '.join(missing)}. Check that the disk has room."
        )
    used = [str(folder) for folder in folders() if any(folder.glob("*.kernel"))]
    typer.echo(f"All kernels are in {' and '.join(used)}.")
