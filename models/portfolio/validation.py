"""What makes a portfolio problem unusable, with the place of the fault."""

import itertools
from collections.abc import Collection, Mapping, Sequence
from difflib import SequenceMatcher
from numbers import Real
from typing import TYPE_CHECKING, Any, TypeAlias

from matheur.core.checks import check_count, check_number, suggest
from matheur.core.errors import InputError
from matheur.models.portfolio.data import Employee, Project, Task

if TYPE_CHECKING:
    from matheur.models.portfolio.problem import PortfolioProblem

Place: TypeAlias = tuple[str | int, ...]

MAX_PERIODS = 1000
_MAX_AMOUNT = 10**9
_MAX_BENEFIT = 10**15


class PlacedError(InputError):
    """A fault at a path of keys and indices, which a reader turns into a place in its file."""

    def __init__(self, place: Place, fault: str) -> None:
        super().__init__(place, fault)
        self.place, self.fault = place, fault

    def __str__(self) -> str:
        path = "".join(f"[{x}]" if isinstance(x, int) else f".{x}" for x in self.place)
        return f"{path[1:]}: {self.fault}" if path else self.fault


def validate(problem: "PortfolioProblem") -> None:
    _count(("periods",), problem.periods, MAX_PERIODS)
    for key in ("competencies", "employees", "projects"):
        if not getattr(problem, key):
            raise PlacedError((key,), "there are none. Give at least one.")
        _unique((key,), [each.name for each in getattr(problem, key)])
    for key in ("a", "b"):
        _number(("logistic", key), getattr(problem.logistic, key), 1e-9)
    competencies = [each.name for each in problem.competencies]
    for index, competency in enumerate(problem.competencies):
        for key in ("learning_rate", "depreciation_rate"):
            _number(("competencies", index, key), getattr(competency, key))
    for index, employee in enumerate(problem.employees):
        _employee(("employees", index), employee, competencies, problem.periods)
    for index, project in enumerate(problem.projects):
        _project(("projects", index), project, competencies, problem.periods)
    benefits = problem.benefit_names
    if not benefits:
        raise PlacedError(("projects",), "no project has a benefit. Give one, such as a profit.")
    _spelling(problem.projects, benefits)
    for name, weights in problem.profiles.items():
        if name in benefits:
            raise PlacedError(("profiles", name), f"{name!r} is a benefit too. Rename one.")
        _amounts(("profiles", name), weights, competencies, -_MAX_AMOUNT)
    projects = [each.name for each in problem.projects]
    for index, each in enumerate(problem.interactions):
        place = ("interactions", index)
        _group((*place, "projects"), each.projects, projects)
        _amounts((*place, "benefits"), each.benefits, benefits, -_MAX_BENEFIT, _MAX_BENEFIT)
    for index, group in enumerate(problem.exclusive):
        _group(("exclusive", index), group, projects)
    if problem.stochastic and max(len(benefits), len(problem.profiles)) > 1:
        cause = "the stochastic model adds one benefit and one profile up to a gain"
        raise PlacedError((), f"{cause}, and there are more. Keep one of each.")


def _spelling(projects: Sequence[Project], benefits: Sequence[str]) -> None:
    """A missing benefit counts as 0, so a misspelt one would quietly become an objective."""
    for first, second in itertools.combinations(benefits, 2):
        is_alike = SequenceMatcher(None, first.lower(), second.lower()).ratio() >= 0.8
        if is_alike and not any({first, second} <= each.benefits.keys() for each in projects):
            index = next(index for index, each in enumerate(projects) if second in each.benefits)
            fault = f"{second!r} looks like {first!r}. Correct it, or give one project both."
            raise PlacedError(("projects", index, "benefits", second), fault)


def _employee(place: Place, employee: Employee, competencies: list[str], periods: int) -> None:
    capacity: Any = employee.capacity
    if isinstance(capacity, Real) or not hasattr(capacity, "__len__"):
        _number((*place, "capacity"), capacity)
    elif len(capacity) != periods:
        fault = f"there are {len(capacity)} capacities for {periods} periods."
        raise PlacedError((*place, "capacity"), f"{fault} Give one, or one a period.")
    else:
        for index, amount in enumerate(capacity):
            _number((*place, "capacity", index), amount)
    _amounts((*place, "efficiency"), employee.efficiency, competencies, 0, 1)
    _number((*place, "overtime_wage"), employee.overtime_wage)
    _number((*place, "substitute_availability"), employee.substitute_availability, 0, 1)
    if employee.substitute_wage is not None:
        _number((*place, "substitute_wage"), employee.substitute_wage)


def _project(place: Place, project: Project, competencies: list[str], periods: int) -> None:
    _amounts((*place, "benefits"), project.benefits, project.benefits, -_MAX_BENEFIT, _MAX_BENEFIT)
    factors = list(project.effort_factor)
    for index, factor in enumerate(factors):
        _number((*place, "effort_factor", index), factor)
    if len(factors) != 3 or factors != sorted(factors):
        fault = f"the effort factors are {factors}. Give best, likely and worst, in rising order."
        raise PlacedError((*place, "effort_factor"), fault)
    _unique((*place, "tasks"), [task.name for task in project.tasks])
    for index, task in enumerate(project.tasks):
        _task((*place, "tasks", index), task, competencies, periods)


def _task(place: Place, task: Task, competencies: list[str], periods: int) -> None:
    _count((*place, "ready"), task.ready, periods)
    _count((*place, "due"), task.due, periods)
    if task.due < task.ready:
        fault = (
            f"task {task.name!r} is due in period {task.due}, before it is ready in {task.ready}."
        )
        raise PlacedError((*place, "due"), f"{fault} Correct one of the dates.")
    _amounts((*place, "work"), task.work, competencies)
    _amounts((*place, "max_per_period"), task.max_per_period, task.work)


def _amounts(
    place: Place,
    amounts: Mapping[str, float],
    names: Collection[str],
    low: float = 0,
    high: float = _MAX_AMOUNT,
) -> None:
    for name, amount in amounts.items():
        _known((*place, name), name, names)
        _number((*place, name), amount, low, high)


def _group(place: Place, group: Sequence[str], projects: list[str]) -> None:
    for index, name in enumerate(group):
        _known((*place, index), name, projects)
    _unique(place, group)
    if len(group) < 2:
        raise PlacedError(place, "a group takes two or more projects. Add one, or remove it.")


def _known(place: Place, name: str, names: Collection[str]) -> None:
    if name not in names:
        raise PlacedError(place, f"{name!r} is unknown. {suggest(str(name), names)}")


def _unique(place: Place, names: Sequence[str]) -> None:
    for index, name in enumerate(names):
        if not isinstance(name, str) or not name:
            raise PlacedError((*place, index), f"the name is {name!r}. Give it a text.")
        if name in names[:index]:
            raise PlacedError((*place, index), f"{name!r} stands twice. Rename or remove one.")


def _number(place: Place, value: object, low: float = 0, high: float = _MAX_AMOUNT) -> None:
    try:
        check_number(place[-1] if isinstance(place[-1], str) else "the value", value, low, high)
    except InputError as error:
        raise PlacedError(place, str(error)) from None


def _count(place: Place, value: object, high: int) -> None:
    try:
        check_count(str(place[-1]), value, 1, high)
    except InputError as error:
        raise PlacedError(place, str(error)) from None
