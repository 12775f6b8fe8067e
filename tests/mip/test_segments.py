"""Fronts of two continuous objectives."""

import itertools
import re
import shutil
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import matheur
from matheur import MipProblem, MipSolution, Point
from matheur.solvers import gateway
from tests.faults.cases import FIXTURES
from tests.manual import blocks
from tests.mip.envelopes import check_claims, check_front, tiny_arrays
from tests.oracles import pareto

MODELS = Path(__file__).with_name("models")


def tiny(seed, integers=3):
    arrays = tiny_arrays(seed, integers)
    return arrays, MipProblem.from_matrices(**arrays)


def either(*chains):
    """A choice between segments, each given by its two ends."""
    count, costs = len(chains), np.reshape(chains, (-1, 2)).T
    chosen = np.hstack([np.kron(np.eye(count), [1, 1]), -np.eye(count)])
    sides = [0] * count + [1]
    return MipProblem.from_matrices(
        np.pad(costs, ((0, 0), (0, count))),
        np.vstack([chosen, [0] * 2 * count + [1] * count]),
        row_lower=sides,
        row_upper=sides,
        upper=1,
        integer=[False] * 2 * count + [True] * count,
    )


def shape(result):
    return [(*np.round(each.values, 6).ravel().tolist(), *each.open) for each in result.segments]


@pytest.mark.parametrize("integers", [0, 3])
@pytest.mark.parametrize("seed", [*range(12), 265])
def test_a_tiny_model_equals_the_envelope_over_all_integer_parts(seed, integers):
    arrays, problem = tiny(seed, integers)
    check_front(arrays, problem, matheur.solve(problem))


@pytest.mark.parametrize("solver", ["scip", "highs"])
@pytest.mark.parametrize("integers", [0, 3])
def test_each_solver_gives_the_envelope(solver, integers):
    arrays, problem = tiny(6, integers)
    check_front(arrays, problem, matheur.solve(problem, solver=solver))


@pytest.mark.parametrize(
    ("chains", "segments", "points"),
    [
        (  # crossing
            [[(0, 9), (3, 0)], [(1, 4), (5, 2)]],
            [
                (0, 9, 1, 6, False, True),
                (1, 4, 1.8, 3.6, False, False),
                (1.8, 3.6, 3, 0, False, False),
            ],
            [(0, 9), (1, 4), (1.8, 3.6), (3, 0)],
        ),
        (  # a point that cuts a segment in two
            [[(0, 8), (8, 0)], [(2, 3), (2, 3)]],
            [(0, 8, 2, 6, False, True), (5, 3, 8, 0, True, False)],
            [(0, 8), (2, 3), (8, 0)],
        ),
        ([[(0, 8), (8, 0)], [(4, 4), (4, 4)]], [(0, 8, 8, 0, False, False)], [(0, 8), (8, 0)]),
        ([[(0, 8), (0, 5)], [(3, 1), (7, 1)]], [], [(0, 5), (3, 1)]),  # upright and level
        ([[(2, 2), (2, 2)], [(2, 3), (3, 2)]], [], [(2, 2)]),
    ],
)
def test_ends_are_open_where_they_are_dominated(chains, segments, points):
    result = matheur.solve(problem := either(*chains))
    assert (result.status, result.max_error, shape(result)) == ("complete", 0, segments)
    np.testing.assert_allclose(result.values, points)
    matheur.verify(problem, result)


def test_a_point_that_is_barely_below_a_segment_is_found():
    result = matheur.solve(either([(0, 8000), (8000, 0)], [(3000, 4999.99)] * 2))
    assert result.values.tolist() == [[0, 8000], [3000, 4999.99], [8000, 0]]


def test_costs_of_continuous_variables_may_cancel_in_a_sum():
    costs = [[1, -0.1, -0.3], [-1, -0.1, 0.05]]
    problem = MipProblem.from_matrices(
        costs, [0, 1, 1], row_upper=1, upper=[9, 1, 1], integer=[False, True, True]
    )
    # The line of the last variable is lowest, at a sum of -0.25.
    assert shape(matheur.solve(problem))[0] == (-0.3, 0.05, 8.7, -8.95, False, False)


