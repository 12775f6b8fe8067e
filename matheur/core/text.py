"""The one place where a file's bytes become text, however they were saved."""

import codecs
import gzip
import json
import zlib
from pathlib import Path
from typing import Any

from matheur.core.errors import InputError
from matheur.core.files import PathLike

MAX_FILE_BYTES = 256 * 2**20

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: PathLike) -> bytes:
    """The content of a file, unpacked if it is gzipped."""
    try:
        with Path(path).open("rb") as stream:
            is_packed = stream.peek(2)[:2] == b"\x1f\x8b"
            data = (gzip.GzipFile(fileobj=stream) if is_packed else stream).read(MAX_FILE_BYTES + 1)
    except (OSError, EOFError, zlib.error) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError.at(path, None, f"cannot be read ({cause}). Check the file.") from error
    if len(data) > MAX_FILE_BYTES:
        limit = f"{MAX_FILE_BYTES >> 20} MiB"
        raise InputError.at(path, None, f"holds more than the limit of {limit}. Use a smaller one.")
    return data


def read_text(path: PathLike) -> str:
    """The text of a file with plain line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    data = read_bytes(path)
    try:
        text = data.decode(_encoding(data))
    except UnicodeDecodeError:
        text = "\0"
    if "\0" in text:
        raise InputError.at(path, None, "is not a text file. Save it as UTF-8 text.")
    text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").rstrip("\x1a")
    if not text.strip():
        raise InputError.at(path, None, "is empty. Check that it was saved.")
    return text


def read_json(path: PathLike) -> Any:
    """The data in a JSON file. A key given twice is refused, since one value would be lost."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members: dict[str, Any] = {}
        for key, value in pairs:
            if key in members:
                raise ValueError(f"the key {key!r} stands twice in one object")
            members[key] = value
        return members

    def refuse(word: str) -> None:
        raise ValueError(f"{word} is not a finite number")

    text = read_text(path)
    try:
        return json.loads(text, object_pairs_hook=unique, parse_constant=refuse)
    except json.JSONDecodeError as error:
        message = f"is not valid JSON ({error.msg}, column {error.colno}). Correct it there."
        raise InputError.at(path, error.lineno, message) from error
    except RecursionError as error:
        raise InputError.at(path, None, "is nested too deeply. Check the file.") from error
    except ValueError as error:
        raise InputError.at(path, None, f"{error}. Correct it.") from error


def _encoding(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # UTF-16 without a mark: all our formats start with ASCII, so one of two bytes is zero.
    if len(data) > 1 and (data[0] == 0) != (data[1] == 0):
        return "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        data.decode("utf-8")
    except UnicodeDecodeError:
        return "cp1252"
    return "utf-8"
