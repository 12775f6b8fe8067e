"""Checks of the parameters that users pass."""

import dataclasses
import difflib
import itertools
import math
import os
from collections.abc import Collection, Iterable
from numbers import Integral, Real
from typing import Any

from matheur.core.errors import InputError, UnknownOptionError

_MAX_CHOICES = 30
_MAX_SHOWN = 100


def check_number(name: str, value: Any, low: float, high: float = math.inf) -> None:
    """Require a real number from `low` to `high`."""
    is_real = isinstance(value, Real) and not isinstance(value, bool)
    if not is_real or not low <= _as_float(value) <= high:
        raise InputError(f"{name} is {_shown(value)}. Give a number {_span(low, high)}.")


def check_count(name: str, value: Any, low: int, high: float = math.inf) -> None:
    """Require a whole number from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} is {_shown(value)}. Give a whole number {_span(low, high)}.")


def check_choice(name: str, value: Any, choices: Collection[str]) -> None:
    """Require one of a few words."""
    if not isinstance(value, str) or value not in choices:
        cure = suggest(value if isinstance(value, str) else "", choices)
        raise InputError(f"{name} is {_shown(value)}. {cure}")


def check_flag(name: str, value: Any) -> None:
    """Require a truth value, since the text "false" would count as true."""
    if value not in (True, False):
        raise InputError(f"{name} is {_shown(value)}. Give True or False.")


def check_path(name: str, value: Any) -> None:
    if not isinstance(value, str | os.PathLike):
        raise InputError(f"{name} is {_shown(value)}. Give the path of a file.")


def check_keywords(owner: str, given: Iterable[str], known: Collection[str]) -> None:
    """Refuse a keyword that would otherwise be ignored."""
    for keyword in given:
        if keyword not in known:
            cure = suggest(keyword, known) if known else "It takes none."
            raise UnknownOptionError(f"{owner} has no option {keyword!r}. {cure}")


def suggest(word: str, choices: Collection[str]) -> str:
    """The cure for a word that is not among the choices."""
    close = difflib.get_close_matches(word[:_MAX_SHOWN], list(choices), n=1, cutoff=0.7)
    listed = ", ".join(itertools.islice(choices, _MAX_CHOICES))
    more = " and more" if len(choices) > _MAX_CHOICES else ""
    return (f"Did you mean {close[0]!r}? " if close else "") + f"Choose from: {listed}{more}."


def parameters_of(method: object) -> dict[str, Any]:
    """The parameters of a method by name: its fields, if it is a dataclass."""
    if not dataclasses.is_dataclass(method):
        return {}
    return {each.name: getattr(method, each.name) for each in dataclasses.fields(method)}


def _as_float(value: Real) -> float:
    try:
        return float(value)
    except OverflowError:
        return math.nan


def _shown(value: Any) -> str:
    if isinstance(value, int) and abs(value) >= 10**_MAX_SHOWN:
        return f"a number of over {_MAX_SHOWN} digits"
    return repr(value)[:_MAX_SHOWN]


def _span(low: float, high: float) -> str:
    return f"of at least {low}" if high == math.inf else f"from {low} to {high}"
