"""Every team of every task of a stage."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Bools, Ints
from matheur.models.allocation.arrays import Arrays
from matheur.models.allocation.simulation import Staffing, new_staffing, staff
from matheur.runtime.jit import kernel


class Teams(NamedTuple):
    """One team a row. Task j has the rows from `first[j]` up to `first[j + 1]`."""

    first: Ints
    members: Ints  # as bits, one for each of the task's candidates
    cost: Ints
    longest: Ints  # the largest share: the time that the task takes if nobody has to queue
    shares: Ints  # by the task's candidates, and 0 for those outside the team

    def of(self, task: int) -> slice:
        return slice(self.first[task], self.first[task + 1])

    @property
    def tasks(self) -> Ints:
        return np.repeat(np.arange(len(self.first) - 1), np.diff(self.first))

    def genes(self, task: int, rows: Ints) -> Bools:
        count = int(self.first[task + 1] - self.first[task]).bit_length()
        return (self.members[rows, None] >> np.arange(count) & 1).astype(np.bool_)


def all_teams(arrays: Arrays) -> Teams:
    counts = np.diff(arrays.first_gene)
    members = np.concatenate([np.arange(1, 2**count) for count in counts])
    first = np.cumsum([0, *(2**counts - 1)])
    shares = np.zeros((len(members), counts.max()), dtype=np.int64)
    teams = Teams(first, members, np.zeros_like(members), np.zeros_like(members), shares)
    _fill(arrays, new_staffing(arrays), teams, np.zeros(len(arrays.employee), dtype=np.bool_))
    return teams


@kernel
def _fill(arrays: Arrays, staffing: Staffing, teams: Teams, genome: Bools) -> None:
    for task in range(len(arrays.release)):
        first = arrays.first_gene[task]
        count = arrays.first_gene[task + 1] - arrays.first_gene[task]
        for row in range(teams.first[task], teams.first[task + 1]):
            for candidate in range(count):
                genome[first + candidate] = teams.members[row] >> candidate & 1
            staff(arrays, staffing, genome, task)
            teams.cost[row], teams.longest[row] = staffing.cost[task], staffing.longest[task]
            slot = first
            for candidate in range(count):
                if genome[first + candidate]:
                    teams.shares[row, candidate] = staffing.shares[slot]
                    slot += 1
