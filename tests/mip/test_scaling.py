"""Big-M rows, unrounded data and unbounded integers."""

import json
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

import matheur
from matheur.models.mip.scaling import with_least_big_m
from matheur.solvers.highs import HighsMip
from matheur.solvers.scip import ScipMip
from tests.mip.badly_scaled import badly_scaled_case, bits, judge
from tests.mip.cases import SOLVERS, random_case
from tests.oracles import values_of

MODELS = Path(__file__).with_name("models")
JOBS_FRONT = [(968, 23), (1131, 18)]
build = matheur.MipProblem.from_matrices


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("seed", [*range(7), *range(8, 15), 620])
def test_a_badly_scaled_model_gives_the_front_of_enumeration(solver, seed, capfd):
    problem, front = badly_scaled_case(seed)
    result = matheur.solve(problem, solver=solver)
    assert (result.status, judge(result, front)) == ("complete", (True, True))
    assert capfd.readouterr() == ("", "")
    matheur.verify(problem, result)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("name", "front"),
    [
        ("big_m_1e9", [(5, 3), (7, 1)]),
        ("big_m_1e8_jobs", JOBS_FRONT),
        (
            "unrounded_distances",
            [
                (126.93719600290596, 259.167158683949),
                (130.39969113122703, 229.08267000983886),
                (149.7320586407457, 201.62392344720408),
                (153.10992343134362, 173.10736523102665),
                (160.64051376767952, 145.22194626890575),
            ],
        ),
        (
            "unbounded_integers_3obj",
            [each for each in np.ndindex(5, 5, 3) if np.dot(each, (1, 1, 2)) == 4],
        ),
    ],
)
def test_models_as_users_write_them(solver, name, front):
    result = matheur.solve(matheur.read(MODELS / f"{name}.lp"), solver=solver, evaluations=100)
    assert result.status == "complete"
    np.testing.assert_allclose(result.values, front, rtol=1e-12)


@pytest.mark.parametrize("name", ["dispatch_three_objectives", "facilities_large_costs"])
def test_an_ordinary_model_ends_in_no_failure_and_prints_nothing(name, capfd):
    result = matheur.solve(matheur.read(MODELS / f"{name}.lp"), resolution=0.1)
    assert result.stop_reason == "finished"
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("big", [1e12, 1e15])
def test_a_big_m_merges_no_points_of_a_continuous_objective(big):
    problem = build(
        [[1, 0, 0, 1000], [0, -1, 0, 0]],
        [[-1, 0.05, 0, 0], [1, 0, -big, 0]],
        row_upper=0,
        upper=[10, 4, 1, 1],
        integer=[False, True, True, True],
    )
    front = [(0.05 * count, -count) for count in range(5)]
    np.testing.assert_allclose(matheur.solve(problem).values, front, atol=1e-9)


def test_a_false_optimum_of_one_solver_is_corrected_by_the_other(monkeypatch):
    monkeypatch.setattr("matheur.solvers.scip._MIN_INDICATOR_COEFFICIENT", np.inf)
    minimise = ScipMip.minimise

    def deny(self, costs, cutoff, budget):
        is_big = self._program.largest_coefficient > 1e5
        return matheur.MipAnswer("infeasible") if is_big else minimise(self, costs, cutoff, budget)

    monkeypatch.setattr(ScipMip, "minimise", deny)
    result = matheur.solve(matheur.read(MODELS / "big_m_1e8_jobs.lp"), solver="scip")
    assert values_of(result) == JOBS_FRONT


@pytest.fixture
def without_highs(monkeypatch):
    minimise = HighsMip.minimise

    def fail(self, *arguments):
        if self._is_mip:
            raise matheur.SolverError("on cue")
        return minimise(self, *arguments)

    monkeypatch.setattr(HighsMip, "minimise", fail)


@pytest.mark.parametrize("method", ["auto", "payoff-table"])
def test_without_a_second_solver_the_proof_is_withheld(method, without_highs):
    result = matheur.solve(matheur.read(MODELS / "big_m_1e8_jobs.lp"), method, solver="scip")
    assert (result.status, values_of(result)) == ("approximate", JOBS_FRONT)
    assert not any(point.proven for point in result.points)
    assert "large coefficients in c1, c2" in result.message


def test_a_doubt_outlives_a_resume_on_workers(without_highs, monkeypatch, tmp_path):
    problem = matheur.read(MODELS / "big_m_1e8_jobs.lp")
    options = {"solver": "scip", "output": tmp_path / "r.json", "resume": True}
    assert matheur.solve(problem, evaluations=2, **options).status == "partial"
    monkeypatch.undo()
    with ThreadPoolExecutor(2) as executor:
        assert matheur.solve(problem, executor=executor, **options).status == "approximate"


