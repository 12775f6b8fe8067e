"""Choosing a point. Each answer is a row of the front, counted from 0, as in `result.points`.

Objectives are first scaled to the front's own ranges. `bounds` are the worst allowed values: a
list with None for no bound or, for a result, a dictionary by the objectives' names.
"""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from matheur.assess.fronts import Front, Senses, normalise, to_minimise, vector
from matheur.core.arrays import Floats, Ints
from matheur.core.checks import check_choice, check_number
from matheur.core.dominance import nondominated
from matheur.core.errors import InputError
from matheur.core.result import Result

Bounds: TypeAlias = Sequence[float | None] | Mapping[str, float] | None

# Scores of equally good points differ by rounding alone.
_TIE = 1e-12


def within(front: Front, bounds: Bounds, *, maximise: Senses = None) -> list[int]:
    """The rows that are nowhere worse than the bounds."""
    (points,), signs = to_minimise([front], maximise)
    if isinstance(bounds, Mapping):
        if not isinstance(front, Result):
            raise InputError("an array has no names. Give one bound, or None, for each objective.")
        names = [each.name for each in front.objectives]
        for name in bounds:
            check_choice("the bounded objective", name, names)
        bounds = [bounds.get(name) for name in names]
    if bounds is None or not len(points):
        return list(range(len(points)))
    if len(bounds) != len(signs):
        raise InputError(f"bounds is {bounds!r}. Give {len(signs)}, with None for no bound.")
    for bound in bounds:
        if bound is not None:
            check_number("a bound", bound, -math.inf)
    limits = [math.inf if x is None else x * sign for x, sign in zip(bounds, signs, strict=True)]
    return [int(row) for row in np.flatnonzero((points <= limits).all(axis=1))]


def best_weighted(
    front: Front, weights: ArrayLike, *, bounds: Bounds = None, maximise: Senses = None
) -> int:
    """The point with the best weighted sum."""
    rows, scaled = _candidates(front, bounds, maximise)
    return _least(scaled @ _weights(weights, scaled.shape[1]), rows, scaled)


def compromise(
    front: Front,
    weights: ArrayLike = 1,
    *,
    norm: float = math.inf,
    bounds: Bounds = None,
    maximise: Senses = None,
) -> int:
    """The point nearest to the ideal one: by its worst weighted shortfall, or in another norm."""
    check_number("norm", norm, 1)
    rows, scaled = _candidates(front, bounds, maximise)
    distances = np.linalg.norm(scaled * _weights(weights, scaled.shape[1]), ord=norm, axis=1)
    return _least(distances, rows, scaled)


def knee(front: Front, *, bounds: Bounds = None, maximise: Senses = None) -> int:
    """The point that bulges furthest towards the ideal from the plane through the extremes.

    If the extremes span no such plane, all objectives weigh the same. Of points that bulge
    equally, as on a straight front, the most balanced is taken.
    """
    rows, scaled = _candidates(front, bounds, maximise)
    scaled = normalise(scaled)
    extremes, normal = scaled[scaled.argmax(axis=0)], np.ones(scaled.shape[1])
    if np.linalg.matrix_rank(extremes) == len(normal):
        solved = np.linalg.solve(extremes, normal)
        normal = solved if (solved > 0).all() else normal
    return _least(scaled @ normal, rows, scaled)


def _candidates(front: Front, bounds: Bounds, maximise: Senses) -> tuple[Ints, Floats]:
    """The nondominated rows within the bounds, and their values in the whole front's ranges."""
    (points,), _ = to_minimise([front], maximise)
    best = nondominated(points)
    rows = np.intersect1d(best, within(front, bounds, maximise=maximise)).astype(np.int64)
    if not len(rows):
        cause = "no point is within the bounds. Loosen one." if len(points) else "it is empty."
        raise InputError(f"nothing can be chosen from the front: {cause}")
    return rows, normalise(points[rows], points[best])


def _weights(given: ArrayLike, size: int) -> Floats:
    weights = vector("weights", given, size)
    if (weights < 0).any() or not weights.any():
        raise InputError(f"weights is {given!r}. Give none below 0, and at least one above.")
    return weights / weights.sum()  # type: ignore[no-any-return]


def _least(scores: Floats, rows: Ints, scaled: Floats) -> int:
    balance = np.where(scores <= scores.min() + _TIE, (scaled**2).sum(axis=1), np.inf)
    return int(rows[balance.argmin()])
