"""Seeded integer models for the tree, and ways to put it under strain."""

import itertools
from contextlib import contextmanager
from unittest import mock

import numpy as np

from matheur.models.mip.effort import Allowance
from matheur.models.mip.problem import MipProblem
from matheur.solvers.tree import solver as tree
from tests.mip.cases import front_of

EXACT = "on no solver's tolerances"


def tree_case(seed):
    """2 to 5 objectives. A third are degenerate, and a third have numbers up to 1e13."""
    rng = np.random.default_rng(seed)
    count, size, rows = 2 + seed % 4, rng.integers(2, 9), rng.integers(1, 6)
    lower = rng.choice([0, 0, 0, -2, 1], size)
    upper = lower + rng.choice([0, 1, 1, 1, 2, 4 if size < 7 else 1], size)
    most = 2 if seed % 3 == 0 else 30
    matrix, costs = (rng.integers(-most // 2, most, (each, size)) for each in (rows, count))
    matrix *= rng.random(matrix.shape) < 0.8
    if seed % 3 == 0:
        matrix[-1], costs[:, -1] = matrix[0], costs[:, 0]
    if seed % 3 == 1:
        for table in (matrix, costs):
            factors = 10 ** rng.integers(0, 13, (len(table), 1))
            table += factors * rng.integers(-1, 3, table.shape) * (rng.random(table.shape) < 0.6)
    vectors = np.array(list(itertools.product(*map(range, lower, upper + 1))))
    activities = vectors @ matrix.T
    near = activities[rng.integers(len(vectors))] + (rng.random(rows) < 0.05)
    kinds = rng.choice(["<", ">", "=", "range"], rows, p=[0.4, 0.3, 0.1, 0.2])
    row_lower = np.where(kinds == "<", -np.inf, near - (kinds == "range") * most)
    row_upper = np.where(kinds == ">", np.inf, near + (kinds == "range") * most)
    senses = rng.choice(["min", "max"], count).tolist()
    values = vectors[((activities >= row_lower) & (activities <= row_upper)).all(axis=1)] @ costs.T
    bounds = {"row_lower": row_lower, "row_upper": row_upper, "lower": lower, "upper": upper}
    problem = MipProblem.from_matrices(costs, matrix, senses=senses, **bounds)
    return problem, front_of(np.unique(values, axis=0).tolist(), senses)


def tree_alone():
    return mock.patch.object(Allowance, "seconds", lambda _: np.inf)


def cores_only():
    return mock.patch.object(tree, "_MAX_ROOT_ENTRIES", 0)


@contextmanager
def noisy_tableaus(amount):
    """Pause the kernel after each pivot, and disturb the tableau and the values of its node."""
    call, rng = tree.TIER.call, np.random.default_rng(0)

    def disturbed(function, model, stack, space, until):
        status = call(function, model, stack, space, until)
        depth = space.state[0]["depth"]
        first, _, offset, rows, columns = stack.shapes[depth]
        entries = stack.tableaus[offset : offset + rows * columns]
        values = stack.slots[depth]["value"][first : stack.fixed.shape[1]]
        for array in (entries, values):
            array += amount * rng.normal(size=len(array)) * (np.abs(array) + 0.01)
        return status

    with (
        mock.patch.object(tree, "_SLICES", (1, 1)),
        mock.patch.object(tree.TIER, "call", disturbed),
    ):
        yield
