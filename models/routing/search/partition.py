"""The cheapest plan that can be put together from known routes. It proves nothing."""

import threading
from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np

from matheur.core.arrays import Ints
from matheur.core.budget import Budget
from matheur.cuts.network import Network
from matheur.models.routing.search.pool import Column
from matheur.solvers import gateway

_MAX_COLUMNS = 300
# About so many iterations of a walk take as long as one of the simplex method.
_EVALUATIONS_PER_PIVOT = 25
_OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,
    "mip_max_nodes": 30,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_pool_soft_limit": 1,
    "mip_pscost_minreliable": 0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
}


def cheapest_partition(
    network: Network, columns: Sequence[Column], known: int, routes: int, budget: Budget
) -> list[Column] | None:
    """Routes that serve everyone once for less than `known`, a plan with that many `routes`."""
    relaxed = _solved(network, columns, routes, budget)
    if relaxed.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    solution, gap = relaxed.getSolution(), known - 0.5 - relaxed.getObjectiveValue()
    if gap < 0:
        return None
    shares, reduced_costs = np.array(solution.col_value), np.array(solution.col_dual)
    if (np.abs(shares - shares.round()) > 1e-6).any():
        best = np.argsort(reduced_costs - shares, kind="stable")
        best = best[: _MAX_COLUMNS + len(network.demand)]
        columns = [columns[index] for index in best[reduced_costs[best] <= gap].tolist()]
        shares = np.array(_solved(network, columns, routes, budget, known).getSolution().col_value)
    chosen = [columns[index] for index in np.flatnonzero(shares > 0.5).tolist()]
    visits = sorted(stop for column in chosen for stop in column.stops.tolist())
    is_plan = visits == list(range(1, len(network.demand)))
    return chosen if is_plan and network.min_routes <= len(chosen) <= network.max_routes else None


def _solved(
    network: Network,
    columns: Sequence[Column],
    routes: int,
    budget: Budget,
    known: int | None = None,
) -> Any:
    """The LP, or the MIP for plans below `known`. The depot's row counts the routes."""
    highs, count, stop = highspy.Highs(), len(columns), threading.Event()
    options = _OPTIONS | {"time_limit": budget.seconds_left}
    options |= {"presolve": "off"} if known is None else {"objective_bound": known - 0.5}
    for name, value in options.items():
        highs.setOptionValue(name, value)
    lower, upper = np.ones((2, len(network.demand)))
    # A relaxation with fewer routes than the known plan is mostly far from any whole plan.
    lower[0], upper[0] = routes, network.max_routes
    highs.addRows(len(lower), lower, upper, 0, _indices([]), _indices([]), np.zeros(0))
    rows = _indices(np.concatenate([part for each in columns for part in ([0], each.stops)]))
    starts = _indices(np.cumsum([0, *(len(each.stops) + 1 for each in columns[:-1])]))
    costs = np.array([each.travel for each in columns], dtype=np.float64)
    limits = np.zeros(count), np.full(count, np.inf)
    highs.addCols(count, costs, *limits, len(rows), starts, rows, np.ones(len(rows)))
    if known is not None:
        highs.changeColsIntegrality(count, _indices(np.arange(count)), np.ones(count, np.uint8))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(stop.is_set()))
    gateway.call("HiGHS", lambda: gateway.watch(highs.run, stop.set, budget, True), budget)
    budget.spend(_EVALUATIONS_PER_PIVOT * max(highs.getInfo().simplex_iteration_count, 1))
    return highs


def _indices(values: Any) -> Ints:
    return np.array(values, dtype=np.int32)
