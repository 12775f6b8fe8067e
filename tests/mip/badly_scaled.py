"""Seeded models with a big-M, unrounded data or unbounded integers, and their fronts.

Each front comes from enumeration, with the continuous variables in closed form.
"""

import itertools
from fractions import Fraction

import numpy as np

from matheur.models.mip.problem import MipProblem
from tests.oracles import pareto

build = MipProblem.from_matrices


def big_m(rng):
    return float(10 ** rng.integers(3, 10) if rng.random() < 0.7 else 10 ** rng.uniform(3, 9))


def numbers(rng, low, high, size):
    """Whole numbers, unrounded ones, or those of float32."""
    values = rng.uniform(low, high, size)
    return (values.round(), values, values.astype(np.float32).astype(float))[rng.integers(3)]


def bits(size):
    return np.array(list(itertools.product((0, 1), repeat=size)))


def jobs(rng, size=None):
    """Weighted completion time against the weight of late jobs, on one machine."""
    size, big = size or int(rng.integers(3, 6)), big_m(rng)
    is_whole = rng.random() < 0.3
    times = rng.integers(2, 30, size) if is_whole else numbers(rng, 2, 30, size)
    due = rng.integers(10, times.sum() + 10, size) + (0 if is_whole else 0.37)
    weights, penalties = rng.integers(1, 10, (2, size))
    pairs = list(itertools.combinations(range(size), 2))
    unit = np.eye(2 * size + len(pairs))
    end, late, before = unit[:size], unit[size : 2 * size], unit[2 * size :]
    rows = [(end[j] - big * late[j], due[j]) for j in range(size)]
    for (i, j), first in zip(pairs, before, strict=True):
        rows.append((end[i] - end[j] + big * first, big - times[j]))
        rows.append((end[j] - end[i] - big * first, -times[i]))
    values = []
    for order in map(list, itertools.permutations(range(size))):
        ends = np.cumsum(times[order])
        values.append((weights[order] @ ends, penalties[order] @ (ends > due[order])))
    problem = build(
        [weights @ end, penalties @ late],
        [row for row, _ in rows],
        row_upper=[side for _, side in rows],
        lower=times @ end,
        upper=np.where(end.any(axis=0), np.inf if rng.random() < 0.7 else big, 1),
        integer=~end.any(axis=0) | is_whole,
    )
    return problem, values


def fixed_charges(rng):
    """Open sites to serve customers: the cost against the sites' emissions, and their number."""
    sites, customers, big = int(rng.integers(3, 7)), int(rng.integers(2, 5)), big_m(rng)
    fixed, emissions = numbers(rng, 20, 200, sites), numbers(rng, 1, 50, sites)
    costs, demands = numbers(rng, 1, 30, (sites, customers)), rng.integers(1, 20, customers)
    # Some write the link as flow / M <= open.
    link = np.hstack([-big * np.eye(sites), np.kron(np.eye(sites), np.ones(customers))])
    link /= big if rng.random() < 0.25 else 1
    serve = np.hstack([np.zeros((customers, sites)), np.tile(np.eye(customers), sites)])
    count, flows = int(rng.integers(2, 4)), np.zeros(sites * customers)
    objectives = [[*fixed, *costs.ravel()], [*emissions, *flows], [*np.ones(sites), *flows]]
    values = [
        (fixed @ y + costs[y > 0].min(axis=0) @ demands, emissions @ y, y.sum())[:count]
        for y in bits(sites)[1:]
    ]
    problem = build(
        objectives[:count],
        np.vstack([link, serve]),
        row_lower=[*[-np.inf] * sites, *demands],
        row_upper=[*[0] * sites, *(demands if rng.random() < 0.3 else [np.inf] * customers)],
        upper=[*[1] * sites, *(flows + np.inf)],
        integer=[*[True] * sites, *(flows + (rng.random() < 0.3))],
    )
    return problem, values


def assignment(rng):
    """Distances between places, of which those along a grid tie but for the noise of floats."""
    size, count = int(rng.integers(3, 6)), int(rng.integers(2, 4))
    places = rng.uniform(0, 10.0 ** rng.integers(-2, 6), (count, 2, size, 2))
    is_grid = rng.random() < 0.4
    if not is_grid and rng.random() < 0.5:
        places = places.astype(np.float32)
    offsets = places[:, 0, :, None] - places[:, 1, None]
    costs = np.linalg.norm(offsets, 1 if is_grid else 2, axis=-1).astype(float)
    if is_grid:
        exact = np.vectorize(Fraction)(places)
        exact = np.abs(exact[:, 0, :, None] - exact[:, 1, None]).sum(axis=-1)
    values = [
        tuple((exact if is_grid else costs)[:, range(size), order].sum(axis=1))
        for order in itertools.permutations(range(size))
    ]
    rows = np.vstack([np.kron(np.eye(size), np.ones(size)), np.kron(np.ones(size), np.eye(size))])
    return build(costs.reshape(count, -1), rows, row_lower=1, row_upper=1, upper=1), values


def covering(rng):
    """Unrounded costs and weights, in any unit."""
    size, count = int(rng.integers(5, 9)), int(rng.integers(2, 4))
    costs = np.array(
        [numbers(rng, 1, 99, size) * 10.0 ** rng.integers(-4, 5) for _ in range(count)]
    )
    weights = rng.uniform(1, 50, (2, size)) * 10.0 ** rng.integers(-9, 6)
    needs = weights.sum(axis=1) * rng.uniform(0.2, 0.6)
    chosen = bits(size)
    values = chosen[(chosen @ weights.T >= needs).all(axis=1)] @ costs.T
    return build(costs, weights, row_lower=needs, upper=1), values.tolist()


def unbounded_integers(rng):
    size, count = int(rng.integers(2, 5)), int(rng.integers(2, 4))
    costs = rng.integers(0, 4, (count, size)) * rng.integers(0, 2, (count, size))
    matrix, needs = rng.integers(1, 6, (2, size)), rng.integers(3, 10, 2)
    # A unit beyond the largest need covers nothing new.
    chosen = np.array(list(itertools.product(range(needs.max() + 1), repeat=size)))
    values = chosen[(chosen @ matrix.T >= needs).all(axis=1)] @ costs.T
    return build(costs, matrix, row_lower=needs), np.unique(values, axis=0).tolist()


KINDS = (jobs, fixed_charges, assignment, covering, unbounded_integers)


def badly_scaled_case(seed):
    problem, values = KINDS[seed % len(KINDS)](np.random.default_rng(seed))
    # Twelve digits drop the noise of the sums above.
    rounded = {tuple(float(f"{float(value):.12g}") for value in each) for each in values}
    return problem, np.array(pareto(rounded))


def judge(result, front):
    """Whether the result is the whole front, and whether all that it claims is true."""
    is_near = np.isclose(result.values[:, None], front, rtol=1e-8, atol=0).all(axis=2)
    is_whole = len(result.points) == len(front) and bool(is_near.any(axis=0).all())
    is_proven = np.array([point.proven for point in result.points], dtype=bool)
    is_settled = result.status in ("complete", "infeasible")
    return is_whole, is_near[is_proven].any(axis=1).all() and (is_whole or not is_settled)
