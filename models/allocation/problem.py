"""Skill-based staffing of project tasks (Gonsalves and Itoh, 2010).

Each task j gets a team S[j]: one or more employees, each with a skill that j requires.

    q[j]         the sum of the levels that j requires
    p[j]         the sum over those skills of min(required level, the team's total level)
    work[j]      days[j] extension ** ((q[j] - p[j]) / q[j])
    share[j, e]  the part of work[j] in proportion to member e's levels in those skills

A task arrives when its predecessors have ended. Each share then queues at its employee, first come,
first served, and the task ends with its last share. Both objectives are minimised.

    cost         sum of rate[e] share[j, e]
    duration     the largest end[j], or the sum of end[j] - arrival[j]
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Annotated

from matheur.core.front import Objective, Values
from matheur.io.fields import Within
from matheur.models.allocation import referee
from matheur.models.allocation.arrays import Network
from matheur.models.allocation.data import AllocationPlan, Employee, Project
from matheur.models.allocation.validation import MAX_EMPLOYEES, MAX_TASKS, validate
from matheur.models.plain import PlainProblem

if TYPE_CHECKING:
    from matheur.core.encoding import Encoding
    from matheur.core.method import Method
    from matheur.core.schedule import Schedule
    from matheur.heuristics.genes import Genes


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class AllocationProblem(PlainProblem):
    """Give each task a team, for the least cost and duration (Gonsalves and Itoh, 2010).

    A team that lacks the share s of the required levels has `days * extension ** s` of work.
    The duration is the makespan, or with `sum_of_times` all tasks' queueing and processing time.
    """

    kind = "allocation"
    solution_type = AllocationPlan
    option_names = ("sum_of_times",)

    employees: Annotated[Sequence[Employee], Within(1, MAX_EMPLOYEES)]
    projects: Annotated[Sequence[Project], Within(1, MAX_TASKS)]
    extension: Annotated[float, Within(1, 100)] = 2.0
    name: str = "allocation"
    sum_of_times: bool = False

    def _validate(self) -> None:
        validate(self)

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return Objective("cost"), Objective("sum_of_times" if self.sum_of_times else "duration")

    def evaluate(self, solution: AllocationPlan) -> Values:
        return referee.values(self, solution)

    def schedule(self, solution: AllocationPlan) -> "Schedule":
        from matheur.models.allocation.schedule import schedule

        return schedule(self, solution)

    def describe(self) -> list[str]:
        parts = {"project": self.projects, "task": self._network.tasks, "employee": self.employees}
        sizes = ", ".join(f"{len(x)} {noun}{'s' * (len(x) != 1)}" for noun, x in parts.items())
        lines = [f"{self.name}: {sizes}."]
        needed = {index for each in self._network.candidates for index in each}
        if idle := [repr(x.name) for index, x in enumerate(self.employees) if index not in needed]:
            lines.append(f"No task needs a skill of {', '.join(idle)}.")
        return lines

    def default_method(self) -> "Method":
        from matheur.models.allocation.annealing import AnnealTeams
        from matheur.models.allocation.enumeration import EnumerateTeams, is_within_reach

        return EnumerateTeams() if is_within_reach(self) else AnnealTeams()

    @property
    def genes(self) -> "Genes":
        from matheur.heuristics.genes import Bits

        return Bits(sum(map(len, self._network.candidates)), crossover="two-point")

    def encoding(self) -> "Encoding":
        from matheur.models.allocation.encoding import allocation_encoding

        return allocation_encoding(self)

    @cached_property
    def _network(self) -> Network:
        return Network(self)