def test_a_false_proof_in_a_checkpoint_without_evidence_is_dropped(tmp_path):
    problem, path = matheur.read(MODELS / "big_m_1e8_jobs.lp"), tmp_path / "r.json"
    matheur.solve(problem, solver="scip", evaluations=1, output=path)
    stored = json.loads(path.read_text()) | {"checkpoint": {"proofs": [[18, None]]}}
    path.write_text(json.dumps(stored))
    result = matheur.solve(problem, solver="scip", output=path, resume=True)
    assert (result.status, values_of(result)) == ("complete", JOBS_FRONT)


@pytest.mark.parametrize("seed", range(20))
def test_tightening_keeps_the_integer_solutions(seed):
    rng = np.random.default_rng(seed)
    matrix = rng.integers(-4, 5, (3, 6)) + 10**8 * rng.integers(-1, 2, (3, 6)) * (
        rng.random(6) < 0.4
    )
    lower = rng.integers(-2, 2, 6)
    vectors = lower + np.unique((bits(6)[:, None] + bits(6)).reshape(-1, 6), axis=0)
    sides = matrix @ rng.choice(vectors)
    row_lower, row_upper = [sides[0], -np.inf, -np.inf], [np.inf, *sides[1:]]
    problem = build(
        np.eye(2, 6), matrix, row_lower=row_lower, row_upper=row_upper, lower=lower, upper=lower + 2
    )

    def solutions(program):
        activity = vectors @ program.matrix.toarray().T
        holds = ((activity >= program.row_lower) & (activity <= program.row_upper)).all(axis=1)
        return holds & ((vectors >= program.lower) & (vectors <= program.upper)).all(axis=1)

    assert (solutions(with_least_big_m(problem.rows).program) == solutions(problem.program)).all()


def test_a_big_m_shrinks_to_the_bound_of_its_variable():
    problem = build(np.eye(2), [1, -1e9], row_upper=0, upper=[6.5, 1], integer=[0, 1])
    assert problem.tightened_rows.program.matrix.toarray().tolist() == [[1, -7]]


def test_a_row_of_tiny_coefficients_still_binds():
    problem = build(np.eye(2), [1e-9, -1], row_upper=0, integer=[0, 1])
    with pytest.raises(matheur.InvalidSolutionError):
        problem.evaluate(matheur.MipSolution({"x1": 1}))


class Enumerator:
    """A solver as a user would write it."""

    def __init__(self, program, may_presolve):
        self.program, self.sides, self.is_careful = program, program.row_upper.copy(), False
        shape = (program.upper - program.lower + 1).astype(int)
        self.vectors = program.lower + np.array(list(np.ndindex(*shape)))

    def set_row_upper(self, row, value):
        self.sides[row] = value

    def minimise(self, costs, cutoff, budget):
        activity = self.vectors @ self.program.matrix.T
        holds = ((activity >= self.program.row_lower) & (activity <= self.sides)).all(axis=1)
        if not len(vectors := self.vectors[holds & (self.vectors @ costs < cutoff)]):
            return matheur.MipAnswer("infeasible")
        best = min(vectors, key=costs.dot)
        return matheur.MipAnswer("optimal", (best,), costs @ best, costs @ best)


def test_a_registered_solver_proves_the_front(solver_calls, monkeypatch):
    from matheur.solvers import registry

    monkeypatch.setattr(registry, "_SOLVERS", dict(registry._SOLVERS))
    matheur.register_solver("enumerator", Enumerator)
    problem, front = random_case(0)
    result = matheur.solve(problem, solver="enumerator")
    assert (result.status, values_of(result), solver_calls.count) == ("complete", front, 0)
    with pytest.raises(matheur.InputError, match="cannot be called 'scip'"):
        matheur.register_solver("scip", Enumerator)


@pytest.mark.parametrize("integer", [[0, 0, 0], [0, 0, 1]])
def test_a_continuous_front_with_the_costs_of_a_national_grid_is_proven(integer):
    # Two plants share a load. The third variable is a cheap option that nobody needs.
    costs, load = [[3e4, 9e4, 1], [800, 20, 1]], 2e5
    problem = build(costs, [1, 1, 0], row_lower=load, upper=[load, load, 1], integer=integer)
    result = matheur.solve(problem)
    assert (result.status, len(result.segments)) == ("complete", 1)
    np.testing.assert_allclose(result.values, [(6e9, 1.6e8), (1.8e10, 4e6)], rtol=1e-9)
