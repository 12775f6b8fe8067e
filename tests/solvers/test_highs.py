"""HiGHS beside the user's own models, and under Ctrl-C."""

import signal
import threading

import highspy
import numpy as np
import pytest
from scipy.sparse import csr_array

from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.runtime.signals import calling_on_signal
from matheur.solvers.highs import HighsMip
from matheur.solvers.highs_session import NoOptimumError
from matheur.solvers.lp import LinearProgram
from matheur.solvers.program import Program


def covering_lp(matrix, costs):
    lp = LinearProgram()
    lp.add_rows(np.ones(matrix.shape[1]), np.full(matrix.shape[1], np.inf))
    lp.add_columns(costs, matrix)
    return lp


def covering_mip(matrix, is_integer=True):
    count, rows = matrix.shape
    sides = np.ones(rows), np.full(rows, np.inf), np.zeros(count), np.ones(count)
    return HighsMip(Program(csr_array(matrix.T), *sides, np.full(count, is_integer)))


def solve_users_model(threads):
    model = highspy.Highs()
    model.setOptionValue("output_flag", False)
    model.setOptionValue("threads", threads)
    model.addIntegral(0, 4.5, -1)
    assert model.run() == highspy.HighsStatus.kOk
    assert model.getObjectiveValue() == -4


def test_our_solves_and_the_users_take_turns_whatever_their_threads():
    triangle = 1 - np.eye(3)
    for threads in (3, 2, 3):
        assert covering_lp(triangle, np.ones(3)).solve(Budget()).value == pytest.approx(1.5)
        assert covering_mip(triangle).minimise(np.ones(3), np.inf, Budget()).value == 2
        solve_users_model(threads)
    highspy.Highs.resetGlobalScheduler(True)


@pytest.mark.parametrize("option", [{"no_such_option": 1}, {"presolve": "perhaps"}])
def test_a_refused_option_is_an_error(option):
    with pytest.raises(SolverError, match=next(iter(option))):
        LinearProgram(**option)


def test_a_refused_change_is_an_error():
    with pytest.raises(SolverError, match="does not take"):
        covering_mip(np.eye(2)).set_row_upper(0, -np.inf)


def test_an_infeasible_lp_has_no_optimum():
    with pytest.raises(NoOptimumError, match="kInfeasible"):
        covering_lp(-np.eye(2), np.ones(2)).solve(Budget())


@pytest.mark.parametrize("kind", ["lp", "relaxation", "mip"])
def test_ctrl_c_stops_a_solve_that_is_under_way(kind):
    rng, budget = np.random.default_rng(0), Budget()
    size = 300 if kind == "mip" else 3000
    matrix = (rng.random((size, size)) < 15 / size) * rng.uniform(0.5, 1, (size, size))
    solver = (
        covering_lp(matrix, np.ones(size)) if kind == "lp" else covering_mip(matrix, kind == "mip")
    )
    with calling_on_signal(budget.interrupt):
        timer = threading.Timer(0.2, signal.raise_signal, [signal.SIGINT])
        timer.start()
        try:
            if kind == "lp":
                solver.solve(budget)
            status = solver.minimise(np.ones(size), np.inf, budget).status
        except BudgetSpentError:
            status = "stopped"
        timer.join()
    assert status == "stopped"
