"""The cheapest plan that can be put together from known routes. It proves nothing."""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array

from matheur.core.arrays import Floats
from matheur.core.budget import Budget
from matheur.cuts.network import Network
from matheur.models.routing.search.pool import Column
from matheur.solvers.highs import HighsMip
from matheur.solvers.highs_session import NoOptimumError
from matheur.solvers.lp import LinearProgram
from matheur.solvers.program import Program

_MAX_COLUMNS = 300
# About so many iterations of the annealing take as long as one of the simplex method.
_EVALUATIONS_PER_PIVOT = 25
_MIP_OPTIONS = {"mip_max_nodes": 30, "mip_heuristic_effort": 0.05}


def cheapest_partition(
    network: Network, columns: Sequence[Column], known: int, routes: int, budget: Budget
) -> list[Column] | None:
    """Routes that serve everyone once for less than `known`, a plan with that many `routes`."""
    # The depot's row counts the routes. A relaxation with fewer routes than the known plan is
    # mostly far from any whole plan.
    lower, upper = np.ones((2, len(network.demand)))
    lower[0], upper[0] = routes, network.max_routes
    rows = np.concatenate([part for each in columns for part in ([0], each.stops)])
    starts = np.cumsum([0, *(len(each.stops) + 1 for each in columns)])
    matrix = csr_array((np.ones(len(rows)), rows, starts), shape=(len(columns), len(lower)))
    costs = np.array([each.travel for each in columns], dtype=np.float64)
    lp = LinearProgram()
    lp.add_rows(lower, upper)
    lp.add_columns(costs, matrix)
    try:
        value, shares, _ = lp.solve(budget)
        budget.spend(_EVALUATIONS_PER_PIVOT * max(lp.iterations, 1))
        if (gap := known - 0.5 - value) < 0:
            return None
        if (np.abs(shares - shares.round()) > 1e-6).any():
            reduced_costs = lp.reduced_costs
            best = np.argsort(reduced_costs - shares, kind="stable")[: _MAX_COLUMNS + len(lower)]
            best = best[reduced_costs[best] <= gap]
            columns = [columns[index] for index in best.tolist()]
            bounds = np.zeros(len(best)), np.full(len(best), np.inf)
            program = Program(
                matrix[best].T.tocsr(), lower, upper, *bounds, np.ones(len(best), bool)
            )
            shares = _whole_shares(program, costs[best], known - 0.5, budget)
    except NoOptimumError:
        return None
    chosen = [columns[index] for index in np.flatnonzero(shares > 0.5).tolist()]
    visits = sorted(stop for column in chosen for stop in column.stops.tolist())
    is_plan = visits == list(range(1, len(network.demand)))
    return chosen if is_plan and network.min_routes <= len(chosen) <= network.max_routes else None


def _whole_shares(program: Program, costs: Floats, cutoff: float, budget: Budget) -> Floats:
    mip = HighsMip(program, True, **_MIP_OPTIONS)
    solutions = mip.minimise(costs, cutoff, budget).solutions
    budget.spend(_EVALUATIONS_PER_PIVOT * max(mip.iterations, 1))
    return solutions[0] if solutions else np.zeros(0)
