"""Plans as crashing levels: a gene counts its activity's modes from the longest."""

import math

import numpy as np

from matheur.core.arrays import Array, Floats
from matheur.heuristics.gene_encoding import GeneEncoding
from matheur.heuristics.genes import Integers
from matheur.models.crashing.arrays import Arrays
from matheur.models.crashing.evaluation import levels_of
from matheur.models.crashing.measures import Measure
from matheur.models.crashing.problem import CrashingProblem

_MOVES = 16
_MAX_WHOLE = 2**53


def genes_of(problem: CrashingProblem) -> Integers:
    return Integers(0, np.diff(problem._arrays.modes.starts) - 1, moves=_MOVES)


def crashing_encoding(problem: CrashingProblem) -> GeneEncoding:
    arrays = problem._arrays
    scales = map(_scale, arrays.measures, arrays.offsets)
    steps, bases, divisors, least = np.array(list(scales), dtype=np.float64).T

    def score(genomes: Array) -> tuple[Floats, Floats]:
        levels = levels_of(arrays.graph, arrays.modes, arrays.floors, genomes)
        return np.maximum((levels * steps + bases) / divisors, least), np.zeros(len(genomes))

    # Whole numbers that floats hold, divided once, give the referee's values to the last bit.
    highest = np.append(arrays.modes.longest.sum(), arrays.modes.dearest) * steps + np.abs(bases)
    return GeneEncoding(
        genes_of(problem),
        score,
        solution=lambda genome: arrays.plan(arrays.modes, genome),
        attractiveness=_attractiveness(arrays, (steps / divisors)[1:]),
        is_exact=bool(max(highest.max(), divisors.max()) < _MAX_WHOLE),
    )


def _scale(measure: Measure, offset: int) -> tuple[int, int, int, float]:
    """Whole numbers a, b and c that make (a level + b) / c the value, and the least value."""
    base = offset * measure.unit - (measure.allowance or 0)
    divisor = math.lcm(base.denominator, measure.unit.denominator)
    least = -math.inf if measure.allowance is None else 0
    return int(measure.unit * divisor), int(base * divisor), divisor, least


def _attractiveness(arrays: Arrays, units: Floats) -> Floats:
    """The paper's (4): 1 for the duration, and 1 / (cost + 1) for each cost."""
    sizes = np.diff(arrays.modes.starts)
    liking = np.ones((len(units) + 1, len(sizes), sizes.max()))
    liking[1:, np.arange(sizes.max()) < sizes[:, None]] = 1 / (arrays.modes.costs * units + 1).T
    return liking
