"""A problem that is a list of value pairs, with an engine that reads the list."""

import os
import time
from fractions import Fraction
from pathlib import Path

import numpy as np

import matheur
from matheur.solvers import gateway


class Listed(matheur.Problem):
    """Solution i has the levels `pairs[i]`. Solves below `trap` make their process die once."""

    def __init__(self, pairs, signs=(1, 1), offsets=(0, 0), delay=0.0, trap=None, log=None):
        self.pairs, self.signs, self.offsets = pairs, signs, offsets
        self.delay, self.trap, self.log = delay, trap, log

    @classmethod
    def random(cls, seed, size=40, **options):
        rng = np.random.default_rng(seed)
        first = rng.integers(20, 50, size)
        second = 60 - first + rng.integers(0, 8, size)
        return cls(list(zip(first.tolist(), second.tolist(), strict=True)), **options)

    @property
    def objectives(self):
        return tuple(
            matheur.Objective(name, "min" if sign > 0 else "max")
            for name, sign in zip("ab", self.signs, strict=True)
        )

    def evaluate(self, solution):
        if not 0 <= solution < len(self.pairs):
            raise matheur.InvalidSolutionError("it is not in the list")
        terms = zip(self.pairs[solution], self.signs, self.offsets, strict=True)
        return tuple(offset + sign * level for level, sign, offset in terms)

    def fingerprint(self):
        return str(self.pairs)

    def objective_space(self):
        pairs = zip(self.signs, self.offsets, strict=True)
        scales = tuple(matheur.Scale(Fraction(sign), Fraction(offset)) for sign, offset in pairs)
        return matheur.ObjectiveSpace(scales, floor=0)

    def subproblem(self):
        return self

    def minimise(self, zone, run):
        time.sleep(self.delay)
        if self.log is not None:
            with Path(self.log).open("a") as log:
                log.write(f"{os.getpid()} {zone.bound}\n")
        if self.trap is not None and zone.bound < 25 and not Path(self.trap).exists():
            Path(self.trap).touch()
            os._exit(1)
        best = gateway.call("the list", lambda: self._best(zone.bound), run.budget)
        if best is not None:
            zone.offer(best)
        zone.close()

    def _best(self, bound):
        # Of tied optima, the worst in the second objective: the hardest case for the driver.
        within = [i for i, (_, second) in enumerate(self.pairs) if second <= bound]
        return min(within, key=lambda i: (self.pairs[i][0], -self.pairs[i][1]), default=None)
