"""Choosing a point. `choose` gives the point itself, which may lie inside a segment. The others
give a row of the front, counted from 0, as in `result.points`.

Objectives are first scaled to the front's own ranges. `bounds` are the worst allowed values: a
list with None for no bound or, for a result, a dictionary by the objectives' names.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from matheur.assess.fronts import Front, Senses, normalise, to_minimise, vector
from matheur.assess.segments import segments_of
from matheur.core.arrays import Floats, Ints
from matheur.core.checks import check_choice, check_number
from matheur.core.dominance import nondominated
from matheur.core.errors import InputError
from matheur.core.front import Point
from matheur.core.result import Result

Bounds: TypeAlias = Sequence[float | None] | Mapping[str, float] | None

# Scores of equally good points differ by rounding alone.
_TIE = 1e-12
_SEARCH_STEPS = 100  # each drops a third of a segment

RULES = ("compromise", "knee", "weighted")


def choose(
    result: Result,
    rule: str = "compromise",
    weights: ArrayLike | None = None,
    *,
    norm: float = math.inf,
    bounds: Bounds = None,
) -> Point:
    """The point of a result, or the place on one of its segments, that a rule picks.

    Args:
        rule: "compromise", "knee" or "weighted", as `compromise`, `knee` and `best_weighted` do.
        weights: One an objective. By default they are equal.
        norm: The distance that a compromise minimises.
        bounds: The worst allowed values, as a list or by the objectives' names.

    Returns:
        The values and their solution.
    """
    check_choice("rule", rule, RULES)
    check_number("norm", norm, 1)
    if not isinstance(result, Result):
        raise InputError("choose() needs a result. For an array, use compromise() or knee().")
    if rule == "knee" and weights is not None:
        raise InputError("the knee has no weights. Leave them out.")
    weights = 1 if weights is None else weights
    if result.segments:
        # A linear score is least at an end. Of a segment that ties, the most balanced place wins.
        shares, order = (_weights(weights, 2), norm) if rule == "compromise" else (1, 2)
        places = _places(result, bounds, lambda x: np.linalg.norm(x * shares, order, 1), rule)
        result = replace(result, points=(*result.points, *places), segments=())
    if rule == "knee":
        return result.points[knee(result, bounds=bounds)]
    if rule == "weighted":
        return result.points[best_weighted(result, weights, bounds=bounds)]
    return result.points[compromise(result, weights, norm=norm, bounds=bounds)]


def within(front: Front, bounds: Bounds, *, maximise: Senses = None) -> list[int]:
    """The rows that are nowhere worse than the bounds."""
    (points,), signs = to_minimise([_listed(front)], maximise)
    if not len(points):
        return []
    return [int(row) for row in np.flatnonzero((points <= _limits(front, bounds, signs)).all(1))]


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
    (points,), _ = to_minimise([_listed(front)], maximise)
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


def _listed(front: Front) -> Front:
    return replace(front, segments=()) if isinstance(front, Result) else front


def _limits(front: Front, bounds: Bounds, signs: Floats) -> Floats:
    """The bounds on the minimised objectives."""
    if isinstance(bounds, Mapping):
        if not isinstance(front, Result):
            raise InputError("an array has no names. Give one bound, or None, for each objective.")
        names = [each.name for each in front.objectives]
        for name in bounds:
            check_choice("the bounded objective", name, names)
        bounds = [bounds.get(name) for name in names]
    bounds = [None] * len(signs) if bounds is None else bounds
    if len(bounds) != len(signs):
        raise InputError(f"bounds is {bounds!r}. Give {len(signs)}, with None for no bound.")
    for bound in bounds:
        if bound is not None:
            check_number("a bound", bound, -math.inf)
    limits = [math.inf if x is None else x * sign for x, sign in zip(bounds, signs, strict=True)]
    return np.array(limits)


def _places(
    result: Result, bounds: Bounds, distance: Callable[[Floats], Floats], rule: str
) -> list[Point]:
    """Where the bounds cut each segment, and where a convex distance to the ideal is least."""
    (points,), signs = to_minimise([_listed(result)], None)
    limits, ends = _limits(result, bounds, signs), segments_of(result, signs)
    starts, steps = ends[:, 0], ends[:, 1] - ends[:, 0]
    with np.errstate(all="ignore"):
        cuts = (limits - starts) / steps
    first, last = np.fmax(cuts[:, 1], 0), np.fmin(cuts[:, 0], 1)
    rows = np.flatnonzero(first <= last)
    starts, steps, first, last = starts[rows], steps[rows], first[rows], last[rows]

    def values(shares: Floats) -> Floats:
        return np.minimum(starts + shares[:, None] * steps, limits)  # against rounding

    frame = np.concatenate([points, values(first), values(last)])
    frame = frame[(frame <= limits).all(axis=1)] if rule == "knee" else frame
    frame = frame[nondominated(frame)]
    low, high = first, last
    for _ in range(_SEARCH_STEPS if len(rows) else 0):
        left, right = (2 * low + high) / 3, (low + 2 * high) / 3
        at_left, at_right = (distance(normalise(values(x), frame)) for x in (left, right))
        is_left = at_left < at_right
        low, high = np.where(is_left, low, left), np.where(is_left, right, high)
    # What the search leaves a hair from an end is that end, which may be open.
    inner = np.where(np.minimum(low - first, last - low) < 1e-7, first, low)
    return [
        replace(result.segments[row].at(float(share)), values=tuple(place.tolist()))
        for shares in (first, last, inner)
        for row, share, place in zip(rows, shares, values(shares) * signs, strict=True)
        if 0 < share < 1
    ]
