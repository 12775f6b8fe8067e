"""The parts of an inspection problem, and its plans."""

from dataclasses import dataclass
from typing import Annotated, Literal, TypeAlias

from matheur.io.fields import Share, Within
from matheur.io.places import MAX_AMOUNT
from matheur.models.plain import Part

Scheduling: TypeAlias = Literal["priority", "fcfs", "mixed"]
SCHEDULINGS = ("priority", "fcfs", "mixed")

# Tasks whose ends differ by a smaller share end together, so that rounding never breaks a tie.
SAME_TIME = 1e-11
# Times are divided by these skills.
_Skill: TypeAlias = Annotated[float, Within(0.001, 1)]


@dataclass(frozen=True)
class Item(Part):
    """A piece of source code. `size` is in lines, and a `complexity` of 1 is usual."""

    name: str
    size: Annotated[float, Within(0.001, MAX_AMOUNT)]
    complexity: Annotated[float, Within(0.001, 1000)] = 1.0


@dataclass(frozen=True)
class Person(Part):
    """Skills from 0 to 1. In the paper they are cps, cqs, ips, dds and tqs, in this order."""

    name: str
    coding_speed: _Skill
    coding_quality: _Skill
    inspection_speed: _Skill
    inspection_quality: Share
    test_quality: Share


@dataclass(frozen=True)
class InspectionPlan:
    """Who does what, with one entry for each item in the problem's order.

    The two orders name the items, most urgent first. `test_times` are in hours, and are given
    only where the problem leaves them free.
    """

    authors: tuple[str, ...]
    inspectors: tuple[tuple[str, ...], ...]
    testers: tuple[str, ...]
    coding_order: tuple[str, ...]
    test_order: tuple[str, ...]
    test_times: tuple[float, ...] | None = None
