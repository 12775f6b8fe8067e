"""Progress events and notices. The library itself prints nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True)
class Progress:
    """The state of a run, in the user's units.

    An exact sweep also gives its `bound` on the second objective, and the relative `gap` between
    the best known and the best possible first objective under that bound. `max_error` is
    that of the result, if the run were to stop now. `ends` holds the values of the best point so
    far for each objective, once each has had its own solve and so has a bound.
    """

    points: int
    proven: int = 0
    bound: float | None = None
    gap: float | None = None
    evaluations: int | None = None
    max_error: float | None = None
    ends: tuple[tuple[float, ...], ...] = ()


@dataclass(frozen=True)
class Notice:
    """Something that the user should know, in a sentence."""

    text: str


Event: TypeAlias = Progress | Notice
Observer: TypeAlias = Callable[[Event], None]


def ignore(_: object) -> None:
    """The observer of a run that nobody watches."""
