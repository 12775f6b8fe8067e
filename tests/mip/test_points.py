"""`points`, `gap` and `max_error`, against fronts by enumeration and by scipy's LPs."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy.optimize import linprog

import matheur
from matheur import MipProblem
from matheur.exact import checkpointer
from matheur.models.mip import early_stop
from matheur.solvers import sifting
from tests.mip.cases import front_of, market_split, mixed_case, random_case
from tests.oracles import assert_honest, true_error, values_of


def knapsack_case(seed, count, size=12):
    rng = np.random.default_rng(seed)
    profits, weights = rng.integers(10, 100, (count, size)), rng.integers(10, 100, size)
    profits[-1] = 130 - profits[0] + rng.integers(-20, 20, size)  # for a larger front
    vectors = np.array(list(itertools.product((0, 1), repeat=size)))
    values = vectors[vectors @ weights <= weights.sum() // 2] @ profits.T
    problem = MipProblem.from_matrices(
        profits, [weights], senses="max", row_upper=weights.sum() // 2, upper=1
    )
    return problem, front_of(values.tolist(), ["max"] * count)


def continuous_case(seed, count, integers=0, size=7):
    """Many Pareto points: for each integer part, optima of weighted sums under random bounds."""
    rng = np.random.default_rng(seed)
    costs, matrix = rng.uniform(1, 10, (count, size)), rng.uniform(0, 5, (3, size))
    sides, values = matrix.sum(axis=1) / 3, []
    for part in itertools.product((0, 1), repeat=integers):
        ranges = [(x, x) for x in part] + [(0, 1)] * (size - integers)
        sums = [*(np.eye(count) + 1e-5), *rng.dirichlet(np.ones(count), 12)]
        found = [linprog(w @ costs, -matrix, -sides, bounds=ranges).x for w in sums]
        corners = np.array([costs @ x for x in found if x is not None])
        for mix in rng.dirichlet(np.full(len(corners), 0.2), 25 if len(corners) else 0):
            rows, limits = np.vstack([-matrix, costs]), [*-sides, *(mix @ corners + 1e-7)]
            values.append(costs @ linprog(costs.sum(axis=0), rows, limits, bounds=ranges).x)
        values += list(corners)
    integer = np.arange(size) < integers
    problem = MipProblem.from_matrices(costs, matrix, row_lower=sides, upper=1, integer=integer)
    return problem, front_of(np.round(values, 7).tolist(), ["min"] * count)


CASES = {
    "discrete": random_case,
    "knapsack": knapsack_case,
    "mixed": lambda seed, count: mixed_case(seed, count, seed % count),
    "linear": continuous_case,
    "both": lambda seed, count: continuous_case(seed, count, 2),
}


def assert_bounded(result, front):
    """Also that no true point is better than a proven one, or beyond the unexplored regions."""
    signs = np.array([each.sign for each in result.objectives])
    if result.max_error is not None:
        assert result.max_error >= true_error(result, front) - 1e-5
    mine, true = result.values * signs, np.array(front, dtype=float) * signs
    for values in mine[[point.proven for point in result.points]]:
        assert not ((true <= values + 1e-9).all(axis=1) & (true < values - 1e-3).any(axis=1)).any()
    for vector in true if result.unexplored and "resolution" not in result.details else ():
        if not (mine <= vector + 1e-4).all(axis=1).any():
            assert any(holds(region, vector, signs) for region in result.unexplored)


def holds(region, vector, signs):
    best, worst = (np.array(each, dtype=float) * signs for each in (region.best, region.worst))
    return not ((best > vector + 1e-4) | (worst < vector - 1e-4)).any()


def check_stopped_runs(kind, count, seed, solver="auto"):
    (problem, front), errors = CASES[kind](seed, count), []
    options = [{"points": 9}, {"points": 6, "gap": 0.1}, {"gap": 0.04}, {"resolution": 0.2}]
    options += [{}] * (kind in ("discrete", "knapsack", "mixed"))
    for option, solves in itertools.product(options, (4, 14)):
        result = matheur.solve(problem, evaluations=solves, solver=solver, **option)
        assert result.stop_reason != "solver_failure", result.message
        assert len(result.points) <= option.get("points", np.inf)
        matheur.verify(problem, result)
        assert_bounded(result, front)
        errors.append(result.max_error)
    assert errors[1] is not None


@pytest.mark.parametrize("count", [2, 3, 4])
@pytest.mark.parametrize("kind", CASES)
def test_max_error_is_never_below_the_true_error(kind, count):
    check_stopped_runs(kind, count, seed=count, solver="highs" if count == 2 else "scip")


@pytest.mark.parametrize("kind", ["knapsack", "both"])
def test_a_search_of_the_neighbourhood_changes_no_claim(kind, monkeypatch):
    monkeypatch.setattr(early_stop, "_MIN_INTEGERS", 0)
    problem, front = CASES[kind](1, 2)
    assert_bounded(matheur.solve(problem, points=8, gap=0.05, solver="highs"), front)


@pytest.mark.parametrize("count", [2, 3])
def test_enough_points_give_the_complete_front(count):
    problem, front = knapsack_case(0, count)
    result = matheur.solve(problem, points=len(front) + 1)
    assert (result.status, result.max_error) == ("complete", 0)
    assert_honest(result, front)
    assert result.evaluations <= 5 * len(front)


@pytest.mark.parametrize("count", [2, 3])
def test_a_gap_alone_covers_the_front_within_that_factor(count):
    problem, front = knapsack_case(1, count)
    result = matheur.solve(problem, gap=0.05, solver="scip")
    assert all((1.0501 * result.values >= vector).all(axis=1).any() for vector in front)
    assert len(result.points) < len(front)


@pytest.mark.parametrize("integer", [True, False])
@pytest.mark.parametrize("size", [1, 2, 7, 16])
def test_the_points_of_a_line_are_evenly_spaced(size, integer):
    line = MipProblem.from_matrices(np.eye(2), [1, 1], row_lower=900, upper=900, integer=integer)
    result = matheur.solve(line, points=size)
    assert (result.status, len(result.points), result.segments) == ("approximate", size, ())
    assert all(point.proven for point in result.points)
    if size > 1:
        assert np.diff(result.values[:, 0]) == pytest.approx(900 / (size - 1), abs=2)
        assert 0.5 <= result.max_error * (size - 1) <= 1.04


@pytest.mark.parametrize("count", [2, 3])
def test_sifting_gives_points_of_the_front(count, monkeypatch):
    monkeypatch.setattr(sifting, "_MIN_COLUMNS", 0)
    problem, front = continuous_case(0, count, size=80)
    result = matheur.solve(problem, points=12)
    assert [point.proven for point in result.points] == [True] * 12
    assert_bounded(result, front)


@pytest.mark.parametrize(
    ("kind", "options"),
    [("knapsack", {"points": 7}), ("both", {"points": 7, "gap": 0.02}), ("both", {"gap": 0.02})],
)
def test_a_run_that_is_resumed_after_each_solve_comes_to_an_end(kind, options, tmp_path):
    problem, front = CASES[kind](5, 2)
    for _ in range(80):
        path = tmp_path / "r.json"
        result = matheur.solve(problem, evaluations=1, output=path, resume=True, **options)
        assert_bounded(result, front)
        if result.status != "partial":
            break
    assert result.stop_reason in ("finished", "exhausted")
    assert matheur.load(path).max_error == result.max_error is not None


@pytest.mark.parametrize("kind", ["knapsack", "linear"])
def test_workers_find_no_more_than_was_asked_for(kind):
    problem, front = CASES[kind](3, 3)
    with ThreadPoolExecutor(2) as executor:
        result = matheur.solve(problem, points=8, workers=2, executor=executor)
    assert (len(result.points), result.stop_reason) == (8, "finished")
    assert_bounded(result, front)


@pytest.mark.parametrize("kind", ["knapsack", "linear", "both"])
def test_a_failing_solver_leaves_true_claims(kind, solver_calls):
    problem, front = CASES[kind](2, 2)
    for call in range(1, 12, 2):
        solver_calls.count, solver_calls.fail_from = 0, call
        result = matheur.solve(problem, points=20, gap=0.01, solver="highs")
        assert result.stop_reason == "solver_failure"
        assert_bounded(result, front)


def test_no_hard_solve_takes_all_the_time():
    hard = market_split()
    slack = np.hstack([np.eye(6), -np.eye(6)])
    matrix, sides = np.hstack([hard.program.matrix.toarray(), slack]), hard.program.row_upper
    costs = [[0] * 60 + [1] * 12, [*hard.costs[0], *[0] * 12]]
    problem = MipProblem.from_matrices(
        costs, matrix, row_lower=sides, row_upper=sides, upper=[1] * 60 + [1e4] * 12
    )
    result = matheur.solve(problem, points=6, time_limit=2, solver="scip")
    assert (result.status, result.stop_reason) == ("partial", "time_limit")
    assert len(result.points) >= 3


@pytest.mark.parametrize("options", [{}, {"points": 6}])
def test_the_progress_shows_the_error(options, monkeypatch):
    monkeypatch.setattr(checkpointer, "_SHOW_EVERY_SECONDS", 0)
    monkeypatch.setattr(checkpointer, "_PAUSE_FACTOR", 0)
    problem, events = knapsack_case(0, 2)[0], []
    matheur.solve(problem, on_event=events.append, **options)
    errors = [each.max_error for each in events if getattr(each, "max_error", None)]
    assert errors[-1] < errors[0]


def test_an_infeasible_model_and_a_front_of_one_point_are_settled():
    for integer in (True, False):
        arrays = {"upper": 1, "integer": integer}
        none = MipProblem.from_matrices(np.eye(2), [1, 1], row_lower=3, **arrays)
        assert matheur.solve(none, points=5).status == "infeasible"
        one = matheur.solve(MipProblem.from_matrices(np.eye(2), [1, 1], **arrays), points=5)
        assert (one.status, values_of(one)) == ("complete", [(0, 0)])


def test_a_withdrawn_claim_takes_max_error_with_it():
    line = MipProblem.from_matrices(np.eye(2), [1, 1], row_lower=1e10, integer=False)
    result = matheur.solve(line, points=5)
    assert (len(result.points), result.max_error) == (5, None)
    assert "not proven" in result.message


@pytest.mark.parametrize(
    "options", [{"points": 0}, {"gap": -1}, {"gap": 5}, {"points": 3, "resolution": 0.1}]
)
def test_senseless_options_are_refused(options):
    with pytest.raises(matheur.InputError, match=r"points|gap"):
        matheur.solve(random_case(0)[0], **options)
