"""Exact methods that run their own search: stopped again and again, and resumed each time."""

import json
from types import SimpleNamespace

import numpy as np
import pytest

import matheur
from matheur.core.errors import BudgetSpentError
from matheur.models.allocation import enumeration, proof
from matheur.solvers import gateway
from tests.allocation.test_fronts import case as allocation_case
from tests.mip.cases import random_case
from tests.oracles import values_of
from tests.periodic import cases as periodic
from tests.portfolio import cases as portfolio


def in_steps(problem, method, front, path, step, growth=0, **options):
    """The results of one run in steps of so many evaluations. Each is checked against `front`."""
    signs = np.array([each.sign for each in problem.objectives])
    front, results, proven = np.reshape(front, (-1, len(signs))), [], set()

    def is_among(vector, rows):
        return np.isclose(rows, vector, rtol=1e-9, atol=1e-8).all(axis=1).any()

    def holds(region, vector):
        best = [-np.inf if x is None else x * s for x, s in zip(region.best, signs, strict=True)]
        return set(region.worst) == {None} and (best <= vector * signs).all()

    while not results or results[-1].status == "partial":
        assert len(results) < 300, "the runs make no progress"
        limits = {"evaluations": step + growth * len(results), "output": path, "resume": True}
        results.append(result := matheur.solve(problem, method, **limits, **options))
        earlier, proven = proven, {point.values for point in result.points if point.proven}
        assert all(is_among(vector, front) for vector in proven)
        assert earlier <= proven or method == "weighted-sum"
        found = np.reshape(values_of(result), (-1, len(signs)))
        for vector in front if result.status != "approximate" else ():
            assert is_among(vector, found) or any(holds(x, vector) for x in result.unexplored)
    matheur.verify(problem, result)
    if result.status != "approximate":
        assert len(proven) == len(result.points) == len(front)
    return results


@pytest.fixture
def coarse(monkeypatch):
    """Leave work for the exact pass of Benders decomposition, as a large instance does."""
    monkeypatch.setattr("matheur.models.portfolio.benders._SLACKS", (0.9, 0.6))


def has_early_proofs(results):
    return any(point.proven for result in results[:-1] for point in result.points)


@pytest.mark.parametrize(("method", "step"), [("benders", 1), ("enumerate", 3)])
def test_a_portfolio_run_keeps_its_proofs_and_repeats_no_lp(method, step, tmp_path, coarse):
    early = 0
    for seed, benefits in [(0, 1), (2, 1), (3, 1), (1, 2), (4, 2), (2, 3)]:
        problem, path = (
            portfolio.small(seed, benefits=benefits),
            tmp_path / f"{seed}{benefits}.json",
        )
        options = {"incumbents": "none"} if method == "benders" and seed else {}
        results = in_steps(problem, method, portfolio.brute_front(problem), path, step, **options)
        feasible = sum(gain is not None for gain in portfolio.optima(problem).values())
        assert sum(result.details["staffing_lps"] for result in results) < feasible
        early += has_early_proofs(results)
    assert early


@pytest.mark.parametrize("seed", range(2))
def test_benders_proves_a_larger_front_band_by_band(seed, tmp_path, coarse):
    problem = portfolio.small(seed, projects=9, periods=7, benefits=2)
    front = matheur.solve(problem, "enumerate").values
    results = in_steps(problem, "benders", front, tmp_path / "r.json", 2, incumbents="none")
    assert has_early_proofs(results)


def test_an_allocation_run_keeps_its_bands_and_stages(tmp_path, monkeypatch):
    monkeypatch.setattr(enumeration, "_MAX_STEPS", 10)
    monkeypatch.setattr(proof, "_LEAST_STEPS_PER_BAND", 2)
    early = staged = 0
    for seed in range(16):
        problem, front = allocation_case(seed)
        step = matheur.solve(problem, "enumerate").evaluations // 6 + 1
        results = in_steps(problem, "enumerate", front, tmp_path / f"{seed}.json", step, step // 3)
        early += has_early_proofs(results)
        staged += len(results) > 2 and len(problem._network.stages) > 1
    assert early > 3 and staged


@pytest.mark.parametrize("seed", range(5))
def test_a_periodic_run_tries_each_choice_once(seed, tmp_path):
    problem = periodic.tiny(seed)
    total = matheur.solve(problem, "enumerate").evaluations
    front, path = periodic.brute_front(problem), tmp_path / "r.json"
    results = in_steps(problem, "enumerate", front, path, total // 7 + 1)
    assert results[-1].evaluations == total


@pytest.mark.parametrize("method", ["lexicographic", "payoff-table", "weighted-sum"])
def test_a_mip_method_repeats_no_solve(method, tmp_path, monkeypatch):
    calls = SimpleNamespace(count=0, stop_at=None)

    def invoke(action):
        calls.count += 1
        if calls.count == calls.stop_at:
            raise BudgetSpentError
        return action()

    monkeypatch.setattr(gateway, "invoke", invoke)
    problem, front = random_case(1, 3, size=5)
    whole, total = matheur.solve(problem, method), calls.count
    for stop in range(1, total + 1, total // 4 + 1):
        path, calls.count, calls.stop_at = tmp_path / f"{stop}.json", 0, stop
        assert matheur.solve(problem, method, output=path).status == "partial"
        result = in_steps(problem, method, front, path, 2)[-1]
        assert (values_of(result), result.details) == (values_of(whole), whole.details)
        assert all(point.proven for point in result.points) and calls.count == total + 1


@pytest.mark.parametrize(
    ("kind", "method", "state"),
    [
        ("portfolio", "benders", {"phases": 9}),
        ("portfolio", "enumerate", {"next": [99]}),
        ("allocation", "enumerate", {"stages": {"0": {"proven_up_to": 1, "genomes": ["00"]}}}),
        ("periodic", "enumerate", {"next": -1}),
        ("mip", "payoff-table", {"optima": {"0": {"no such variable": 1}}}),
    ],
)
def test_a_damaged_checkpoint_is_refused(kind, method, state, tmp_path):
    problem = periodic.tiny(1) if kind == "periodic" else matheur.example(kind)
    path = tmp_path / "r.json"
    matheur.solve(problem, method, evaluations=1, output=path)
    path.write_text(json.dumps(json.loads(path.read_text()) | {"checkpoint": state}))
    with pytest.raises(matheur.InputError, match="no sound checkpoint"):
        matheur.solve(problem, method, output=path, resume=True)