def test_a_finite_front_has_only_points():
    result = matheur.solve(matheur.read(MODELS / "completion_and_tardiness.lp"))
    assert (result.status, len(result.points), result.segments) == ("complete", 29, ())
    assert result.values[:2].tolist() == [[124564, 139647], [125601, 139017]]
    assert len(pareto(map(tuple, result.values))) == 29


def test_large_costs_give_their_three_segments():
    result = matheur.solve(matheur.read(MODELS / "facilities_large_costs.lp"))
    corners = [(572282e3, 597.203), (578894e3, 579.479), (591593e3, 567.97), (602003e3, 562.57)]
    assert result.status == "complete"
    np.testing.assert_allclose([x.values for x in result.segments], [*itertools.pairwise(corners)])


def test_the_solution_at_any_place_of_a_segment_has_the_values_of_that_place():
    result = matheur.solve(problem := matheur.read(MODELS / "facilities_segments.lp"))
    names = np.array(problem.variable_names)[problem.program.is_integer]
    places = [segment.at(0.3) for segment in result.segments]
    assert len({frozenset(names) & frozenset(each.solution.variables) for each in places}) == 7
    for place in places:
        assert problem.evaluate(place.solution) == pytest.approx(place.values, rel=1e-9)


@pytest.mark.parametrize(("seed", "integers"), [(6, 3), (312, 3), (265, 3), (265, 0)])
def test_a_run_in_steps_claims_only_what_is_true_and_ends_whole(seed, integers, tmp_path):
    (arrays, problem), errors = tiny(seed, integers), []
    for _ in range(40):
        result = matheur.solve(problem, evaluations=2, output=tmp_path / "r.json", resume=True)
        check_claims(arrays, problem, result)
        if result.status != "partial":
            break
        errors.append(result.max_error)
        assert result.unexplored
    assert errors
    check_front(arrays, problem, result)
    assert matheur.load(tmp_path / "r.json").segments == result.segments


def test_runs_of_one_solve_each_get_past_a_wide_gap(tmp_path):
    problem = either([(0, 8), (0, 8)], [(3, 5), (8, 0)])
    for _ in range(15):
        result = matheur.solve(problem, evaluations=1, output=tmp_path / "r.json", resume=True)
    assert (result.status, shape(result)) == ("complete", [(3, 5, 8, 0, False, False)])


def test_a_stopped_run_bounds_its_error():
    arrays, problem = tiny(265)
    result = matheur.solve(problem, evaluations=8)
    assert result.status == "partial" and 0 < result.max_error < 1
    check_claims(arrays, problem, result)


@pytest.mark.parametrize("integers", [0, 3])
@pytest.mark.parametrize("error", [matheur.SolverError("failed"), matheur.BudgetSpentError()])
def test_an_end_at_any_solver_call_leaves_true_claims(integers, error, monkeypatch, tmp_path):
    arrays, problem = tiny(312, integers)
    for last in itertools.count():
        calls, path = itertools.count(), tmp_path / f"{last}.json"

        def invoke(action, calls=calls, last=last):
            if next(calls) >= last:
                raise error
            return action()

        with monkeypatch.context() as patch:
            patch.setattr(gateway, "invoke", invoke)
            result = matheur.solve(problem, output=path)
        check_claims(arrays, problem, result)
        if result.status != "partial":
            break
        if last % 5 == 0:
            check_front(arrays, problem, matheur.solve(problem, output=path, resume=True))
    check_front(arrays, problem, result)


def test_a_proof_that_a_solution_refutes_is_dropped(tmp_path):
    arrays, problem = tiny(265)
    first = matheur.solve(problem, evaluations=3)
    false = {**first.checkpoint, "sums": [[None, None, 1.0, 0.0, None]]}
    replace(first, checkpoint=false).save(tmp_path / "r.json")
    result = matheur.solve(problem, output=tmp_path / "r.json", resume=True)
    assert (result.status, result.stop_reason) == ("partial", "solver_failure")
    assert not any(each.proven for each in (*result.points, *result.segments))
    check_front(arrays, problem, matheur.solve(problem, output=tmp_path / "r.json", resume=True))


