"""A scheduling problem as the kernels see it."""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from matheur.core.arrays import Floats, Ints
from matheur.models.precedence import Precedences
from matheur.models.scheduling.data import SchedulingPlan
from matheur.models.scheduling.referee import can_give

if TYPE_CHECKING:
    from matheur.models.scheduling.problem import SchedulingProblem

# By how much of itself a sum of dedications may be off. The referee allows a thousand times more.
ROUNDING = 1e-12


class Arrays(NamedTuple):
    """`needs[j]` has a bit for each skill of task j, and `covers[j, i]` those that i has.

    A task without skills has one bit, which everybody covers. `cheapest_first` leaves out the
    employees whose `capacity` is under the `least` dedication. `followers` is the graph reversed.
    """

    effort: Floats
    salary: Floats
    capacity: Floats
    least: float
    needs: Ints
    covers: Ints
    cheapest_first: Ints
    graph: Precedences
    followers: Precedences


def arrays_of(problem: "SchedulingProblem") -> Arrays:
    employees, tasks, graph = problem.employees, problem.tasks, problem._graph
    salary = np.array([each.salary for each in employees], dtype=float)
    capacity = np.array([each.max_dedication for each in employees], dtype=float)
    is_able = np.array([can_give(each, problem.min_dedication) for each in capacity])
    capacity[is_able] = np.maximum(capacity[is_able], problem.min_dedication)
    held = [set(each.skills) for each in employees]
    needs = np.ones(len(tasks), dtype=np.int64)
    covers = np.ones((len(tasks), len(employees)), dtype=np.int64)
    for index, task in enumerate(tasks):
        if bits := {skill: 1 << bit for bit, skill in enumerate(dict.fromkeys(task.skills))}:
            needs[index] = sum(bits.values())
            covers[index] = [sum(bits[skill] for skill in bits.keys() & own) for own in held]
    order = np.argsort(salary, kind="stable")
    effort, least = np.array([x.effort for x in tasks], dtype=float), float(problem.min_dedication)
    able = order[is_able[order]]
    return Arrays(effort, salary, capacity, least, needs, covers, able, graph, graph.reversed())


def plan_of(dedication: Floats) -> SchedulingPlan:
    return SchedulingPlan(tuple(map(tuple, dedication.tolist())))
