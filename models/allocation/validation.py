"""What makes an allocation problem unusable, with the place of the fault."""

from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING

from matheur.core.checks import check_flag, suggest
from matheur.io.places import Place, PlacedError, count_at, number_at, size_at, unique_at
from matheur.models.allocation.data import MAX_TASK_DAYS, Task
from matheur.models.precedence import precedences

if TYPE_CHECKING:
    from matheur.models.allocation.problem import AllocationProblem

MAX_TASKS = 1000
MAX_EMPLOYEES = 500
MAX_CHOICES = 50_000
_MAX_LEVEL = 100
_MAX_SKILLS_OF_TASK = 50
# Within these and MAX_TASK_DAYS, products fit 64 bits, and distinct counts give distinct floats.
_MAX_DURATION = 10**9
_MAX_COST = 4 * 10**11


def validate(problem: "AllocationProblem") -> None:
    check_flag("sum_of_times", problem.sum_of_times)
    for index, employee in enumerate(problem.employees):
        _levels(("employees", index, "skills"), employee.skills)
    tasks: dict[Place, Task] = {}
    for index, project in enumerate(problem.projects):
        place = ("projects", index, "tasks")
        size_at(place, project.tasks, MAX_TASKS)
        tasks |= {(*place, number): task for number, task in enumerate(project.tasks)}
        if len(tasks) > MAX_TASKS:
            raise PlacedError(place, f"the projects have over {MAX_TASKS} tasks. Give fewer.")
        precedences(place, [x.name for x in project.tasks], [x.predecessors for x in project.tasks])
    for where, task in tasks.items():
        number_at((*where, "days"), task.days, 0.001, MAX_TASK_DAYS / problem.extension)
        size_at((*where, "skills"), task.skills, _MAX_SKILLS_OF_TASK)
        _levels((*where, "skills"), task.skills)
    _staffing(problem, tasks)
    _totals(problem, list(tasks.values()))


def _levels(place: Place, skills: Mapping[str, int]) -> None:
    unique_at(place, skills)
    for skill, level in skills.items():
        count_at((*place, skill), level, 0, _MAX_LEVEL)


def _staffing(problem: "AllocationProblem", tasks: Mapping[Place, Task]) -> None:
    holders: dict[str, set[str]] = defaultdict(set)
    for employee in problem.employees:
        for skill, level in employee.skills.items():
            holders[skill] |= {employee.name} if level else set()
    choices = 0
    for place, task in tasks.items():
        needed = [skill for skill, level in task.skills.items() if level]
        for skill in needed:
            # A misspelt skill would quietly slow its task.
            if skill not in holders:
                cure = f"{suggest(skill, holders)} If nobody has it, give someone level 0 in it."
                raise PlacedError((*place, "skills", skill), f"nobody lists {skill!r}. {cure}")
        candidates = {name for skill in needed for name in holders[skill]}
        if not candidates:
            fault = f"nobody has a skill that {task.name!r} needs. Raise a level above 0."
            raise PlacedError((*place, "skills"), fault)
        choices += len(candidates)
    if choices > MAX_CHOICES:
        fault = f"there are {choices} pairs of a task and someone with a skill for it"
        raise PlacedError(("projects",), f"{fault}, over the limit of {MAX_CHOICES}. Give fewer.")


def _totals(problem: "AllocationProblem", tasks: list[Task]) -> None:
    days = problem.extension * sum(task.days for task in tasks)
    if days * (len(tasks) if problem.sum_of_times else 1) > _MAX_DURATION:
        fault = f"the duration could pass {_MAX_DURATION:,}. Count time in a larger unit."
        raise PlacedError(("projects",), fault)
    if days * max(each.rate for each in problem.employees) > _MAX_COST:
        fault = f"the cost could pass {_MAX_COST:,}. Give the rates in thousands."
        raise PlacedError(("employees",), fault)
