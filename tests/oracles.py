"""Answers by definition, for checking fronts."""

import numpy as np


def pareto(vectors):
    """The distinct nondominated vectors, all minimised, in ascending order."""
    front = []
    for vector in sorted(set(map(tuple, vectors))):
        if not any(all(a <= b for a, b in zip(kept, vector, strict=True)) for kept in front):
            front.append(vector)
    return front


def values_of(result):
    return [tuple(point.values) for point in result.points]


def true_error(result, front):
    """The least share of the front's ranges within which a returned point covers each true one."""
    signs = [objective.sign for objective in result.objectives]
    rows = np.array([*values_of(result), *map(tuple, front)], dtype=object)
    mine, true = np.split((rows - rows[0]).astype(float) * signs, [len(result.points)])
    return ((mine[:, None] - true) / np.maximum(np.ptp(true, axis=0), 1e-9)).max(2).min(0).max()


def assert_honest(result, front):
    """Whatever a result claims must be true of the real front, however the run ended."""
    assert {tuple(point.values) for point in result.points if point.proven} <= set(front)
    assert result.status != "infeasible" or not front
    if result.status == "complete":
        assert sorted(values_of(result)) == sorted(front)
    if result.status == "partial":
        assert result.max_error is None or result.max_error >= true_error(result, front)
        signs = [objective.sign for objective in result.objectives]
        for vector in set(front) - set(values_of(result)):
            assert any(_holds(region, vector, signs) for region in result.unexplored), vector


def _holds(region, vector, signs):
    return all(
        (best is None or sign * best <= sign * x) and (worst is None or sign * x <= sign * worst)
        for best, worst, x, sign in zip(region.best, region.worst, vector, signs, strict=True)
    )
