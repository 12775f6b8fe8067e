"""Gurobi, and the options that users give a solver."""

import json
import subprocess
import sys

import numpy as np
import pytest

import matheur
from matheur import MipProblem
from tests.mip.test_logic import enumerated, front_of, random_builder

GAPS = [("scip", "limits/gap"), ("highs", "mip_rel_gap"), ("gurobi", "MIPGap")]


def knapsack(items=14, integer=True):
    rng = np.random.default_rng(3)
    profits, weights = rng.integers(10, 99, (2, items)), rng.integers(10, 99, items)
    return MipProblem.from_matrices(
        profits, weights, senses="max", row_upper=weights.sum() // 2, upper=1, integer=integer
    )


@pytest.mark.parametrize("seed", (1, 2))
def test_gurobi_gives_the_front_of_enumeration(seed):
    builder = random_builder(seed, is_bounded=seed == 1)
    assert front_of(builder.problem(), solver="gurobi") == enumerated(builder)
    assert "failed" not in matheur.solve(builder.problem(), solver="gurobi").message


def test_gurobi_reports_an_unbounded_objective():
    with pytest.raises(matheur.InputError, match="unbounded: its objective f2"):
        matheur.solve(
            MipProblem.from_matrices([[1, 1], [-1, 0]], [1, 1], row_lower=1), solver="gurobi"
        )


def test_the_size_limit_of_gurobis_free_licence_is_explained():
    with pytest.raises(matheur.InputError, match="too large for this Gurobi licence"):
        matheur.solve(knapsack(2100), "lexicographic", solver="gurobi")


@pytest.mark.parametrize(
    ("solver", "options"),
    [
        ("auto", {"threads": 2}),
        ("scip", {"randomization/randomseedshift": 3, "threads": 1}),
        ("highs", {"presolve": "off", "threads": 2}),
        ("gurobi", {"seed": 3, "threads": 2}),
    ],
)
def test_a_harmless_option_keeps_the_proof(solver, options):
    builder = random_builder(2)
    assert front_of(builder.problem(), solver=solver, solver_options=options) == enumerated(builder)


@pytest.mark.parametrize(
    ("solver", "name", "value"),
    [
        *((*each, 0.3) for each in GAPS),
        ("scip", "limits/solutions", 1),
        ("highs", "mip_max_improving_sols", 1),
        ("highs", "time_limit", 1e-9),
        ("gurobi", "SolutionLimit", 1),
        ("gurobi", "Cutoff", -1e6),
    ],
)
@pytest.mark.parametrize("method", ["epsilon-constraint", "lexicographic"])
def test_a_gap_or_a_limit_removes_the_claim(solver, name, value, method):
    result = matheur.solve(knapsack(), method, solver=solver, solver_options={name: value})
    assert (result.status, result.max_error) == ("approximate", None)
    assert not any(point.proven for point in result.points)
    assert name in result.message
    assert "failed" not in result.message


def test_a_resumed_run_proves_what_a_gap_left_open(tmp_path):
    problem, path = knapsack(), tmp_path / "front.json"
    loose = {"solver": "highs", "solver_options": {"mip_rel_gap": 0.3}}
    matheur.solve(problem, output=path, **loose)
    result = matheur.solve(problem, output=path, resume=True)
    assert result.status == "complete"
    assert result.values.tolist() == matheur.solve(problem).values.tolist()


def test_a_resumed_run_proves_a_chosen_point_that_a_gap_left_open(tmp_path):
    problem, path = knapsack(), tmp_path / "front.json"
    loose = {"solver": "highs", "solver_options": {"mip_rel_gap": 0.3}}
    matheur.solve(problem, "lexicographic", output=path, **loose)
    (point,) = matheur.solve(problem, "lexicographic", output=path, resume=True).points
    assert point.proven
    assert list(point.values) == max(matheur.solve(problem).values.tolist())


@pytest.mark.parametrize(
    ("solver", "options", "cause"),
    [
        ("auto", {"limits/gap": 0.1}, "for one solver"),
        ("auto", {"threads": 0}, "threads"),
        ("auto", {"log": 7}, "log is 7"),
        ("auto", {"log": "no/such/folder/log"}, "log cannot be written"),
        ("auto", ["threads"], "Give a mapping"),
        ("scip", {"threads": 2}, "one thread"),
        ("scip", {"limits/gapp": 0.1}, "no parameter limits/gapp"),
        ("scip", {"limits/gap": -1}, "does not take limits/gap=-1"),
        ("scip", {"limits/nodes": 1.5}, "does not take limits/nodes"),
        ("highs", {"mip_gap": 0.1}, "mip_gap"),
        ("highs", {"mip_rel_gap": None}, "mip_rel_gap"),
        ("highs", {"mip_rel_gap": "some"}, "mip_rel_gap"),
        ("highs", {"presolve": "of"}, "presolve"),
        ("gurobi", {"MIPGapp": 0.1}, "no parameter MIPGapp"),
        ("gurobi", {"MIPFocus": 9}, "from 0 to 3"),
        ("gurobi", {"MIPFocus": 1.5}, "from 0 to 3"),
    ],
)
def test_a_wrong_option_is_an_input_error(solver, options, cause, capfd):
    with pytest.raises(matheur.InputError, match=cause):
        matheur.solve(knapsack(), solver=solver, solver_options=options)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("solver", "word"), [("scip", "SCIP Status"), ("highs", "Primal bound"), ("gurobi", "Best bo")]
)
def test_the_log_holds_every_solve(solver, word, tmp_path, capfd):
    options = {"log": tmp_path / "log"}
    matheur.solve(knapsack(), "payoff-table", solver=solver, solver_options=options)
    assert options["log"].read_text().lower().count(word.lower()) >= 2
    assert capfd.readouterr().out == ""
    matheur.solve(knapsack(), "lexicographic", solver=solver, solver_options={"log": True})
    assert word.lower() in capfd.readouterr().out.lower()


def test_the_flag_is_repeatable_and_reaches_workers(tmp_path):
    matheur.write(knapsack(), tmp_path / "m.lp")
    flags = "--solver gurobi --solver-option log=log --solver-option Seed=47 --workers 2 -o r.json"
    command = [sys.executable, "-m", "matheur", "solve", "m.lp", *flags.split()]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    result, log = json.loads((tmp_path / "r.json").read_text()), (tmp_path / "log").read_text()
    assert result["status"] == "complete"
    assert log.count("Seed  47") == log.count("Optimize a model") >= len(result["points"]) // 2
