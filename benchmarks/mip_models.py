"""Seeded textbook models with several objectives, as users would write them."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import sparse

from matheur.models.mip.problem import MipProblem

build = MipProblem.from_matrices


def set_covering(rows: int, columns: int, count: int, density: float) -> MipProblem:
    rng = np.random.default_rng(rows)
    matrix = rng.random((rows, columns)) < density
    matrix[range(rows), rng.integers(0, columns, rows)] = True
    return build(rng.integers(1, 101, (count, columns)), matrix, row_lower=1, upper=1)


def generalised_assignment(agents: int, jobs: int, count: int) -> MipProblem:
    """Type C of Martello and Toth."""
    rng = np.random.default_rng(jobs)
    needs = rng.integers(5, 26, (agents, jobs))
    matrix = sparse.vstack([np.tile(np.eye(jobs), agents), sparse.block_diag(list(needs[:, None]))])
    return build(
        rng.integers(10, 51, (count, agents * jobs)),
        matrix,
        row_lower=[*np.ones(jobs), *np.zeros(agents)],
        row_upper=[*np.ones(jobs), *0.9 * needs.sum(axis=1) / agents],
        upper=1,
    )


def multidimensional_knapsack(rows: int, items: int, count: int, copies: int = 1) -> MipProblem:
    rng = np.random.default_rng(items)
    weights, profits = rng.integers(1, 101, (rows, items)), rng.integers(1, 101, (count, items))
    capacities = copies * weights.sum(axis=1) // 2
    return build(profits, weights, senses="max", row_upper=capacities, upper=copies)


def facility_location(sites: int, customers: int, is_split: bool) -> MipProblem:
    """Cost against emissions. Where demand may be split, only the sites emit."""
    rng = np.random.default_rng(customers)
    demands, flows = rng.integers(5, 36, customers), sites * customers
    capacities = rng.integers(20, 60, sites) * demands.sum() // (10 * sites)
    costs = np.hstack([rng.integers(200, 600, (2, sites)), rng.integers(1, 101, (2, flows))])
    costs[1, sites:] *= not is_split
    matrix = sparse.bmat(
        [
            [None, sparse.csr_array(np.tile(np.eye(customers), sites))],
            [-np.diag(capacities), sparse.kron(np.eye(sites), demands[None])],
            [-sparse.kron(np.eye(sites), np.ones((customers, 1))), sparse.eye(flows)],
        ]
    )
    return build(
        costs,
        matrix,
        row_lower=[*np.ones(customers), *np.full(sites + flows, -np.inf)],
        row_upper=[*np.ones(customers), *np.zeros(sites + flows)],
        upper=1,
        integer=np.arange(sites + flows) < (sites if is_split else np.inf),
    )


def lot_sizing(items: int, periods: int, is_whole: bool) -> MipProblem:
    """Cost against the emissions of set-ups, and of stock too if it is in whole units."""
    rng = np.random.default_rng(periods)
    size, demands = items * periods, rng.integers(10, 100, (items, periods))
    remaining = demands[:, ::-1].cumsum(axis=1)[:, ::-1].ravel()
    unit, carry = sparse.eye(size), sparse.kron(np.eye(items), np.eye(periods, k=-1))
    matrix = sparse.bmat(  # production, stock and set-ups
        [
            [unit, carry - unit, None],
            [unit, None, -sparse.diags(remaining.astype(float))],
            [sparse.csr_array(np.tile(np.eye(periods), items)), None, None],
        ]
    )
    ranges = ((1, 6), (1, 4), (100, 500))
    costs = np.hstack([rng.integers(*each, (2, size)) for each in ranges])
    costs[1, : size if is_whole else 2 * size] = 0
    return build(
        costs,
        matrix,
        row_lower=[*demands.ravel(), *np.full(size + periods, -np.inf)],
        row_upper=[*demands.ravel(), *np.zeros(size), *np.full(periods, 100 * items + 150)],
        upper=np.repeat([np.inf, np.inf, 1], size),
        integer=np.repeat([is_whole, is_whole, True], size),
    )


MODELS: dict[str, Callable[[], MipProblem]] = {
    "set covering 40 x 200": partial(set_covering, 40, 200, 2, 0.06),
    "set covering 100 x 500": partial(set_covering, 100, 500, 2, 0.04),
    "set covering 20 x 60, 3 objectives": partial(set_covering, 20, 60, 3, 0.1),
    "generalised assignment 5 x 30": partial(generalised_assignment, 5, 30, 2),
    "generalised assignment 3 x 12, 3 objectives": partial(generalised_assignment, 3, 12, 3),
    "knapsack 5 x 50": partial(multidimensional_knapsack, 5, 50, 2),
    "knapsack 3 x 25, 3 objectives": partial(multidimensional_knapsack, 3, 25, 3),
    "knapsack 3 x 30, 4 copies": partial(multidimensional_knapsack, 3, 30, 2, 4),
    "facility location 8 x 20": partial(facility_location, 8, 20, False),
    "facility location 15 x 30, split": partial(facility_location, 15, 30, True),
    "lot sizing 1 x 20, whole": partial(lot_sizing, 1, 20, True),
    "lot sizing 3 x 10": partial(lot_sizing, 3, 10, False),
}
