"""However a run is stopped, what it saves is true. A new problem or method joins by itself."""

import json
import signal
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np
import pytest

import matheur
from tests.faults.cases import PAIRS, covers, problems_by_method

every_pair = pytest.mark.parametrize(("kind", "method"), PAIRS)


@pytest.fixture(autouse=True)
def ctrl_c_raises():
    """A job in the background starts with the signal ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


def saved(problem, method, path, **keywords):
    result = matheur.solve(problem, method, output=path, **keywords)
    matheur.verify(problem, loaded := matheur.load(path))
    assert json.loads(loaded.to_json()) == json.loads(result.to_json())
    assert result.status != "infeasible"
    return result


@dataclass(frozen=True)
class InterruptedAtOnce:
    name: ClassVar[str] = "interrupted"
    inner: object

    def misfit(self, problem):
        return None

    def solve(self, problem, run):
        run.budget.interrupt()
        return self.inner.solve(problem, run)


@every_pair
def test_a_limit_of_zero_ends_the_run(kind, method, tmp_path):
    result = saved(problems_by_method(kind)[method], method, tmp_path / "r.json", time_limit=0)
    assert result.stop_reason == "time_limit"


@every_pair
def test_an_interruption_before_the_first_step_ends_the_run(kind, method, tmp_path):
    problem = problems_by_method(kind)[method]
    stopped = InterruptedAtOnce(matheur.methods(problem)[method])
    result = saved(problem, stopped, tmp_path / "r.json", time_limit=10**6)
    assert result.stop_reason == "interrupted"


@every_pair
def test_ctrl_c_ends_a_run_that_would_take_days(kind, method, tmp_path):
    sent = []

    def press_once(event):
        if isinstance(event, matheur.Progress) and not sent:
            sent.append(event)
            signal.raise_signal(signal.SIGINT)

    problem, path = problems_by_method(kind)[method], tmp_path / "r.json"
    result = saved(problem, method, path, time_limit=10**6, on_event=press_once)
    assert result.stop_reason in (["interrupted"] if sent else ["exhausted", "finished"])
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


@every_pair
def test_a_count_ends_the_run_and_resuming_loses_nothing(kind, method, tmp_path):
    problem, path = problems_by_method(kind)[method], tmp_path / "r.json"
    first = saved(problem, method, path, evaluations=5, time_limit=10**6)
    if first.checkpoint is None and first.status != "complete":
        with pytest.raises(matheur.InputError, match="keeps no checkpoint"):
            matheur.solve(problem, method, output=path, resume=True)
        assert path.read_text() == first.to_json()
        return
    second = saved(problem, method, path, time_limit=0, resume=True)
    assert covers(second, first)
    assert {x.values for x in first.points if x.proven} <= {
        x.values for x in second.points if x.proven
    }


@every_pair
def test_a_front_without_proof_cannot_be_relabelled(kind, method):
    problem = problems_by_method(kind)[method]
    result = matheur.solve(problem, method, evaluations=2)
    points = tuple(replace(point, proven=True) for point in result.points)
    forged = replace(result, status=matheur.Status.COMPLETE, points=points, unexplored=())
    if result.status == "approximate" and not any(point.proven for point in result.points):
        forged = replace(forged, stop_reason=matheur.StopReason.EXHAUSTED)
    if result.status == "complete":
        matheur.verify(problem, forged)
        return
    with pytest.raises(matheur.VerificationError):
        matheur.verify(problem, forged)


def test_a_second_ctrl_c_raises():
    def press(_):
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)

    with pytest.raises(KeyboardInterrupt):
        matheur.solve(matheur.example("mip"), on_event=press)


def test_ctrl_c_reaches_into_a_long_staffing_lp(monkeypatch):
    def press_and_solve(action):
        signal.raise_signal(signal.SIGINT)
        return action()

    monkeypatch.setattr("matheur.solvers.gateway.invoke", press_and_solve)
    problem = matheur.generate("portfolio", projects=100, employees=50, tasks=3)
    result = matheur.solve(problem, "nsga2")
    assert (result.stop_reason, result.evaluations) == ("interrupted", 0)


class SlowToCheck(matheur.Problem):
    """All solutions are on the front. On its own clock, a check takes 100 times a score."""

    objectives = (matheur.Objective("a"), matheur.Objective("b", "max"))
    now = 0.0

    def evaluate(self, solution):
        self.now += 0.1
        return solution[0], solution[0]

    def encoding(self):
        def score(genomes):
            self.now += 0.001 * len(genomes)
            return genomes * [1, -1], np.zeros(len(genomes))

        return matheur.GeneEncoding(matheur.Reals(0, 1, 1), score)


def test_time_is_kept_in_hand_for_checking_a_large_front(monkeypatch):
    problem = SlowToCheck()
    monkeypatch.setattr("matheur.core.clock.CLOCK.now", lambda: problem.now)
    result = matheur.solve(problem, "random", time_limit=120)
    assert (len(result.points), result.stop_reason) == (1000, "time_limit")
    assert 119 < problem.now < 121
