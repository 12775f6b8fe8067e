"""The running metrics of Deb and Jain (2002)."""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from matheur.assess.fronts import Front, Senses, needed, normalise, to_minimise
from matheur.core.arrays import Floats, Ints
from matheur.core.checks import check_count
from matheur.core.errors import InputError
from matheur.core.result import Result

# The worth of a cell, by whether it is filled and by how many of its two neighbours are.
_WORTH = ((0.0, 0.5, 0.75), (0.75, 0.67, 1.0))
_MAX_CELLS = 100


class Course(NamedTuple):
    """The metrics at each snapshot of a run. Convergence is divided by its largest value."""

    evaluations: Ints
    convergence: Floats
    diversity: Floats


def convergence(front: Front, reference: Front, *, maximise: Senses = None) -> float:
    """The mean distance to the nearest reference point, in the reference's ranges. 0 is best."""
    points, targets = _normalised(front, reference, maximise)
    return float(np.mean(KDTree(targets).query(points)[0])) if len(points) else math.inf


def diversity(
    front: Front, reference: Front, *, divisions: int | None = None, maximise: Senses = None
) -> float:
    """How evenly the front fills the grid cells that the reference fills: from 0 to 1, the best.

    The grid spans the reference in all objectives but the last, with `divisions` for each. By
    default it has about as many cells as the reference has points, and at most 100.
    """
    points, targets = _normalised(front, reference, maximise)
    axes = max(targets.shape[1] - 1, 1)
    if divisions is None:
        divisions = round(min(len(targets), _MAX_CELLS) ** (1 / axes))
    check_count("divisions", divisions, 1)
    wanted = _cells(targets[:, :axes], divisions)
    filled = _cells(points[:, :axes], divisions) & wanted
    mine, least, most = (_grid_score(each, wanted, divisions) for each in (filled, set(), wanted))
    return max((mine - least) / (most - least), 0.0)


def running_metrics(result: Result, reference: Front | None = None) -> Course:
    """Both metrics through a run with `history`, against a reference or the run's last front."""
    if not result.details.get("history"):
        raise InputError("the result has no history. Run the method with history=1000, say.")
    (targets, _), signs = to_minimise([result if reference is None else reference, result], None)
    snapshots = result.details["history"]
    fronts = [np.reshape(each["values"], (-1, len(signs))) * signs for each in snapshots]
    distances = np.array([convergence(front, targets) for front in fronts])
    return Course(
        np.array([each["evaluations"] for each in snapshots]),
        distances / (distances[np.isfinite(distances)].max(initial=0) or 1),
        np.array([diversity(front, targets) for front in fronts]),
    )


def _normalised(front: Front, reference: Front, maximise: Senses) -> tuple[Floats, Floats]:
    (points, targets), _ = to_minimise([front, reference], maximise)
    return normalise(points, needed(targets)), normalise(targets)


def _cells(shares: Floats, divisions: int) -> set[tuple[int, ...]]:
    inside = shares[((shares >= 0) & (shares <= 1)).all(axis=1)]
    return set(map(tuple, np.minimum(inside * divisions, divisions - 1).astype(int).tolist()))


def _grid_score(
    filled: set[tuple[int, ...]], wanted: set[tuple[int, ...]], divisions: int
) -> float:
    """The neighbourhood scores of the wanted cells on each axis. Outside the grid is filled."""
    scores = []
    for cell in wanted:
        for axis, place in enumerate(cell):
            beside = [(*cell[:axis], x, *cell[axis + 1 :]) for x in (place - 1, place + 1)]
            count = sum(not 0 <= x[axis] < divisions or x in filled for x in beside)
            scores.append(_WORTH[cell in filled][count])
    return math.fsum(scores)
