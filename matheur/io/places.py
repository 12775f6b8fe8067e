"""Checks of a problem's data that name the place of a fault, as a path of keys and indices."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import TypeAlias

from matheur.core.checks import check_count, check_number, suggest
from matheur.core.errors import InputError
from matheur.io.names import clipped

Place: TypeAlias = tuple[str | int, ...]

MAX_AMOUNT = 10**9


class PlacedError(InputError):
    """A fault at a path of keys and indices, which a reader turns into a place in its file."""

    def __init__(self, place: Place, fault: str) -> None:
        super().__init__(place, fault)
        self.place, self.fault = place, fault

    def __str__(self) -> str:
        path = "".join(f"[{x}]" if isinstance(x, int) else f".{x}" for x in self.place)
        return clipped(f"{path.removeprefix('.')}: {self.fault}" if path else self.fault)


def number_at(place: Place, value: object, low: float = 0, high: float = MAX_AMOUNT) -> None:
    if type(value) is float and low <= value <= high:  # the usual case, many times faster
        return
    try:
        check_number(_label(place), value, low, high)
    except InputError as error:
        raise PlacedError(place, str(error)) from None


def count_at(place: Place, value: object, low: int, high: int) -> None:
    try:
        check_count(_label(place), value, low, high)
    except InputError as error:
        raise PlacedError(place, str(error)) from None


def size_at(place: Place, items: Collection[object], high: int) -> None:
    """Require from one to `high` items."""
    if len(items) == 0:
        raise PlacedError(place, "there are none. Give at least one.")
    if len(items) > high:
        raise PlacedError(place, f"there are {len(items)}, over the limit of {high}. Give fewer.")


def product_at(place: Place, high: int, **counts: int) -> None:
    """Limit the entries of a table that a solver will build."""
    if math.prod(counts.values()) > high:
        factors = " times ".join(f"{n} {noun.replace('_', ' ')}" for noun, n in counts.items())
        raise PlacedError(place, f"{factors} is over the limit of {high}. Give fewer.")


def known_at(place: Place, name: str, names: Collection[str]) -> None:
    if name not in names:
        raise PlacedError(place, f"{name!r:.100} is unknown. {suggest(str(name), names)}")


def amounts_at(
    place: Place, amounts: Mapping[str, float], names: Collection[str], *limits: float
) -> None:
    """Require known names, each with a number within the `limits` of `number_at`."""
    for name, amount in amounts.items():
        known_at((*place, name), name, names)
        number_at((*place, name), amount, *limits)


def unique_at(place: Place, names: Iterable[str]) -> None:
    seen = set()
    for index, name in enumerate(names):
        if not isinstance(name, str) or not name:
            raise PlacedError((*place, index), f"the name is {name!r}. Give it a text.")
        if name in seen:
            raise PlacedError((*place, index), f"{name!r} stands twice. Rename or remove one.")
        seen.add(name)


def _label(place: Place) -> str:
    return place[-1] if isinstance(place[-1], str) else "the value"
