"""The nondominated plans so far, in a form that kernels can add to."""

from typing import NamedTuple

import numpy as np

from matheur.core.archive import nondominated
from matheur.core.arrays import Array, Bools, Floats, Ints
from matheur.core.front import Point
from matheur.models.allocation.arrays import Network, in_units
from matheur.runtime.jit import step

_SPARE_ROWS = 256


class Front(NamedTuple):
    """Plans by rising duration. `scores` are rows of coins and ticks."""

    scores: Ints
    genomes: Bools
    found_at: Floats

    def rows(self, rows: Array | slice) -> "Front":
        return Front(self.scores[rows], self.genomes[rows], self.found_at[rows])

    def merged(self, other: "Front") -> "Front":
        both = Front(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))
        return both.rows(best_rows(both.scores))

    def points(self, network: Network, proven_up_to: float = -1) -> tuple[Point, ...]:
        """The plans of a whole problem. Those of up to so many ticks are called proven."""
        values, proven = in_units(self.scores).tolist(), self.scores[:, 1] <= proven_up_to
        return tuple(
            Point(tuple(pair), network.plan(genome), bool(is_proven), float(time))
            for pair, genome, is_proven, time in zip(
                values, self.genomes, proven, self.found_at, strict=True
            )
        )


def best_rows(scores: Ints) -> Ints:
    """The nondominated rows by rising duration. Scores are small enough to be exact as floats."""
    rows = nondominated(scores.astype(np.float64))
    return rows[np.argsort(scores[rows, 1])]


class Staircase(NamedTuple):
    """A front with room to grow. Step i has its genome and its time in row `slots[i]`."""

    size: Ints
    costs: Ints
    durations: Ints
    slots: Ints
    genomes: Bools
    found_at: Floats
    clock: Floats

    @classmethod
    def of(cls, front: Front) -> "Staircase":
        size = len(front.scores)
        spare = size // 2 + _SPARE_ROWS
        costs, durations = (np.pad(column, (0, spare)) for column in front.scores.T)
        genomes = np.pad(front.genomes, ((0, spare), (0, 0)))
        slots, found_at = np.arange(size + spare), np.pad(front.found_at, (0, spare))
        return cls(np.array([size]), costs, durations, slots, genomes, found_at, np.zeros(1))

    def front(self) -> Front:
        size = self.size[0]
        scores, slots = np.column_stack([self.costs, self.durations])[:size], self.slots[:size]
        return Front(scores, self.genomes[slots], self.found_at[slots])

    @property
    def is_full(self) -> bool:
        return bool(self.size[0] == len(self.slots))


@step
def steps_up_to(stairs: Staircase, duration: int) -> int:
    """How many plans take no longer than this."""
    low, high = 0, stairs.size[0]
    while low < high:
        middle = (low + high) >> 1
        if stairs.durations[middle] <= duration:
            low = middle + 1
        else:
            high = middle
    return low


@step
def offer(stairs: Staircase, cost: int, duration: int, genome: Bools) -> None:
    """Keep a plan unless another is as good. The staircase must not be full."""
    costs, durations, slots, size = stairs.costs, stairs.durations, stairs.slots, stairs.size[0]
    place = steps_up_to(stairs, duration)
    if place > 0 and costs[place - 1] <= cost:
        return
    if place > 0 and durations[place - 1] == duration:
        place -= 1
    end = place
    while end < size and costs[end] >= cost:
        end += 1
    # The steps from `end` on move next to `place`. Slots are swapped, so that none is lost.
    shift = place + 1 - end
    for count in range(size - end if shift else 0):
        old = size - 1 - count if shift > 0 else end + count
        costs[old + shift], durations[old + shift] = costs[old], durations[old]
        slots[old + shift], slots[old] = slots[old], slots[old + shift]
    stairs.size[0] += shift
    costs[place], durations[place] = cost, duration
    stairs.found_at[slots[place]] = stairs.clock[0]
    for gene in range(len(genome)):
        stairs.genomes[slots[place], gene] = genome[gene]
