import math
from dataclasses import replace

import pytest

import matheur
from matheur.models.portfolio.data import Task
from matheur.models.portfolio.staffing import Staffing
from tests.portfolio.cases import optima, portfolios, small, solo


@pytest.mark.parametrize("seed", range(6))
def test_the_reduced_lp_has_the_optimum_of_the_full_one(seed):
    problem = small(seed)
    staffing = Staffing(problem)
    for names, gain in optima(problem).items():
        assert staffing.can_staff(names) == (gain is not None)
        assert (staffing.obstacle(names) is None) == (gain is not None)
        if gain is not None:
            assert problem.evaluate(staffing.plan(names))[1] == pytest.approx(gain, abs=1e-9)


def test_a_plan_does_not_depend_on_earlier_questions():
    problem = small(2)
    staffing = Staffing(problem)
    plans = {names: staffing.plan(names) for names in portfolios(problem)}
    staffing = Staffing(problem)
    assert {names: staffing.plan(names) for names in reversed(plans)} == plans


def test_an_answer_is_not_solved_for_twice(solver_calls):
    staffing = Staffing(matheur.example("portfolio"))
    staffing.plan(["shop", "archive"])
    count = solver_calls.count
    assert staffing.plan(["archive", "shop"]) and staffing.can_staff(["shop"])
    assert solver_calls.count == count > 0


@pytest.mark.parametrize(
    ("tasks", "efficiency", "reason"),
    [
        ([Task("t", 1, 2, {"a": 1})], 0, "no employee has that competency"),
        ([Task("t", 1, 2, {"a": 1.5})], 0.5, "the whole staff can do 1"),
        ([Task("t", 1, 2, {"a": 1}, {"a": 0.4})], 1, "max_per_period and the staff allow 0.8"),
        ([Task(x, 1, 2, {"a": 1.5}) for x in "tu"], 1, "50% more time"),
    ],
)
def test_a_project_that_can_never_be_staffed_is_reported(tasks, efficiency, reason):
    problem = solo(periods=2, efficiency=efficiency)
    problem = replace(problem, projects=[replace(problem.projects[0], tasks=tuple(tasks))])
    assert reason in problem.describe()[1]
    assert [point.solution.projects for point in matheur.solve(problem).points] == [()]


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"time": -1}, "negative"),
        ({"time": 9}, "above the capacity"),
        ({"time": 0}, "of work, not"),
        ({"period": 6}, "outside periods 1 to 4"),
        ({"employee": "E2"}, "with that competency"),
        ({"employee": "nobody"}, "with that competency"),
        ({"project": "portal"}, "not work of a chosen project"),
        ({"competency": "ml"}, "not work of a chosen project"),
    ],
)
def test_the_referee_finds_bad_work_without_the_lp(change, fault, solver_calls):
    problem = matheur.example("portfolio")
    plan = Staffing(problem).plan(["shop"])
    solver_calls.count = 0
    with pytest.raises(matheur.InvalidSolutionError, match=fault):
        problem.evaluate(replace(plan, work=(replace(plan.work[0], **change), *plan.work[1:])))
    assert solver_calls.count == 0


def test_the_referee_checks_the_choice_and_the_bounds():
    problem = matheur.example("portfolio")
    plan = Staffing(problem).plan(["shop"])
    faults = {"shop": "twice", "x": "unknown", "shop outsourced": "exclude", "portal": "gets 0"}
    for name, fault in faults.items():
        with pytest.raises(matheur.InvalidSolutionError, match=fault):
            problem.evaluate(replace(plan, projects=("shop", name)))
    free = solo(periods=2)
    project = replace(free.projects[0], tasks=(Task("t", 1, 2, {"a": 0.9}, {"a": 0.4}),))
    with pytest.raises(matheur.InvalidSolutionError, match="max_per_period"):
        replace(free, projects=[project]).evaluate(Staffing(free).plan(["P0"]))


def test_the_replay_follows_the_logistic_curve():
    problem = solo(work=1, efficiency=0.5, periods=2)
    plan = Staffing(problem).plan(["P0"])
    replay = problem.replay(plan)
    # The score is 0, 0.3 and 0.6 after none, one and two periods of full-time work.
    assert problem.evaluate(plan) == (1, pytest.approx(2 * 0.4 * 0.25 * 2))
    assert replay.linear_gains["skill"] == pytest.approx(2 * 0.25 * 0.6)
    assert replay.true_gains["skill"] == pytest.approx(2 * (1 / (1 + math.exp(-0.6)) - 0.5))
    assert replay.delivered["P0", "t", "a"] == pytest.approx(0.5 + 1 / (1 + math.exp(-0.3)))
    assert replay.largest_shortfall == 0 < replay.gain_errors["skill"]
