"""The parts of a crashing problem, and its plans."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from matheur.models.plain import Part


@dataclass(frozen=True)
class Mode(Part):
    """One way to carry out an activity. A cost that is left out is 0."""

    duration: float
    costs: Mapping[str, float] = field(default_factory=dict)
    name: str = ""


@dataclass(frozen=True)
class Activity(Part):
    """It starts when all its predecessors have ended. The first mode is the normal one."""

    name: str
    modes: tuple[Mode, ...]
    predecessors: tuple[str, ...] = ()


@dataclass(frozen=True)
class CrashingPlan:
    """The mode of every activity, counted from 0."""

    modes: dict[str, int]