def test_workers_give_the_same_front_also_if_one_is_lost():
    class Lossy(ThreadPoolExecutor):
        tasks = itertools.count()

        def submit(self, work, *arguments):
            return super().submit(work, *(arguments if next(self.tasks) != 3 else ()))

    (arrays, problem), events = tiny(265), []
    with Lossy(2) as pool:
        result = matheur.solve(problem, executor=pool, workers=2, on_event=events.append)
    check_front(arrays, problem, result)
    assert matheur.Notice("A worker was lost. Its task is run again.") in events


def test_incumbents_are_checked_and_change_no_front():
    problem, events = either([(0, 8), (8, 0)], [(2, 3), (2, 3)]), []
    offers = [{"x3": 1, "x6": 1}, {"x1": 7}]
    result = matheur.solve(problem, incumbents=lambda _: offers, on_event=events.append)
    assert result.values.tolist() == [[0, 8], [2, 3], [8, 0]]
    assert sum("left out" in getattr(event, "text", "") for event in events) == 1


def test_an_unbounded_mixed_model_is_refused_by_its_objective():
    problem = MipProblem.from_matrices(
        [[1, 1], [-1, 1]], upper=[np.inf, 1], integer=[False, True], objective_names=["a", "b"]
    )
    with pytest.raises(matheur.InputError, match="objective b can be made as small"):
        matheur.solve(problem)


def test_a_stored_default_run_goes_on_as_the_sample_that_it_was(tmp_path):
    path = shutil.copy(FIXTURES / "checkpoints/lp_corners.default.json", tmp_path)
    before, problem = matheur.load(path), matheur.read(MODELS / "lp_corners.lp")
    result = matheur.solve(problem, output=path, resume=True, evaluations=3)
    assert (result.status, result.segments) == ("approximate", ())
    assert len(result.points) == len(before.points) + 3


def test_the_manual_runs_and_prints_what_it_says(capsys):
    exec(code := "".join(blocks("continuous.md", "python")), {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"\)  # (.*)", code)


def with_segment(result, number, **changes):
    segments = list(result.segments)
    segments[number] = replace(segments[number], **changes)
    return replace(result, segments=tuple(segments))


@pytest.mark.parametrize(
    ("tamper", "fault"),
    [
        (lambda r: with_segment(r, 0, values=((0, 8), (2, 5.9))), "its solution gives"),
        (lambda r: with_segment(r, 0, open=(False, False)), "closed, but not among the points"),
        (lambda r: with_segment(r, 0, open=(True, True)), "open, but nothing dominates it"),
        (lambda r: with_segment(r, 0, proven=False), "not proven"),
        (lambda r: replace(r, segments=2 * r.segments), "repeats"),
        (lambda r: replace(r, points=(), status=matheur.Status.INFEASIBLE), "infeasible, but"),
        (
            lambda r: with_segment(
                r, 0, values=((0, 8), (2, 3)), solutions=tuple(x.solution for x in r.points[:2])
            ),
            "not a whole number",
        ),
        (
            lambda r: with_segment(
                r, 0, values=((0, 8), (8, 0)), solutions=tuple(x.solution for x in r.points[::2])
            ),
            "is dominated by",
        ),
        (
            lambda r: with_segment(
                r, 0, values=r.segments[0].values[::-1], solutions=r.segments[0].solutions[::-1]
            ),
            "first end must be better",
        ),
        (
            lambda r: replace(
                r,
                points=(*r.points, Point((1, 7), MipSolution({"x1": 0.875, "x2": 0.125, "x5": 1}))),
            ),
            "repeats",
        ),
    ],
)
def test_verify_finds_a_false_segment(tamper, fault):
    result = matheur.solve(problem := either([(0, 8), (8, 0)], [(2, 3), (2, 3)]))
    with pytest.raises(matheur.VerificationError, match=fault):
        matheur.verify(problem, tamper(result))
