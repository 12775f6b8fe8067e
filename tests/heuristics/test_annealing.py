import math

import numpy as np
import pytest

from matheur.heuristics.annealing import cooled, tolerated_rise
from matheur.heuristics.biobjective import insert, new_archive, thin


def filled(archive, points):
    for number, point in enumerate(points):
        if (slot := insert(archive, *point)) >= 0:
            archive.solutions[slot] = number
            thin(archive)
    return archive.values.tolist(), archive.solutions[archive.used_slots, 0].tolist()


def test_a_rise_is_accepted_with_the_metropolis_probability():
    draws = (np.arange(10_000) + 0.5) / 10_000
    assert (tolerated_rise(2.0, draws) >= 3).mean() == pytest.approx(math.exp(-1.5), abs=1e-4)
    assert (tolerated_rise(0.0, draws) == 0).all()


def test_cooling_is_geometric():
    assert [cooled(8, 0.25, progress) for progress in (0, 0.5, 1, 2)] == [8, 4, 2, 0.5]


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("base", [0, 2**60])
def test_the_archive_keeps_the_first_solution_of_each_nondominated_point(seed, base):
    first, noise = np.random.default_rng(seed).integers(30, size=(2, 200))
    points = (base + np.column_stack([first, 30 - first + noise // 3])).tolist()
    front = sorted(
        [x, y]
        for x, y in set(map(tuple, points))
        if not any(a <= x and b <= y and (a, b) != (x, y) for a, b in points)
    )
    assert filled(new_archive(40, 1, int), points) == (front, list(map(points.index, front)))


def test_a_full_archive_drops_the_inner_point_of_least_hypervolume():
    points = [(0, 10), (10, 0), (1, 9), (3, 3)]  # the inner ones alone cover 2 and 42
    assert filled(new_archive(4, 1, int), points) == ([[0, 10], [3, 3], [10, 0]], [0, 3, 1])


def test_rounding_noise_makes_no_point():
    points = [(1.0, 5.0), (1 - 1e-12, 5 + 1e-12), (1 + 1e-12, 4.0), (2.0, 4 - 1e-12)]
    assert filled(new_archive(9, 1, int, tolerance=1e-9), points)[1] == [2]
