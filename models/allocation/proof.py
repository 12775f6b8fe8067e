"""The exact front of one stage, proven in bands from the shortest duration up."""

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.events import Progress
from matheur.core.method import Run
from matheur.models.allocation.arrays import Arrays
from matheur.models.allocation.bounds import bounds_of, chains_of
from matheur.models.allocation.front import Front
from matheur.models.allocation.prices import wages_for
from matheur.models.allocation.simulation import score
from matheur.models.allocation.teams import all_teams
from matheur.models.allocation.tree import branch, new_tree

_BANDS, _LEAST_STEPS_PER_BAND = 32, 4
_TEAMS_PER_CALL = 10_000_000
_MAX_NODES_PER_CALL = 100_000


class Proof:
    """Each plan of up to `proven_up_to` ticks is in the archive, or no better than one there."""

    def __init__(self, arrays: Arrays, known: Front, run: Run) -> None:
        self._arrays, self._run = arrays, run
        self._teams = teams = all_teams(arrays)
        self._chains = chains_of(arrays, teams)
        cheapest = np.hstack(
            [
                teams.genes(
                    task, teams.first[task] + teams.cost[teams.of(task)].argmin(0, keepdims=True)
                )
                for task in range(len(arrays.release))
            ]
        )
        # Nothing is cheaper than the last step now, so no slower plan needs a look.
        last = Front(score(arrays, cheapest), cheapest, np.array([run.budget.elapsed]))
        self.archive = known.merged(last).archive()
        self.proven_up_to = 0

    def complete(self) -> None:
        """Prove the whole front, or raise `BudgetSpentError`."""
        while True:
            durations = self.archive.first[: self.archive.size[0]]
            proven = int(np.searchsorted(durations, self.proven_up_to, side="right"))
            if proven == len(durations):
                return
            width = max(len(durations) // _BANDS, _LEAST_STEPS_PER_BAND)
            self._prove_band(proven, min(proven + width, len(durations)) - 1)

    def _prove_band(self, first: int, last: int) -> None:
        arrays, teams, budget = self._arrays, self._teams, self._run.budget
        top = int(self.archive.first[last])
        bounds = bounds_of(arrays, teams, self._chains, top, *self._prices(first, last))
        tree = new_tree(arrays, bounds, self.proven_up_to)
        lot = min(_TEAMS_PER_CALL // len(teams.cost) + 1, _MAX_NODES_PER_CALL)
        while tree.depth[0] >= 0:
            budget.check()
            if self.archive.is_full:
                self.archive = Front.of(self.archive).archive()
            self.archive.clock[0] = budget.elapsed
            nodes = int(min(lot, budget.evaluations_left))
            budget.spend(branch(arrays, bounds, self.archive, tree, nodes))
            self._run.emit(
                Progress(int(self.archive.size[0]), first, evaluations=budget.evaluations)
            )
        self.proven_up_to = top

    def _prices(self, first: int, last: int) -> tuple[Floats, Floats]:
        """The wages and the price of each relaxation, for the band between two steps."""
        arrays, costs, durations = self._arrays, self.archive.second, self.archive.first
        if arrays.is_sum:
            first = max(first - 1, 0)
            slope = (costs[first] - costs[last]) / (durations[last] - durations[first] + 1)
            prices = slope * np.array([1, 0.4, 2.5, 0.1, 10])
            return np.zeros((len(prices), arrays.num_employees)), prices
        middle = int(durations[first] + durations[last]) // 2
        wages = wages_for(arrays, self._teams, middle, self._run.budget)
        factors = np.array([1, 0] if wages.any() else [0])
        return np.outer(factors, wages), np.zeros(len(factors))
