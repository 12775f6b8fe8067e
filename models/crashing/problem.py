"""Activity crashing: the discrete time-cost trade-off problem (Doerner et al., 2008).

Activity j takes one mode m(j), with the duration d(j, m) and the costs c(k, j, m), and starts at
s(j) >= 0. For each precedence i -> j, s(i) + d(i, m(i)) <= s(j). Minimise the duration, which is
the largest s(j) + d(j, m(j)), and for each cost k the sum of c(k, j, m(j)). With a due date or a
budget, the objective is the excess over it.
"""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from matheur.core.front import Objective, Values
from matheur.io.fields import Amount
from matheur.models.crashing import referee
from matheur.models.crashing.arrays import Arrays
from matheur.models.crashing.data import Activity, CrashingPlan
from matheur.models.crashing.measures import DIGITS, Measure, measure
from matheur.models.crashing.validation import validate
from matheur.models.plain import PlainProblem
from matheur.models.precedence import Precedences, precedences

if TYPE_CHECKING:
    from matheur.core.method import Method
    from matheur.core.schedule import Schedule
    from matheur.heuristics.gene_encoding import GeneEncoding
    from matheur.heuristics.genes import Genes


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class CrashingProblem(PlainProblem):
    """Choose a mode for each activity, to minimise the project's duration and each of `costs`.

    With a `due_date`, the first objective is the tardiness. For a cost that has one of the
    `budgets`, it is the excess over that. `notes` are shown at the start of a run.
    """

    kind = "crashing"
    solution_type = CrashingPlan

    costs: Sequence[str]
    activities: Sequence[Activity]
    due_date: Amount | None = None
    budgets: Mapping[str, float] = field(default_factory=dict)
    name: str = "crashing"
    notes: str = ""

    def _validate(self) -> None:
        validate(self)
        _ = self._graph

    @property
    def objectives(self) -> tuple[Objective, ...]:
        time = "duration" if self.due_date is None else "tardiness"
        costs = (f"{name}_excess" if name in self.budgets else name for name in self.costs)
        return tuple(map(Objective, (time, *costs)))

    def evaluate(self, solution: CrashingPlan) -> Values:
        return referee.values(self, solution)

    def fingerprint(self) -> str:
        # From the numbers, so that notes, the names of modes and spelt-out zeros do not count.
        names = [each.name for each in self.objectives], [x.name for x in self.activities]
        numbers = [(each.counts, str(each.unit), str(each.allowance)) for each in self._measures]
        return hashlib.sha256(json.dumps([names, self._graph.arcs(), numbers]).encode()).hexdigest()

    def options(self) -> Mapping[str, Any]:
        # Keys of a JSON file, and keywords for the formats that have no place for them.
        given = {"due_date": self.due_date, "budgets": dict(self.budgets) or None}
        return {name: value for name, value in given.items() if value is not None}

    def schedule(self, solution: CrashingPlan) -> "Schedule":
        from matheur.models.crashing.schedule import schedule

        return schedule(self, solution)

    def describe(self) -> list[str]:
        choices = sum(len(each.modes) > 1 for each in self.activities)
        size = f"{len(self.activities)} activities, {choices} with a choice of modes"
        lines = [f"{self.name}: {size}.", *self.notes.splitlines()]
        for name, each in zip(("duration", *self.costs), self._measures, strict=True):
            if each.is_rounded:
                lines.append(f"{name!r} is rounded, so that its totals have {DIGITS} digits.")
        return lines

    def default_method(self) -> "Method":
        from matheur.models.crashing.labelling import Labelling

        return Labelling()

    @property
    def genes(self) -> "Genes":
        return self.encoding().genes

    def encoding(self) -> "GeneEncoding":
        from matheur.models.crashing.encoding import crashing_encoding

        return crashing_encoding(self)

    @cached_property
    def _graph(self) -> Precedences:
        names = [each.name for each in self.activities]
        return precedences(("activities",), names, [x.predecessors for x in self.activities])

    @cached_property
    def _measures(self) -> tuple[Measure, ...]:
        modes = [each.modes for each in self.activities]
        time = measure([[mode.duration for mode in row] for row in modes], self.due_date)
        costs = (
            measure([[x.costs.get(name, 0) for x in row] for row in modes], self.budgets.get(name))
            for name in self.costs
        )
        return time, *costs

    @cached_property
    def _arrays(self) -> Arrays:
        return Arrays([each.name for each in self.activities], self._graph, self._measures)
