import numpy as np
import pytest

import matheur
from matheur.core.budget import StopReason
from matheur.core.front import Point, Region
from matheur.exact.reporting import anywhere, report


class Senses(matheur.Problem):
    def __init__(self, *senses):
        self.senses = senses

    @property
    def objectives(self):
        return tuple(matheur.Objective(f"f{k}", sense) for k, sense in enumerate(self.senses))

    def evaluate(self, solution):
        return solution


def reported(problem, vectors, regions, previous=None):
    run = matheur.Run(matheur.Budget(), np.random.default_rng(0), previous=previous)
    points = [Point(tuple(each), None, True) for each in vectors]
    return report(problem, run, points, regions, StopReason.TIME_LIMIT)


@pytest.mark.parametrize("count", [2, 3, 4, 5])
def test_a_point_is_proven_when_no_open_region_can_dominate_it(count):
    rng, problem = np.random.default_rng(count), Senses("max", *["min"] * (count - 1))
    signs = np.array([each.sign for each in problem.objectives])

    def dominates(rows, vector):
        return any((row <= vector).all() and (row < vector).any() for row in rows)

    for _ in range(200):
        upper = rng.integers(0, 4, (rng.integers(1, 9), count))
        lower = rng.integers(0, 4, (rng.integers(3), count))
        regions = [Region(tuple(best), (None,) * count) for best in (lower * signs).tolist()]
        outcome = reported(problem, (upper * signs).tolist(), regions)
        assert sorted((x.values, x.proven) for x in outcome.points) == sorted(
            {(tuple(x * signs), not dominates(lower, x)) for x in upper if not dominates(upper, x)}
        )
        is_closed = all((upper <= best).all(axis=1).any() for best in lower)
        assert outcome.status == ("complete" if is_closed else "partial")


def test_only_an_exhausted_search_without_points_is_infeasible():
    problem = Senses("min", "max")
    assert reported(problem, [], []).status == "infeasible"
    stopped = reported(problem, [], [anywhere(problem)])
    assert (stopped.status, stopped.unexplored) == ("partial", (anywhere(problem),))


def test_a_resumed_search_keeps_its_points_and_proofs():
    problem, large = Senses("min", "min"), 2**60
    first = reported(problem, [(1, large + 1), (2, large)], [Region((2, None), (None, None))])
    second = reported(problem, [], [anywhere(problem)], first)
    assert [(x.values[0], x.proven) for x in second.points] == [(1, True), (2, False)]
