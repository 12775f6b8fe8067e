"""Writing a problem in the format that the file's suffix asks for."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypeVar

from matheur.core.errors import InputError
from matheur.instances.input import TABLE_SUFFIXES
from matheur.io.files import write_atomically
from matheur.io.json_text import check_values
from matheur.io.text import MAX_FILE_BYTES, check_lines, over_limit, packed_for, suffix_of

# A file with one of these is taken for that format, so it must not get another.
_TELLING = (
    *TABLE_SUFFIXES,
    *(".json", ".vrp", ".sol", ".lp", ".mps", ".mop", ".mm", ".sm", ".rcp", ".conf", ".properties"),
)

_Problem = TypeVar("_Problem")


def write_by_suffix(
    problem: _Problem, path: Path, formats: Mapping[str, Callable[[_Problem], str | bytes]]
) -> None:
    """The first format serves a suffix that tells none. What cannot be read back is refused."""
    if (suffix := suffix_of(path)) not in formats:
        if suffix in _TELLING:
            cure = f"End it in {' or '.join(formats)}."
            raise InputError.at(path, None, f"this problem is not written as {suffix}. {cure}")
        suffix = next(iter(formats))
    try:
        content = formats[suffix](problem)
    except InputError as error:
        raise InputError.at(path, None, str(error)) from None
    if len(content) > MAX_FILE_BYTES:
        raise over_limit(path, f"{MAX_FILE_BYTES >> 20} MiB")
    if isinstance(content, str):
        (check_values if suffix == ".json" else check_lines)(path, content)
    write_atomically(path, packed_for(path, content))
