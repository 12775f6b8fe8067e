"""Plans as crashing levels: a gene counts its activity's modes from the longest.

Their compiled evaluation also serves the exact method.
"""

import math

import numpy as np

from matheur.core.arrays import Array, Floats, Ints
from matheur.heuristics.gene_encoding import GeneEncoding
from matheur.heuristics.genes import Integers
from matheur.models.crashing.arrays import Arrays, Modes
from matheur.models.crashing.measures import Measure
from matheur.models.crashing.problem import CrashingProblem
from matheur.models.precedence import Precedences
from matheur.runtime.jit import kernel

_MOVES = 16
_MAX_WHOLE = 2**53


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
        Integers(0, np.diff(arrays.modes.starts) - 1, moves=_MOVES),
        score,
        solution=lambda genome: arrays.plan(arrays.modes, genome),
        attractiveness=_attractiveness(arrays, (steps / divisors)[1:]),
        is_exact=bool(max(highest.max(), divisors.max()) < _MAX_WHOLE),
    )


@kernel
def levels_of(graph: Precedences, modes: Modes, floors: Ints, choices: Array) -> Ints:
    """For each row of choices, the level of each objective, raised to its floor."""
    levels = np.zeros((len(choices), len(floors)), dtype=np.int64)
    ends = np.zeros(len(graph.order), dtype=np.int64)
    for plan in range(len(choices)):
        for activity in graph.order:
            mode, start = modes.starts[activity] + choices[plan, activity], 0
            for arc in range(graph.starts[activity], graph.starts[activity + 1]):
                start = max(start, ends[graph.predecessors[arc]])
            ends[activity] = start + modes.durations[mode]
            levels[plan, 0] = max(levels[plan, 0], ends[activity])
            for cost in range(1, len(floors)):
                levels[plan, cost] += modes.costs[mode, cost - 1]
        for objective in range(len(floors)):
            levels[plan, objective] = max(levels[plan, objective], floors[objective])
    return levels


def _scale(measure: Measure, offset: int) -> tuple[int, int, int, float]:
    """Whole numbers a, b and c that make (a level + b) / c the value, and the least value."""
    base = offset * measure.unit - (measure.allowance or 0)
    divisor = math.lcm(base.denominator, measure.unit.denominator)
    least = -math.inf if measure.allowance is None else 0
    return int(measure.unit * divisor), int(base * divisor), divisor, least


def _attractiveness(arrays: Arrays, units: Floats) -> Floats:
    """The paper's (4): 1 for the duration, and 1 / (cost + 1) for each cost."""
    sizes = np.diff(arrays.modes.starts)
    priors = np.ones((len(units) + 1, len(sizes), sizes.max()))
    priors[1:, np.arange(sizes.max()) < sizes[:, None]] = 1 / (arrays.modes.costs * units + 1).T
    return priors
