import itertools
import math
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest

import matheur
from matheur.exact import kdtree
from matheur.exact.kdtree import ABOVE, BELOW, KdTree
from matheur.exact.local_upper_bounds import LocalUpperBounds
from matheur.exact.multiobjective import MultiobjectiveBoundSets
from tests.oracles import pareto


@pytest.fixture(params=["interpreted", "compiled"])
def tier(request, monkeypatch):
    monkeypatch.setattr(kdtree.TIER, "is_compiled", request.param == "compiled")
    monkeypatch.setattr(kdtree.TIER, "_seconds", -math.inf)
    return request.param


def rows_of(array):
    return sorted(map(tuple, np.asarray(array).tolist()))


def near_a_plane(rng, count, size, side):
    points = rng.integers(0, side, (4000, size))
    return points[abs(points.sum(axis=1) - size * (side - 1) // 2) <= 1][:count]


@pytest.mark.parametrize("size", [1, 2, 4])
def test_the_tree_answers_as_a_list_does(tier, size):
    rng, tree, rows = np.random.default_rng(size), KdTree(size), np.empty((0, size + 1))
    for turn in range(40 if tier == "interpreted" else 600):
        new = np.column_stack([rng.integers(0, 9, (20, size)) + turn // 8, rng.random(20)])
        new[0, 0] = math.inf
        tree.insert(new)
        rows = np.vstack([rows, new])
        corner, sign = rng.integers(0, 9 + turn // 8, size) + 0.0, (BELOW, ABOVE)[turn % 2]
        matches = (sign * rows[:, :-1] <= sign * corner).all(axis=1)
        assert tree.has(corner, sign) == matches.any()
        for column in (0, size):
            best = tree.best(corner, sign, column)
            least = min(sign * rows[matches, column], default=None)
            assert least == (None if best is None else sign * best[column])
        if turn % 7 == 0:
            assert rows_of(tree.pop(corner, sign)) == rows_of(rows[matches])
            rows = rows[~matches]
    assert (len(tree), rows_of(tree.rows())) == (len(rows), rows_of(rows))


@pytest.mark.parametrize(("size", "side"), [(1, 5), (2, 40), (3, 12), (4, 6), (5, 4)])
def test_local_upper_bounds_are_the_maximal_corners_with_no_point_below(tier, size, side):
    rng, grid = np.random.default_rng(size), np.indices((side + 1,) * size).reshape(size, -1).T
    for _ in range(1 if tier == "interpreted" else 20):
        points = near_a_plane(rng, 120, size, side)
        region = LocalUpperBounds(np.full(size, float(side)))
        region.add(points)
        is_free = ~(points[:, None] < grid).all(axis=2).any(axis=0)
        free = set(rows_of(grid[is_free]))
        steps = np.eye(size, dtype=int)
        maximal = [x for x in sorted(free) if free.isdisjoint(rows_of(steps + x))]
        assert rows_of(region.rows()) == maximal


@pytest.mark.parametrize(("size", "side"), [(2, 20), (3, 8), (4, 5), (5, 3)])
def test_every_claim_follows_from_the_solutions_and_proofs_in_any_order(tier, size, side):
    rng, grid = np.random.default_rng(size), np.indices((side + 2,) * size).reshape(size, -1).T - 1
    for _ in range(1 if tier == "interpreted" else 10):
        feasible = near_a_plane(rng, 60, size, side)
        bound_sets, known, proofs = MultiobjectiveBoundSets((matheur.Scale(),) * size), [], []
        for point in feasible.tolist():
            bound_sets.enter(tuple(point), None, 0)
            known.append(point)
            bound = tuple(rng.integers(-1, side + 1, size - 1).tolist())
            within = [x[0] for x in known if np.less_equal(x[1:], bound).all()]
            assert bound_sets.zone_at(bound).limit == min(within, default=math.inf) - 1
            implied = [x[-1] for x in proofs if np.less_equal(bound, x[:-1]).all()]
            assert bound_sets.lower(bound) == max(implied, default=-math.inf)
            optimum = min(feasible[(feasible[:, 1:] <= bound).all(axis=1), 0], default=math.inf)
            proofs.append((*bound, optimum))
            bound_sets.add_proof_row(proofs[-1])
            points = bound_sets.points()
        is_possible = np.ones(len(grid), dtype=bool)
        for *bound, lower in proofs:
            is_possible &= (grid[:, 1:] > bound).any(axis=1) | (grid[:, 0] >= lower)
        possible = grid[is_possible]
        assert sorted(x.values for x in points) == pareto(map(tuple, known))
        for x in points:
            assert x.proven != ((possible <= x.values).all(1) & (possible < x.values).any(1)).any()
        unknown = possible[~(np.array(known)[:, None] <= possible).all(axis=2).any(axis=0)]
        boxes = bound_sets.region.rows()
        assert (unknown[:, None] < boxes).all(axis=2).any(axis=1).all()
        assert all((unknown < box).all(axis=1).any() for box in boxes[np.isfinite(boxes).all(1)])
        assert sorted(bound_sets.largest_bounds(len(boxes) + 1)) == rows_of(boxes[:, 1:] - 1)


def test_the_largest_boxes_come_first(tier):
    region = LocalUpperBounds(np.full(3, 30.0))
    region.add(near_a_plane(np.random.default_rng(0), 100, 3, 30))
    volumes = np.sort((region.rows() + 1).prod(axis=1))[::-1]
    for _ in range(9):
        largest = region.largest(5, np.array([[0.0] * 3, [30.0] * 3]))
    assert (largest + 1).prod(axis=1).tolist() == volumes[:5].tolist()


def test_a_tiny_search_needs_no_compiler():
    code = (
        "import sys, matheur\nfrom tests.exact.test_region import Vectors\n"
        "assert matheur.solve(Vectors(0, 3, size=8)).status == 'complete'\n"
        "assert not matheur.exact.kdtree.TIER.is_compiled"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_level_is_the_nearest_one_in_exact_arithmetic():
    numbers = [1, -1, 2, Fraction(-3, 10), Fraction(7, 4)]
    values = [
        *range(-7, 8),
        0.1,
        -2.5,
        2**70 + 1,
        1e300,
        Fraction(5, 3),
        np.int64(3),
        np.float64(2),
    ]
    for step, offset, value in itertools.product(numbers, [0, *numbers], values):
        level = matheur.Scale(Fraction(step), Fraction(offset)).level(value)
        assert (level, type(level)) == (round((Fraction(value) - offset) / step), int)
