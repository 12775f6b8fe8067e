"""Empirical attainment functions (Grunert da Fonseca, Fonseca and Hall, 2001)."""

import math
from collections.abc import Sequence

import moocore
import numpy as np

from matheur.assess.fronts import Front, Senses, to_minimise
from matheur.assess.indicators import is_attained
from matheur.assess.segments import segments_of
from matheur.core.arrays import Floats
from matheur.core.checks import check_count, check_number


def attainment(runs: Sequence[Front], goals: Front, *, maximise: Senses = None) -> Floats:
    """For each goal, the share of the runs that have a point at least as good."""
    check_count("the number of runs", len(runs), 1)
    (targets, *fronts), signs = to_minimise([goals, *runs], maximise)
    pairs = zip(fronts, runs, strict=True)
    shares: Floats = np.mean([is_attained(x, targets, segments_of(y, signs)) for x, y in pairs], 0)
    return shares


def attainment_surface(
    runs: Sequence[Front], percent: float = 50, *, maximise: Senses = None
) -> Floats:
    """The best goals that at least `percent` of the runs attain, and at least one run."""
    check_count("the number of runs", len(runs), 1)
    check_number("percent", percent, 0, 100)
    fronts, signs = to_minimise(runs, maximise)
    level = max(math.ceil(round(percent * len(fronts) / 100, 9)), 1)
    fronts = [front for front in fronts if len(front)]
    if level > len(fronts):
        return np.empty((0, len(signs)))
    check_count("the number of objectives of an attainment surface", len(signs), 2, 3)
    sets = np.repeat(np.arange(len(fronts)), [len(front) for front in fronts])
    # Half a run below the level, so that no rounding can tip it to the next.
    share = 100 * (level - 0.5) / len(fronts)
    corners: Floats = moocore.eaf(np.concatenate(fronts), sets, percentiles=[share])[:, :-1]
    return corners[np.lexsort(corners.T[::-1])] * signs
