"""What time is worth under a deadline. Any prices give valid bounds, and good ones tight bounds."""

from typing import Any, cast

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from matheur.core.arrays import Floats
from matheur.core.budget import Budget
from matheur.core.errors import SolverError
from matheur.models.allocation.arrays import Arrays
from matheur.models.allocation.teams import Teams
from matheur.solvers import gateway

# What it costs to miss the deadline by its own length, in units of the dearest team.
_LATENESS = 1000.0
# A larger LP takes longer than it saves, and holds up Ctrl-C.
_MAX_TEAMS = 20_000


def wages_for(arrays: Arrays, teams: Teams, deadline: int, budget: Budget) -> Floats:
    """The shadow price of each employee's time, in coins a tick.

    The LP mixes teams at the least cost, so that no path of precedences and no employee's total
    work is longer than the deadline. Its variables are the teams, the tasks' ends and lateness.
    """
    num_tasks, num_teams = len(arrays.release), len(teams.cost)
    if num_teams > _MAX_TEAMS:
        return np.zeros(arrays.num_employees)
    task_of = np.repeat(np.arange(num_tasks), np.diff(teams.first))
    mix = sparse.csr_array((np.ones(num_teams), (task_of, np.arange(num_teams))))
    lengths = mix * (teams.longest / deadline)
    rows, candidates = np.nonzero(teams.shares)
    employees = arrays.employee[arrays.first_gene[task_of[rows]] + candidates]
    loads = sparse.csr_array(
        (teams.shares[rows, candidates] / deadline, (employees, rows)),
        shape=(arrays.num_employees, num_teams),
    )
    before, after = (
        np.repeat(np.arange(num_tasks), np.diff(arrays.first_successor)),
        arrays.successors,
    )
    ends = np.eye(num_tasks)
    blocks: Any = [
        [loads, None, -np.ones((arrays.num_employees, 1))],
        [None, ends, -np.ones((num_tasks, 1))],
        [lengths, -ends, None],
        [sparse.csr_array(lengths)[after], ends[before] - ends[after], None],
    ]
    limits = np.ones(arrays.num_employees + num_tasks), -arrays.release / deadline, 0.0 * after
    scale = float(max(teams.cost.max(), 1))

    def solve() -> Floats:
        answer = cast(Any, linprog)(  # its stubs know no sparse matrices
            np.concatenate([teams.cost / scale, np.zeros(num_tasks), [_LATENESS]]),
            A_ub=sparse.block_array(blocks),
            b_ub=np.concatenate(limits),
            A_eq=sparse.hstack([mix, sparse.csr_array((num_tasks, num_tasks + 1))]),
            b_eq=np.ones(num_tasks),
            options={"presolve": False, "time_limit": min(budget.seconds_left, 1e9)},
        )
        if not answer.success:
            raise SolverError(answer.message)
        duals: Floats = answer.ineqlin.marginals[: arrays.num_employees]
        return np.maximum(-duals, 0) * scale / deadline

    try:
        return gateway.call(
            "HiGHS", lambda: gateway.watch(solve, lambda: None, budget, True), budget
        )
    except SolverError:  # the proof does not rest on the prices
        return np.zeros(arrays.num_employees)
