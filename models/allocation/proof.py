"""The exact front of one stage, proven in bands from the shortest duration up."""

from collections.abc import Callable, Mapping
from typing import Any, Self

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.events import Progress
from matheur.core.method import Run
from matheur.models.allocation.arrays import Arrays
from matheur.models.allocation.bounds import Chains, bounds_of, chains_of
from matheur.models.allocation.duals import capacity_duals_for
from matheur.models.allocation.front import Front
from matheur.models.allocation.simulation import score
from matheur.models.allocation.teams import Teams, all_teams
from matheur.models.allocation.tree import branch, new_tree

_BANDS, _LEAST_STEPS_PER_BAND = 32, 4
_TEAMS_PER_CALL = 10_000_000
_MAX_NODES_PER_CALL = 100_000


class Proof:
    """Each plan of up to `proven_up_to` ticks is in the archive, or no better than one there."""

    def __init__(self, arrays: Arrays, known: Front, run: Run, proven_up_to: int = 0) -> None:
        self._arrays, self._run = arrays, run
        self.archive, self.proven_up_to = known.archive(), proven_up_to

    @classmethod
    def restored(cls, arrays: Arrays, state: Mapping[str, Any], run: Run) -> Self:
        """Raises `ValueError` for an unsound `state`. Its plans are simulated again."""
        packed = np.array([list(bytes.fromhex(each)) for each in state["genomes"]], np.uint8)
        genomes = np.unpackbits(packed, axis=1, count=len(arrays.employee)) > 0
        if not np.logical_or.reduceat(genomes, arrays.first_gene[:-1], axis=1).all():
            raise ValueError("a team is empty")
        known = Front(score(arrays, genomes), genomes, np.zeros(len(genomes)))
        return cls(arrays, known.best(), run, int(state["proven_up_to"]))

    def state(self) -> dict[str, Any]:
        packed = np.packbits(Front.of(self.archive).genomes, axis=1)
        return {"proven_up_to": self.proven_up_to, "genomes": [x.tobytes().hex() for x in packed]}

    def complete(self, after_band: Callable[[], None]) -> None:
        """Prove the whole front, or raise `BudgetSpentError`."""
        arrays, teams = self._arrays, all_teams(self._arrays)
        chains = chains_of(arrays, teams)
        rows = np.lexsort((teams.cost, teams.tasks))[teams.first[:-1], None]
        cheapest = np.hstack([teams.genes(task, row) for task, row in enumerate(rows)])
        # Nothing is cheaper than the last point now, so no slower plan needs a look.
        last = Front(score(arrays, cheapest), cheapest, np.array([self._run.budget.elapsed]))
        self.archive = Front.of(self.archive).joined(last).best().archive()
        while True:
            durations = self.archive.first[: self.archive.size[0]]
            proven = int(np.searchsorted(durations, self.proven_up_to, side="right"))
            if proven == len(durations):
                return
            width = max(len(durations) // _BANDS, _LEAST_STEPS_PER_BAND)
            self._prove_band(teams, chains, proven, min(proven + width, len(durations)) - 1)
            after_band()

    def _prove_band(self, teams: Teams, chains: Chains, first: int, last: int) -> None:
        arrays, budget = self._arrays, self._run.budget
        top = int(self.archive.first[last])
        bounds = bounds_of(arrays, teams, chains, top, self._duals(teams, first, last))
        tree = new_tree(arrays, bounds, self.proven_up_to)
        batch = min(_TEAMS_PER_CALL // len(teams.cost) + 1, _MAX_NODES_PER_CALL)
        while tree.depth[0] >= 0:
            budget.check()
            if self.archive.is_full:
                self.archive = Front.of(self.archive).archive()
            self.archive.clock[0] = budget.elapsed
            nodes = int(min(batch, budget.evaluations_left))
            budget.spend(branch(arrays, bounds, self.archive, tree, nodes))
            points = int(self.archive.size[0])
            self._run.emit(Progress(points, first, evaluations=budget.evaluations))
        self.proven_up_to = top

    def _duals(self, teams: Teams, first: int, last: int) -> tuple[Floats, Floats]:
        """The multipliers of each relaxation, for the band between two points."""
        arrays, costs, durations = self._arrays, self.archive.second, self.archive.first
        if arrays.is_sum:
            first = max(first - 1, 0)
            slope = (costs[first] - costs[last]) / (durations[last] - durations[first] + 1)
            time_duals = slope * np.array([1, 0.4, 2.5, 0.1, 10])
            return np.zeros((len(time_duals), arrays.num_employees)), time_duals
        middle = int(durations[first] + durations[last]) // 2
        capacity_duals = capacity_duals_for(arrays, teams, middle, self._run.budget)
        factors = np.array([1, 0] if capacity_duals.any() else [0])
        return np.outer(factors, capacity_duals), np.zeros(len(factors))
