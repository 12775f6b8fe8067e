"""The input of an epsilon-constraint sweep."""

from collections.abc import Callable
from dataclasses import dataclass, field

from matheur.core.problem import Problem
from matheur.exact.biobjective import BiobjectiveBoundSets
from matheur.exact.incumbents import IncumbentSource
from matheur.exact.zone import ObjectiveSpace, Subproblem


@dataclass(frozen=True)
class Sweep:
    """A `Search` of two objectives, from the best first objective to the worst.

    One that is to `spread` starts with the payoff table, and then works on the widest gap.
    """

    problem: Problem
    space: ObjectiveSpace
    make_engine: Callable[[], Subproblem]
    incumbents: IncumbentSource | None = None
    cutoff: float | None = None
    spread: bool = False
    evidence: set[str] = field(default_factory=set)

    def new_bound_sets(self) -> BiobjectiveBoundSets:
        return BiobjectiveBoundSets(self.space, self.cutoff)
