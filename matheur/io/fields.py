"""The limits of a dataclass's fields, declared in their types and checked in one place."""

import inspect
import math
from collections.abc import Iterator
from dataclasses import dataclass, is_dataclass
from functools import cache
from typing import Annotated, Any, Literal, TypeAlias, get_args, get_origin

from matheur.core.checks import check_choice, check_count, check_number
from matheur.io.places import MAX_AMOUNT, Place, count_at, number_at, size_at, unique_at


@dataclass(frozen=True, eq=False)
class Within:
    """The range of an `int` or a `float`, or the most items in a sequence of named parts."""

    low: float
    high: float = math.inf


Count: TypeAlias = Annotated[int, Within(1)]
Share: TypeAlias = Annotated[float, Within(0, 1)]
Amount: TypeAlias = Annotated[float, Within(0, MAX_AMOUNT)]


class Checked:
    """A dataclass of parameters, each of which must keep to its `Within` or its `Literal`."""

    def __post_init__(self) -> None:
        for name, kind, limits, value in _limited(type(self), self):
            if limits is None:
                check_choice(name, value, get_args(kind))
            else:
                (check_count if kind is int else check_number)(name, value, limits.low, limits.high)


def fields_at(place: Place, part_type: type, part: object) -> None:
    """The same for a problem's data and all its parts, with the place of the fault."""
    for name, kind, limits, value in _limited(part_type, part):
        if is_dataclass(kind):
            fields_at((*place, name), kind, value)  # type: ignore[arg-type]
        elif kind in (int, float):
            check: Any = count_at if kind is int else number_at
            check((*place, name), value, limits.low, limits.high)
        else:
            size_at((*place, name), value, limits.high)
            unique_at((*place, name), [each.name for each in value])
            for index, each in enumerate(value):
                fields_at((*place, name, index), get_args(kind)[0], each)


def _limited(owner_type: type, owner: object) -> Iterator[tuple[str, Any, Any, Any]]:
    for name, (kind, limits, is_optional) in _declared(owner_type).items():
        if (value := getattr(owner, name)) is not None or not is_optional:
            yield name, kind, limits, value


@cache
def _declared(owner_type: type) -> dict[str, tuple[Any, Within | None, bool]]:
    """A subclass that only changes a default keeps the limits. A user's own fields have none."""
    declared: dict[str, tuple[Any, Within | None, bool]] = {}
    for base in (x for x in reversed(owner_type.__mro__) if x.__module__.startswith("matheur.")):
        for name, hint in inspect.get_annotations(base).items():
            is_optional = type(None) in get_args(hint)
            kind = get_args(hint)[0] if is_optional else hint
            if get_origin(kind) is Annotated:
                declared[name] = get_args(kind)[0], get_args(kind)[1], is_optional
            elif get_origin(kind) is Literal or is_dataclass(kind):
                declared[name] = kind, None, is_optional
    return declared
