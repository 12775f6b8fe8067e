"""Lagrangian multipliers from an LP. Any give valid bounds, and good ones tight bounds."""

from typing import Any

import numpy as np
from scipy import sparse

from matheur.core.arrays import Floats
from matheur.core.budget import Budget
from matheur.core.errors import SolverError
from matheur.models.allocation.arrays import Arrays
from matheur.models.allocation.teams import Teams
from matheur.solvers.lp import LinearProgram

# What it costs to miss the deadline by its own length, in units of the dearest team.
_LATENESS = 1000.0
# A larger LP takes longer than it saves.
_MAX_TEAMS = 20_000


def capacity_duals_for(arrays: Arrays, teams: Teams, deadline: int, budget: Budget) -> Floats:
    """The dual of each employee's capacity, in coins a tick.

    The LP mixes teams at the least cost, so that no path of precedences and no employee's total
    work is longer than the deadline. Its variables are the teams, the tasks' ends and lateness.
    """
    num_tasks, num_teams = len(arrays.release), len(teams.cost)
    if num_teams > _MAX_TEAMS:
        return np.zeros(arrays.num_employees)
    mix = sparse.csr_array((np.ones(num_teams), (teams.tasks, np.arange(num_teams))))
    lengths = mix * (teams.longest / deadline)
    rows, candidates = np.nonzero(teams.shares)
    employees = arrays.employee[arrays.first_gene[teams.tasks[rows]] + candidates]
    entries = teams.shares[rows, candidates] / deadline, (employees, rows)
    loads = sparse.csr_array(entries, shape=(arrays.num_employees, num_teams))
    before = np.repeat(np.arange(num_tasks), np.diff(arrays.first_successor))
    after, ends = arrays.successors, np.eye(num_tasks)
    blocks: Any = [
        [loads, None, -np.ones((arrays.num_employees, 1))],
        [None, ends, -np.ones((num_tasks, 1))],
        [lengths, -ends, None],
        [sparse.csr_array(lengths)[after], ends[before] - ends[after], None],
        [mix, None, None],
    ]
    limits = np.r_[np.ones(arrays.num_employees + num_tasks), -arrays.release / deadline, 0 * after]
    scale, ones = float(max(teams.cost.max(), 1)), np.ones(num_tasks)
    try:
        lp = LinearProgram(simplex_scale_strategy=2)
        lp.add_rows(np.r_[np.full(len(limits), -np.inf), ones], np.r_[limits, ones])
        costs = np.r_[teams.cost / scale, np.zeros(num_tasks), _LATENESS]
        lp.add_columns(costs, sparse.csr_array(sparse.block_array(blocks).T))
        duals = lp.solve(budget).duals[: arrays.num_employees]
    except SolverError:  # the proof does not rest on the duals
        return np.zeros(arrays.num_employees)
    return np.maximum(-duals, 0) * scale / deadline
