"""Tiny continuous and mixed models, and their fronts from all vertices of all integer parts."""

import itertools

import numpy as np
import pytest

import matheur

CONTINUOUS = 3


def tiny_arrays(seed, integers=3, count=2, continuous=CONTINUOUS):
    """Small whole numbers make ties, level and upright pieces, and chains that overlap."""
    rng = np.random.default_rng(seed)
    size, most = continuous + integers, rng.choice([1, 2, 9])
    costs = rng.integers(-most, most + 1, (count, size))
    costs[:, continuous:] *= rng.choice([1, 3])
    costs[:, 0] = [1, -1, 1, -1][:count]  # so that each objective is continuous
    senses = rng.choice(["min", "max"], count)
    costs[1] -= costs[0] * (rng.random(size) < 0.5) * (np.arange(size) > 0)
    matrix = rng.integers(-most, most + 1, (3, size))
    upper = np.append(rng.choice([0.5, 1, 3], continuous), rng.choice([1, 1, 2], integers))
    sides = matrix @ np.rint(upper * rng.random(size)) + rng.integers(0, most + 1, 3)
    units = rng.choice([1, 1, 1, 0.01, 1 / 3, 1e4, 1e7], count)
    return {
        "costs": costs * (units * np.where(senses == "min", 1, -1))[:, None],
        "matrix": matrix,
        "senses": senses.tolist(),
        "constants": (units * rng.choice([0, 7, -1000], count)).tolist(),
        "row_lower": [-np.inf, -np.inf, sides[2] - rng.choice([0, 2, 9])],
        "row_upper": sides,
        "upper": upper,
        "integer": np.arange(size) >= continuous,
    }


def signs_of(arrays):
    return np.where(np.array(arrays["senses"]) == "min", 1, -1)


def units_of(arrays):
    """What turns values into minimised small numbers, once the constants are taken off."""
    return signs_of(arrays) * np.abs(arrays["costs"][:, 0])


def plain(arrays, values):
    return (np.asarray(values, float) - arrays["constants"]) / units_of(arrays)


def vertices_by_part(arrays):
    """For each feasible integer part, the plain values at all vertices of its polytope."""
    is_integer, matrix, upper = arrays["integer"], arrays["matrix"], arrays["upper"]
    free = int((~is_integer).sum())
    rows = np.vstack([matrix, -matrix, np.eye(free, len(upper)), -np.eye(free, len(upper))])
    sides = np.concatenate(
        [arrays["row_upper"], np.negative(arrays["row_lower"]), upper[:free], np.zeros(free)]
    )
    rows, sides = rows[np.isfinite(sides)], sides[np.isfinite(sides)]
    bases = np.array(list(itertools.combinations(range(len(rows)), free)))
    bases = bases[np.abs(np.linalg.det(rows[bases][:, :, :free])) > 1e-6]
    for part in itertools.product(*(range(int(most) + 1) for most in upper[free:])):
        rest = sides - rows[:, free:] @ np.array(part, float)
        vectors = np.linalg.solve(rows[bases][:, :, :free], rest[bases][..., None])[..., 0]
        vectors = vectors[(vectors @ rows[:, :free].T <= rest + 1e-9).all(axis=1)]
        if len(vectors):
            whole = np.hstack([vectors, np.tile(part, (len(vectors), 1))])
            yield np.unique((whole @ arrays["costs"].T / units_of(arrays)).round(11), axis=0)


def all_chords(arrays):
    """Between any two vertices of a part. They include the edges of its front."""
    pairs = (itertools.combinations_with_replacement(x, 2) for x in vertices_by_part(arrays))
    return np.array(list(itertools.chain(*pairs))).reshape(-1, 2, 2)


def height(chords, x):
    """The least second objective on any chord, with the first at most x."""
    (x0, y0), (x1, y1) = np.moveaxis(chords[chords[:, 0, 0] <= x], 0, -1)
    shares = np.where(x1 > x, (x - x0) / np.maximum(x1 - x0, 1e-300), 1)
    return np.minimum(y0, y0 + shares * (y1 - y0)).min(initial=np.inf)


def pieces_of(arrays, result):
    ends = [each.values for each in result.segments] + [2 * [x.values] for x in result.points]
    return plain(arrays, np.reshape(ends, (-1, 2, 2)))


def is_dominated(chords, point):
    x, y = point
    return height(chords, x + 1e-8) < y - 1e-5 or height(chords, x - 1e-5) < y + 1e-8


def places(chords, pieces):
    """Around each vertex and each end, and between them."""
    xs = np.unique(np.append(chords[..., 0], pieces[..., 0]))
    xs = xs[np.diff(xs, prepend=-np.inf) > 1e-6]
    return np.concatenate([xs - 1e-5, xs + 1e-7, (xs[1:] + xs[:-1]) / 2])


def check_claims(arrays, problem, result):
    """What is called proven is on the true front, which is within `max_error`."""
    matheur.verify(problem, result)
    chords, pieces = all_chords(arrays), pieces_of(arrays, result)
    for point in (each for each in result.points if each.proven):
        assert not is_dominated(chords, plain(arrays, point.values))
    for segment in (each for each in result.segments if each.proven):
        for share in (0.001, 0.3, 0.5, 0.999):
            assert not is_dominated(chords, plain(arrays, segment.at(share).values))
    if result.max_error is not None:
        vertices = chords.reshape(-1, 2)
        ideal = vertices.min(axis=0)
        nadir = [vertices[vertices[:, 1 - k] < ideal[1 - k] + 1e-9, k].min() for k in (0, 1)]
        shift = result.max_error * (nadir - ideal)
        for x in places(chords, pieces):
            assert height(pieces, x + shift[0] + 1e-9) <= height(chords, x) + shift[1] + 1e-5


def check_front(arrays, problem, result):
    chords, pieces = all_chords(arrays), pieces_of(arrays, result)
    assert result.status == ("complete" if len(chords) else "infeasible"), result.message
    check_claims(arrays, problem, result)
    for x in places(chords, pieces):
        assert height(pieces, x) == pytest.approx(height(chords, x), abs=1e-6)
    for segment in result.segments:
        ends = plain(arrays, segment.values)
        assert tuple(is_dominated(chords, end) for end in ends) == segment.open
