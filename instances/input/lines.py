"""The lines of a text format, each of which knows its place."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from matheur.core.errors import InputError
from matheur.instances.input.rows import Row
from matheur.io.files import PathLike
from matheur.io.names import clipped
from matheur.io.numerals import plain_numbers
from matheur.io.text import read_lines


class Line(NamedTuple):
    path: PathLike
    number: int
    text: str

    def error(self, fault: str) -> InputError:
        return InputError.at(self.path, self.number, clipped(fault))

    def numbers(self) -> list[float]:
        """All its words, in a format that knows only the decimal point."""
        if (numbers := plain_numbers(self.text)) is None:
            word = next(word for word in self.text.split() if plain_numbers(word) is None)
            cure = "Write decimals with a point." if "," in word else "Correct it."
            raise self.error(f"{word[:30]!r} is not a finite number. {cure}")
        return numbers

    def row(self, cells: Mapping[str, str], mark: str | None = ".") -> Row:
        """Some of its words under their names."""
        return Row(f"{self.path}, line {self.number}", cells, mark)


def filled_lines(path: PathLike) -> Iterator[Line]:
    """Without the spaces at their ends."""
    for number, line in enumerate(read_lines(path), start=1):
        if text := line.strip().strip("\u200b\ufeff").strip():
            yield Line(path, number, text)
