"""The parts of a scheduling problem, and its plans."""

from dataclasses import dataclass
from typing import Annotated

from matheur.io.fields import Amount, Within
from matheur.models.plain import Part


@dataclass(frozen=True)
class Employee(Part):
    """`salary` is paid for one month at a dedication of 1, which is a full working day."""

    name: str
    salary: Amount
    skills: tuple[str, ...] = ()
    max_dedication: Annotated[float, Within(0, 1000)] = 1.0


@dataclass(frozen=True)
class Task(Part):
    """`effort` is in person-months. The task starts as soon as its `predecessors` have ended."""

    name: str
    effort: Amount
    skills: tuple[str, ...] = ()
    predecessors: tuple[str, ...] = ()


@dataclass(frozen=True)
class SchedulingPlan:
    """The part of the working day that goes to each task: one row an employee."""

    dedication: tuple[tuple[float, ...], ...]
