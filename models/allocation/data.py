"""The parts of an allocation problem, its plans, and the units in which it counts."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated

from matheur.io.fields import Amount, Within
from matheur.models.plain import Part

# Time and money are whole numbers, so that a tie in a queue is a tie in any order of summing.
# This many ticks divide a day evenly by 100, and by every number up to 16.
TICKS_PER_DAY = 3_603_600
COINS_PER_UNIT = 10_000
MAX_TASK_DAYS = 500_000


@dataclass(frozen=True)
class Employee(Part):
    """`rate` is the pay for a day of work. `skills` are whole levels, and a missing one is 0."""

    name: str
    rate: Amount
    skills: Mapping[str, int]


@dataclass(frozen=True)
class Task(Part):
    """`days` is the work that it takes a team that has all the levels in `skills`."""

    name: str
    days: float
    skills: Mapping[str, int]
    predecessors: tuple[str, ...] = ()


@dataclass(frozen=True)
class Project(Part):
    """Tasks with precedences among them. None starts before the day `release`."""

    name: str
    tasks: tuple[Task, ...]
    release: Annotated[float, Within(0, MAX_TASK_DAYS)] = 0.0


@dataclass(frozen=True)
class AllocationPlan:
    """The members of each team, as `teams[project][task]`."""

    teams: Mapping[str, Mapping[str, tuple[str, ...]]]
