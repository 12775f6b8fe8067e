"""Validation of JSON data against dataclasses, with the place of the first fault."""

import dataclasses
import re
import typing
from collections.abc import Mapping
from functools import cache
from types import GenericAlias, UnionType
from typing import Any, NamedTuple

from pydantic import ConfigDict, TypeAdapter, ValidationError

from matheur.core.checks import suggest
from matheur.core.errors import InputError
from matheur.io.names import key_of, tidy
from matheur.io.places import Place, PlacedError

_HALF_LETTER = re.compile("[\ud800-\udfff]")


class _Shape(NamedTuple):
    """What a type hint allows: plain types, and the hints of what a list or an object holds."""

    plain: tuple[Any, ...]
    item: Any
    value: Any
    fields: dict[str, Any] | None
    required: tuple[str, ...]


def tidied(node: Any, hint: Any, place: Place) -> Any:
    """The data without stray spaces, null members, or capitals in the format's own keys.

    This stops at the first wrong value. Pydantic alone would collect millions of them.
    """
    shape = _shape(hint)
    if isinstance(node, list | tuple) and shape.item is not None:
        return [tidied(each, shape.item, (*place, index)) for index, each in enumerate(node)]
    if isinstance(node, dict) and (shape.fields is not None or shape.value is not None):
        return _tidied_object(node, shape, place)
    if isinstance(node, bool) and bool not in shape.plain:
        raise PlacedError(place, f"{str(node).lower()} is no number or name. Correct it.")
    if isinstance(node, str):
        node = _name(node, place)
    if type(node) not in shape.plain:
        built(node, hint, place)
    return node


def built(node: Any, hint: Any, place: Place = ()) -> Any:
    """The value of the hinted type."""
    try:
        return _adapter(hint).validate_python([node])[0]
    except ValidationError as error:
        fault = error.errors()[0]
    if isinstance(cause := fault.get("ctx", {}).get("error"), InputError):
        raise cause if isinstance(cause, PlacedError) else PlacedError(place, str(cause))
    inner = fault["loc"][1:]
    here = (*place, *_given_part(inner, node))
    if fault["type"] == "missing":
        raise PlacedError((*here, inner[-1]), "this is missing. Add it.")
    message = f"{fault['msg']}, and is {fault['input']!r:.40}. Correct it."
    if here != (*place, *inner):  # one of several forms was tried
        message = f"this is no {here[-1]}. {message}"
    raise PlacedError(here, message)


def _tidied_object(node: Mapping[str, Any], shape: _Shape, place: Place) -> dict[str, Any]:
    """Without fields, the keys are the user's names."""
    members, seen, fields = {}, set(), shape.fields
    for given, value in node.items():
        key = _name(given, place) if fields is None else given if given in fields else key_of(given)
        if key in seen:
            raise PlacedError((*place, key), f"the key {key!r} stands twice. Keep one.")
        seen.add(key)
        if fields is None:
            members[key] = tidied(value, shape.value, (*place, key))
        elif key not in fields:
            raise PlacedError((*place, key), f"the key {key!r} is unknown. {suggest(key, fields)}")
        elif value is not None:
            members[key] = tidied(value, fields[key], (*place, key))
    for key in shape.required:
        if key not in members:
            raise PlacedError((*place, key), "this is missing. Add it.")
    return members


def _name(text: str, place: Place) -> str:
    if _HALF_LETTER.search(text):  # JSON can spell one, but no file can hold it
        raise PlacedError(place, f"{text!r:.40} holds half of a letter. Correct it.")
    return tidy(text)


def _given_part(place: Place, node: Any) -> Place:
    """A place without the names of types that pydantic adds for a union."""
    given = []
    for key in place:
        size = len(node) if isinstance(node, list) else 0
        if key in (node if isinstance(node, dict) else range(size)):
            given.append(key)
            node = node[key]
    return tuple(given)


@cache
def _shape(hint: Any) -> _Shape:
    is_union = typing.get_origin(hint) in (UnionType, typing.Union)
    choices = typing.get_args(hint) if is_union else (hint,)
    item = value = fields = None
    required: tuple[str, ...] = ()
    for choice in choices:
        if dataclasses.is_dataclass(choice):
            hints, options = typing.get_type_hints(choice), getattr(choice, "option_names", ())
            own = [each for each in dataclasses.fields(choice) if each.name not in options]
            fields = {each.name: hints[each.name] for each in own}
            required = tuple(x.name for x in own if x.default is x.default_factory)
        elif typing.get_origin(choice) in (Mapping, dict):
            value = typing.get_args(choice)[1]
        elif typing.get_args(choice):
            item = typing.get_args(choice)[0]
    return _Shape((*choices, int) if float in choices else choices, item, value, fields, required)


@cache
def _adapter(hint: Any) -> TypeAdapter[Any]:
    # In a list, since pydantic takes no settings for a dataclass itself.
    listed: Any = GenericAlias(list, hint)
    return TypeAdapter(listed, config=ConfigDict(coerce_numbers_to_str=True))
