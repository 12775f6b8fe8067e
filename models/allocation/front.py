"""Nondominated plans, and their form as the archive that kernels add to."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Bools, Floats, Ints
from matheur.core.dominance import nondominated
from matheur.core.front import Point
from matheur.heuristics.biobjective import Archive2D, insert, new_archive
from matheur.models.allocation.arrays import Network, in_units
from matheur.runtime.jit import inlined

_SPARE_ROWS = 256


class Front(NamedTuple):
    """Plans by rising duration. `scores` are rows of coins and ticks."""

    scores: Ints
    genomes: Bools
    found_at: Floats

    @classmethod
    def of(cls, archive: Archive2D) -> "Front":
        slots = archive.used_slots
        return cls(archive.values[:, ::-1], archive.solutions[slots], archive.found_at[slots])

    def archive(self) -> Archive2D:
        """These plans with room for more. The first value is the duration, the second the cost."""
        size, width = self.genomes.shape
        archive = new_archive(size + size // 2 + _SPARE_ROWS, width, np.bool_)
        archive.size[0], (archive.second[:size], archive.first[:size]) = size, self.scores.T
        archive.solutions[:size], archive.found_at[:size] = self.genomes, self.found_at
        return archive

    def rows(self, rows: Array | slice) -> "Front":
        return Front(self.scores[rows], self.genomes[rows], self.found_at[rows])

    def joined(self, other: "Front") -> "Front":
        return Front(*(np.concatenate(pair) for pair in zip(self, other, strict=True)))

    def best(self) -> "Front":
        return self.rows(best_rows(self.scores))

    def points(self, network: Network) -> tuple[Point, ...]:
        """The plans of a whole problem."""
        rows = zip(in_units(self.scores).tolist(), self.genomes, self.found_at, strict=True)
        return tuple(Point(tuple(x), network.plan(genes), False, float(t)) for x, genes, t in rows)


def best_rows(scores: Ints) -> Ints:
    """The nondominated rows by rising duration. Scores are small enough to be exact as floats."""
    rows = nondominated(scores.astype(np.float64))
    return rows[np.argsort(scores[rows, 1])]


@inlined
def offer(archive: Archive2D, cost: int, duration: int, genome: Bools) -> None:
    """Keep a plan unless another is as good. The archive must not be full."""
    slot = insert(archive, duration, cost)
    for gene in range(len(genome) if slot >= 0 else 0):
        archive.solutions[slot, gene] = genome[gene]
