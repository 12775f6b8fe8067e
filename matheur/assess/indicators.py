"""Quality indicators, in the units that they are given: `normalise` first if scales differ.

Hypervolumes, and what a front covers, take segments as they are. The others take places on them.
"""

import math
from collections.abc import Callable

import moocore
import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from matheur.assess.fronts import Front, Senses, needed, to_minimise, vector
from matheur.assess.segments import ACCURACY, dominated_area, envelope, segments_of
from matheur.core.arrays import Bools, Floats
from matheur.core.errors import InputError

_PAIRS_AT_ONCE = 1_000_000
_MAX_OBJECTIVES = 31  # of moocore


def hypervolume(front: Front, point: ArrayLike, *, maximise: Senses = None) -> float:
    """The volume that the front dominates, up to a reference `point`. Larger is better."""
    (points,), signs = to_minimise([front], maximise)
    if not len(points):
        return 0.0
    return _volume(points, segments_of(front, signs), vector("point", point, len(signs)) * signs)


def relative_hypervolume(
    front: Front, reference: Front, point: ArrayLike, *, maximise: Senses = None
) -> float:
    """The hypervolume of the reference front minus that of the front. Smaller is better."""
    mine, best = _volumes(front, reference, point, maximise)
    return best - mine


def hypervolume_ratio(
    front: Front, reference: Front, point: ArrayLike, *, maximise: Senses = None
) -> float:
    """The front's share of the hypervolume of the reference front. 1 is best."""
    mine, best = _volumes(front, reference, point, maximise)
    if best == 0:
        raise InputError("the reference front has no volume. Give a point beyond its worst values.")
    return mine / best


def epsilon_additive(front: Front, reference: Front, *, maximise: Senses = None) -> float:
    """The least shift after which the front weakly dominates the reference. 0 is best."""
    return _distance(moocore.epsilon_additive, front, reference, maximise)


def epsilon_multiplicative(front: Front, reference: Front, *, maximise: Senses = None) -> float:
    """The least factor by which the front must improve to cover the reference. 1 is best."""
    (points, targets), signs = to_minimise([front, reference], maximise)
    points, targets = points * signs, needed(targets) * signs
    if (points <= 0).any() or (targets <= 0).any():
        raise InputError("a factor needs values above 0. Use normalise(..., onto=(1, 2)) first.")
    return math.exp(epsilon_additive(np.log(points) * signs, np.log(targets) * signs))


def igd(front: Front, reference: Front, *, maximise: Senses = None) -> float:
    """The mean distance from a reference point to the nearest point of the front. 0 is best."""
    return _distance(moocore.igd, front, reference, maximise)


def igd_plus(front: Front, reference: Front, *, maximise: Senses = None) -> float:
    """As `igd`, but counting only the objectives in which the front is worse. 0 is best."""
    return _distance(moocore.igd_plus, front, reference, maximise)


def spacing(front: Front) -> float:
    """Schott's standard deviation of the Manhattan distances to the nearest other point.

    0 is an even spread, and what fewer than two points get.
    """
    (points,), _ = to_minimise([front], None)
    if len(points) < 2:
        return 0.0
    distances, _ = KDTree(points).query(points, k=[2], p=1)
    return float(np.std(distances, ddof=1))


def mean_range(front: Front) -> float:
    """The width of the front, averaged over the objectives. Larger is better."""
    (points,), _ = to_minimise([front], None)
    return float(np.ptp(points, axis=0).mean()) if len(points) else 0.0


def coverage(front: Front, other: Front, *, maximise: Senses = None) -> float:
    """The share of the other front that this one dominates or equals. All of an empty one."""
    (points, targets), signs = to_minimise([front, other], maximise)
    is_covered = is_attained(points, targets, segments_of(front, signs))
    return float(is_covered.mean()) if len(targets) else 1.0


def is_attained(points: Floats, goals: Floats, segments: Floats) -> Bools:
    """For each goal, whether a point, or a place on a segment, is nowhere worse when minimising."""
    if points.shape[1] == 2:
        first, second = (goals + ACCURACY * np.ptp(points, axis=0) if len(segments) else goals).T
        is_reached: Bools = envelope(points, segments, first) <= second
        return is_reached
    parts = np.array_split(goals, 1 + len(points) * len(goals) // _PAIRS_AT_ONCE)
    columns = np.ascontiguousarray(points.T)[:, None, :]
    return np.concatenate([np.any((columns <= part.T[:, :, None]).all(0), 1) for part in parts])


def _volume(points: Floats, segments: Floats, corner: Floats) -> float:
    if len(segments):
        return dominated_area(points, segments, corner)
    if len(corner) > _MAX_OBJECTIVES:
        raise InputError(f"the hypervolume takes up to {_MAX_OBJECTIVES} objectives. Use fewer.")
    inside = points[(points < corner).all(axis=1)]
    return float(moocore.hypervolume(inside, ref=corner)) if len(inside) else 0.0


def _volumes(front: Front, reference: Front, point: ArrayLike, maximise: Senses) -> list[float]:
    fronts, signs = to_minimise([front, reference], maximise)
    corner = vector("point", point, len(signs)) * signs
    pairs = zip(fronts, (front, reference), strict=True)
    return [_volume(points, segments_of(given, signs), corner) for points, given in pairs]


def _distance(
    measure: Callable[..., float], front: Front, reference: Front, maximise: Senses
) -> float:
    (points, targets), _ = to_minimise([front, reference], maximise)
    needed(targets)
    if len(points) == 0:
        return math.inf
    if points.shape[1] == 1:
        # moocore needs two objectives. A copy leaves a shift as it is, and zeros a distance.
        second = [1, 1] if measure is moocore.epsilon_additive else [1, 0]
        points, targets = points * second, targets * second
    return float(measure(points, targets))
