import itertools

import pytest

import matheur
from tests.exact.listed import Listed
from tests.oracles import assert_honest, pareto, values_of


@pytest.mark.parametrize("seed", range(20))
def test_the_front_is_that_of_the_definition(seed):
    problem = Listed.random(seed)
    result = matheur.solve(problem)
    assert (result.status, result.stop_reason) == ("complete", "exhausted")
    assert values_of(result) == pareto(problem.pairs)
    matheur.verify(problem, result)


@pytest.mark.parametrize("signs", list(itertools.product((1, -1), repeat=2)))
def test_a_constant_shifts_the_front_and_a_sense_mirrors_it(signs):
    problem = Listed.random(0, signs=signs, offsets=(10**15, -7))
    expected = [(10**15 + signs[0] * a, -7 + signs[1] * b) for a, b in pareto(problem.pairs)]
    assert values_of(matheur.solve(problem)) == expected


@pytest.mark.parametrize("pairs", [[(3, 3), (5, 5)], [(3, 9), (3, 4), (3, 6)], [(4, 0), (2, 0)]])
def test_equal_and_constant_objectives_give_one_point(pairs):
    result = matheur.solve(Listed(pairs))
    assert (result.status, values_of(result)) == ("complete", [min(pairs)])


def test_no_solution_is_infeasible():
    result = matheur.solve(Listed([]))
    assert (result.status, result.values.shape) == ("infeasible", (0, 2))


def test_the_cutoff_is_exact_and_inclusive():
    result = matheur.solve(Listed([(100, 9), (115, 8), (115, 7), (116, 1)]), cutoff=1.15)
    assert (result.status, result.cutoff) == ("complete", 115)
    assert values_of(result) == [(100, 9), (115, 7)]


def test_the_last_point_of_a_cut_sweep_is_not_proven():
    result = matheur.solve(Listed([(1, 9), (2, 8), (2, 7), (5, 1)]), evaluations=2)
    assert (result.status, result.stop_reason) == ("partial", "evaluations")
    assert [(p.values, p.proven) for p in result.points] == [((1, 9), True), ((2, 8), False)]


def test_a_failure_of_any_solver_call_gives_an_honest_partial_result(solver_calls):
    problem = Listed.random(1)
    matheur.solve(problem)
    for call in range(1, solver_calls.count + 1):
        solver_calls.count, solver_calls.fail_at = 0, call
        result = matheur.solve(problem)
        assert (result.status, result.stop_reason) == ("partial", "solver_failure")
        assert "a failure on cue" in result.message
        assert_honest(result, pareto(problem.pairs))


def test_an_engine_that_just_returns_proves_nothing():
    class Silent(Listed):
        def minimise(self, zone, run):
            zone.offer(0)

    result = matheur.solve(Silent([(1, 5)]))
    assert (result.status, result.points[0].proven) == ("partial", False)


def test_a_solution_below_a_proven_bound_drops_all_proofs():
    class Wrong(Listed):
        def minimise(self, zone, run):
            zone.offer(0 if zone.bound > 9 else 1)
            zone.close()

    result = matheur.solve(Wrong([(5, 9), (4, 8)]))
    assert (result.status, result.stop_reason) == ("partial", "solver_failure")
    assert not any(point.proven for point in result.points)


def test_incumbents_save_solves_and_bad_ones_are_left_out(solver_calls):
    problem, events = Listed.random(2), []
    result = matheur.solve(problem, incumbents=lambda _: [-1, *range(40)], on_event=events.append)
    assert values_of(result) == pareto(problem.pairs)
    assert solver_calls.count == len(result.points) + 1
    assert matheur.Notice("An incumbent was left out: it is not in the list.") in events


def test_a_run_resumed_after_every_solve_repeats_none(tmp_path, solver_calls):
    problem = Listed.random(3)
    matheur.solve(problem)
    in_one_run, solver_calls.count = solver_calls.count, 0
    for _ in range(in_one_run):
        result = matheur.solve(problem, evaluations=1, output=tmp_path / "r.json", resume=True)
        assert_honest(result, pareto(problem.pairs))
    assert (result.status, solver_calls.count) == ("complete", in_one_run)


def test_resume_refuses_another_instance_or_other_options(tmp_path):
    path = tmp_path / "r.json"
    matheur.solve(Listed.random(3), evaluations=2, output=path)
    saved = path.read_text()
    with pytest.raises(matheur.InputError, match="the instance has changed"):
        matheur.solve(Listed.random(4), output=path, resume=True)
    with pytest.raises(matheur.InputError, match="cutoff was None and is now 2"):
        matheur.solve(Listed.random(3), cutoff=2, output=path, resume=True)
    assert path.read_text() == saved
