"""What the adapters of all libraries share."""

import math
from collections.abc import Callable, Container, Iterable
from typing import Any, TypeAlias

from matheur.core.errors import InputError
from matheur.models.mip.builder import Row

# Turns an expression of the library into a row's terms, constant and products.
Translator: TypeAlias = Callable[[Any], Row]
# An objective's name, sense and expression.
Goal: TypeAlias = tuple[str, Any, Any]


def refusal(what: str, cure: str = "State it in linear constraints.") -> InputError:
    return InputError(
        f"the model has {what}, which matheur cannot copy and will not leave out. {cure}"
    )


def interval(lower: float | None, upper: float | None) -> tuple[float, float]:
    return -math.inf if lower is None else lower, math.inf if upper is None else upper


def sides(relation: str, side: float) -> tuple[float, float]:
    """The bounds of a row that is <=, >= or = its right-hand side."""
    return interval(None if "<" in relation else side, None if ">" in relation else side)


def check_names(names: Iterable[str], known: Container[str]) -> None:
    for name in names:
        if name not in known:
            cure = "Give the model that the problem was copied from."
            raise InputError(f"the model has no variable {name}. {cure}")
