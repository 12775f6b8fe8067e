"""Small random models, and their fronts by enumeration."""

import itertools
from fractions import Fraction

import numpy as np

from matheur.models.mip.problem import MipProblem
from tests.oracles import pareto

SOLVERS = ("scip", "highs")


def random_arrays(seed, count=2, size=6, large=0):
    """Integer variables of mixed ranges, mixed senses, and a row of each kind."""
    rng = np.random.default_rng(seed)
    lower = rng.choice([0, 0, 0, -1], size)
    upper = lower + rng.choice([1, 1, 2], size)
    matrix = rng.integers(-3, 10, (3, size))
    matrix[2] = rng.integers(-1, 2, size) * (seed % 2)
    costs = rng.integers(-9, 10, (count, size))
    if large:
        costs = costs // 3 + large * rng.integers(-1, 3, (count, size))
        matrix[0] += large * rng.integers(0, 2, size)
    activity = matrix @ rng.integers(lower, upper + 1)
    return {
        "costs": costs,
        "matrix": matrix,
        "senses": rng.choice(["min", "max"], count).tolist(),
        "constants": rng.integers(-50, 50, count).tolist(),
        "row_lower": [-np.inf, activity[1] - 9, activity[2]],
        "row_upper": [activity[0] + 3, activity[1] + 9, activity[2]],
        "lower": lower,
        "upper": upper,
    }


def feasible_vectors(arrays):
    ranges = map(range, arrays["lower"], arrays["upper"] + 1)
    vectors = np.array(list(itertools.product(*ranges)))
    activity = vectors @ arrays["matrix"].T
    holds = (activity >= arrays["row_lower"]) & (activity <= arrays["row_upper"])
    return vectors[holds.all(axis=1)]


def front_of(values, senses):
    signs = [1 if sense == "min" else -1 for sense in senses]

    def flipped(vector):
        return tuple(sign * value for sign, value in zip(signs, vector, strict=True))

    return [flipped(vector) for vector in pareto(map(flipped, values))]


def random_case(seed, count=2, size=6, large=0):
    arrays = random_arrays(seed, count, size, large)
    values = feasible_vectors(arrays) @ arrays["costs"].T + arrays["constants"]
    return MipProblem.from_matrices(**arrays), front_of(values.tolist(), arrays["senses"])


def mixed_case(seed, count=2, place=0, large=0):
    """Objective `place` also pays a third of y, which is at least 0 and each of two sums."""
    arrays = random_arrays(seed, count, large=large)
    sums = np.random.default_rng(seed).integers(-4, 9, (2, 6))
    sign = 1 if arrays["senses"][place] == "min" else -1
    values = []
    for vector in feasible_vectors(arrays):
        values.append((arrays["costs"] @ vector + arrays["constants"]).tolist())
        values[-1][place] += sign * Fraction(max(0, *(sums @ vector).tolist()), 21)
    extra = np.zeros((count, 1))
    extra[place] = sign / 3
    arrays |= {
        "costs": np.hstack([arrays["costs"], extra]),
        "matrix": np.block([[arrays["matrix"], np.zeros((3, 1))], [sums, np.full((2, 1), -7)]]),
        "row_lower": [*arrays["row_lower"], -np.inf, -np.inf],
        "row_upper": [*arrays["row_upper"], 0, 0],
        "lower": [*arrays["lower"], 0],
        "upper": [*arrays["upper"], np.inf],
        "integer": [True] * 6 + [False],
    }
    return MipProblem.from_matrices(**arrays), np.array(front_of(values, arrays["senses"]), float)


def market_split(rows=6):
    """A model that no solver finishes in minutes (Cornuejols and Dawande, 1999)."""
    rng = np.random.default_rng(0)
    matrix = rng.integers(0, 100, (rows, 10 * rows))
    sides = matrix.sum(axis=1) // 2
    costs = rng.integers(1, 100, (2, 10 * rows))
    return MipProblem.from_matrices(costs, matrix, row_lower=sides, row_upper=sides, upper=1)
