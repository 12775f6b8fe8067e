"""Software project scheduling (Alba and Chicano, 2007).

Employee i gives task j the dedication x[i, j], a share of the day that is 0 or at least
min_dedication. A task starts when its predecessors have ended. Both objectives are minimised.

    time[j]     effort[j] / sum over i of x[i, j]
    cost        sum of salary[i] x[i, j] time[j]
    duration    the end of the last task
    subject to  the employees with x[i, j] > 0 hold all skills of task j between them
                at all times, the sum of x[i, j] over the running tasks <= max_dedication[i]
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Annotated

from matheur.core.errors import InputError
from matheur.core.front import Objective, Values
from matheur.io.fields import Within
from matheur.models.plain import PlainProblem
from matheur.models.precedence import Precedences, precedences
from matheur.models.scheduling import referee
from matheur.models.scheduling.arrays import Arrays, arrays_of
from matheur.models.scheduling.data import Employee, SchedulingPlan, Task
from matheur.models.scheduling.obstacles import obstacle
from matheur.models.scheduling.validation import MAX_EMPLOYEES, MAX_TASKS, SMALLEST, validate

if TYPE_CHECKING:
    from matheur.core.method import Method
    from matheur.core.schedule import Schedule
    from matheur.heuristics.gene_encoding import GeneEncoding
    from matheur.heuristics.genes import Genes
    from matheur.models.scheduling.bound import Bound


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class SchedulingProblem(PlainProblem):
    """Decide what part of the day each employee gives to each task, for cost and duration.

    A task lasts its effort over the sum of its dedications, and its team must have its skills.
    Nobody may ever exceed the maximum dedication. A dedication is 0 or at least `min_dedication`.
    """

    kind = "scheduling"
    solution_type = SchedulingPlan
    option_names = ("min_dedication",)

    employees: Annotated[Sequence[Employee], Within(1, MAX_EMPLOYEES)]
    tasks: Annotated[Sequence[Task], Within(1, MAX_TASKS)]
    name: str = "scheduling"
    min_dedication: Annotated[float, Within(SMALLEST, 1)] = 1e-6

    def _validate(self) -> None:
        validate(self)

    def _infeasibility(self) -> str | None:
        return obstacle(self)

    @property
    def objectives(self) -> tuple[Objective, ...]:
        return Objective("cost"), Objective("duration")

    def evaluate(self, solution: SchedulingPlan) -> Values:
        return referee.values(self, solution)

    def bound(self) -> "Bound":
        """The line that no plan beats. It is the front as `min_dedication` goes to 0."""
        from matheur.models.scheduling.bound import bound_of

        if not len(self._arrays.cheapest_first):
            raise InputError("nobody can give min_dedication, so there is no bound. Lower it.")
        return bound_of(self._arrays)

    def schedule(self, solution: SchedulingPlan) -> "Schedule":
        from matheur.models.scheduling.schedule import schedule

        return schedule(self, solution)

    def describe(self) -> list[str]:
        counts = f"{len(self.tasks)} tasks, {len(self.employees)} employees"
        return [f"{self.name}: {counts}. A dedication is 0 or at least {self.min_dedication:g}."]

    def default_method(self) -> "Method":
        from matheur.models.scheduling.from_bound import FromBound

        return FromBound()

    @property
    def genes(self) -> "Genes":
        return self.encoding().genes

    def encoding(self) -> "GeneEncoding":
        from matheur.models.scheduling.encoding import dedication_encoding

        return dedication_encoding(self._arrays, repair=True)

    @cached_property
    def _graph(self) -> Precedences:
        names = [each.name for each in self.tasks]
        return precedences(("tasks",), names, [each.predecessors for each in self.tasks])

    @cached_property
    def _arrays(self) -> Arrays:
        return arrays_of(self)
