"""The nondominated solutions that a heuristic has met."""

import moocore
import numpy as np

from matheur.core.arrays import Array, Floats


class Archive:
    """Genomes with their minimised values, and the second at which each was found.

    Of several genomes with equal values, the first one stays.
    """

    def __init__(self) -> None:
        self.genomes: Array = np.empty((0, 0))
        self.values: Floats = np.empty((0, 0))
        self.found_at: Floats = np.empty(0)

    def __len__(self) -> int:
        return len(self.values)

    def add(self, genomes: Array, values: Floats, now: float) -> None:
        """Take in a batch of feasible genomes, one a row."""
        if len(values) == 0:
            return
        found_at = np.full(len(values), now)
        if len(self):
            genomes = np.concatenate([self.genomes, genomes])
            values = np.concatenate([self.values, values])
            found_at = np.concatenate([self.found_at, found_at])
        keep = moocore.is_nondominated(values, keep_weakly=False)
        self.genomes, self.values, self.found_at = genomes[keep], values[keep], found_at[keep]
