"""Random allocation instances, with numbers like those of Gonsalves and Itoh (2010)."""

import numpy as np
from numpy.random import Generator

from matheur.core.checks import check_choice, check_count
from matheur.core.errors import InputError
from matheur.models.allocation.data import Employee, Project, Task
from matheur.models.allocation.problem import AllocationProblem
from matheur.models.allocation.validation import MAX_EMPLOYEES, MAX_TASKS

_MAX_SKILLS = 100
_RATE_PER_LEVEL = 1200
# A task of a branching project follows one or two of the latest few.
_RECENT_TASKS = 4


def generate_allocation(
    rng: Generator,
    *,
    projects: int = 2,
    tasks: int = 4,
    employees: int = 6,
    skills: int = 10,
    shape: str = "chain",
) -> AllocationProblem:
    """Projects of `tasks` tasks each. Pay rises with skill."""
    check_count("projects", projects, 1, MAX_TASKS)
    check_count("tasks", tasks, 1, MAX_TASKS)
    check_count("employees", employees, 1, MAX_EMPLOYEES)
    check_count("skills", skills, 1, _MAX_SKILLS)
    check_choice("shape", shape, ("chain", "branching"))
    if projects * tasks > MAX_TASKS:
        raise InputError(f"that is {projects * tasks} tasks in all. Ask for at most {MAX_TASKS}.")
    names = [f"S{number + 1}" for number in range(skills)]
    staff = [_employee(rng, f"E{number + 1}", names) for number in range(employees)]
    known = [name for name in names if any(name in each.skills for each in staff)]
    return AllocationProblem(
        name=f"allocation-{projects}x{tasks}-{employees}",
        employees=tuple(staff),
        projects=tuple(
            Project(f"P{index + 1}", tuple(_task(rng, x, known, shape) for x in range(tasks)))
            for index in range(projects)
        ),
    )


def _levels(rng: Generator, names: list[str], count: int, low: int, high: int) -> dict[str, int]:
    chosen = np.sort(rng.permutation(len(names))[:count])
    return {names[index]: int(rng.integers(low, high + 1)) for index in chosen}


def _employee(rng: Generator, name: str, skills: list[str]) -> Employee:
    levels = _levels(rng, skills, int(rng.integers(2, 9)), 1, 5)
    rate = round(_RATE_PER_LEVEL * sum(levels.values()) * rng.uniform(0.8, 1.2), -2)
    return Employee(name, rate, levels)


def _task(rng: Generator, index: int, skills: list[str], shape: str) -> Task:
    if shape == "chain":
        earlier = [index - 1]
    else:
        earlier = sorted(set((index - 1 - rng.integers(_RECENT_TASKS, size=2)).tolist()))
    days = float(rng.integers(2, 12) * 10)
    needs = _levels(rng, skills, int(rng.integers(4, 7)), 2, 8)
    return Task(f"T{index + 1}", days, needs, tuple(f"T{x + 1}" for x in earlier if x >= 0))
