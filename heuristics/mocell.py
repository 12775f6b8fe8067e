"""MOCell (Nebro, Durillo, Luna, Dorronsoro and Alba, 2009)."""

import math
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from matheur.core.arrays import Floats, Ints
from matheur.heuristics.breeding import Breeder, Genetic, tournament
from matheur.heuristics.search import Search, merge, select
from matheur.heuristics.selection import beats, crowded_order, leaders
from matheur.io.fields import Within
from matheur.runtime.jit import kernel


@dataclass(frozen=True, kw_only=True)
class MOCell(Genetic):
    """A cellular genetic algorithm: members lie on a torus, and mate with an archive.

    One parent comes from the cell and its eight neighbours, and one from the `archive` best
    members so far. All cells breed at once, and their children replace members in turn.
    """

    name = "mocell"

    archive: Annotated[int, Within(2)] = 100

    def explore(self, search: Search) -> None:
        rng, around = search.rng, neighbourhoods(self.population)
        grid = elite = search.sample(self.population)
        breeder = Breeder(search, self.crossover, self.mutation)
        cells = np.arange(self.population)[:, None]
        for _ in search.generations():
            elite = select(elite, leaders(elite, self.archive))
            order = crowded_order(grid)
            rivals = around[cells, rng.integers(around.shape[1], size=(self.population, 2))]
            mothers = grid.genomes[order[np.argsort(order)[rivals].min(axis=1)]]
            winners = tournament(len(elite.genomes), self.population, rng)
            fathers = elite.genomes[crowded_order(elite)[winners]]
            children = search.evaluate(breeder.mate(mothers, fathers)[::2].copy())
            both, elite = merge(grid, children), merge(elite, children)
            places = np.argsort(crowded_order(both))
            grid = select(both, replace_cells(both.values, both.violations, places, around))


def neighbourhoods(size: int) -> Ints:
    """Each cell and the eight around it, on the squarest torus with `size` cells."""
    height = max(rows for rows in range(1, math.isqrt(size) + 1) if size % rows == 0)
    torus = np.arange(size).reshape(height, -1)
    shifts = [(down, right) for down in (0, -1, 1) for right in (0, -1, 1)]
    return np.column_stack([np.roll(torus, shift, axis=(0, 1)).ravel() for shift in shifts])


@kernel
def replace_cells(values: Floats, violations: Floats, places: Ints, around: Ints) -> Ints:
    """The member of each cell after replacement. The children's rows follow the cells'.

    A child replaces a resident that it dominates. If neither dominates, it replaces the worst
    member of the neighbourhood, by `places`, if it is better.
    """
    residents = np.arange(len(around))
    for child in range(len(around), len(values)):
        cell = worst = child - len(around)
        if beats(values, violations, child, residents[cell]):
            residents[cell] = child
        elif not beats(values, violations, residents[cell], child):
            for other in around[cell]:
                if places[residents[other]] > places[residents[worst]]:
                    worst = other
            if places[child] < places[residents[worst]]:
                residents[worst] = child
    return residents
