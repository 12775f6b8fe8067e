"""Every expected value here is worked out by hand."""

import math

import numpy as np
import pytest

import matheur
from matheur import assess
from tests.heuristics.problems import run
from tests.manual import blocks

FRONT = np.array([[1, 5], [2, 3], [6, 2.0]])
REFERENCE = np.array([[1, 4], [3, 3], [4, 1.0]])
POINT = np.array([7, 6])


@pytest.mark.parametrize("signs", [(1, 1), (1, -1), (-1, -1)])
@pytest.mark.parametrize("shift", [0, -50])
def test_values_do_not_depend_on_sense_or_offset(signs, shift):
    front, reference, point = ((each + shift) * signs for each in (FRONT, REFERENCE, POINT))
    senses, before = {"maximise": [sign < 0 for sign in signs]}, front.copy()
    assert assess.hypervolume(front, point, **senses) == 1 * 1 + 4 * 3 + 1 * 4
    assert assess.relative_hypervolume(front, reference, point, **senses) == 22 - 17
    assert assess.hypervolume_ratio(front, reference, point, **senses) == 17 / 22
    assert assess.epsilon_additive(front, reference, **senses) == 2
    assert assess.igd(front, reference, **senses) == pytest.approx((1 + 1 + 5**0.5) / 3)
    assert assess.igd_plus(front, reference, **senses) == pytest.approx((1 + 0 + 2) / 3)
    assert assess.coverage(front, reference, **senses) == 1 / 3
    assert assess.coverage(reference, front, **senses) == 2 / 3
    assert assess.spacing(front) == pytest.approx((4 / 3) ** 0.5)  # distances 3, 3 and 5
    assert assess.mean_range(front) == 4
    assert assess.convergence(front, reference, **senses) == pytest.approx((2 + 5**0.5) / 9)
    scaled = assess.normalise(front, reference, onto=(1, 2), **senses)
    assert scaled == pytest.approx(np.array([[3, 7], [4, 5], [8, 4]]) / 3)
    assert (front == before).all()


def test_the_multiplicative_epsilon_follows_the_sense():
    assert assess.epsilon_multiplicative(FRONT, REFERENCE) == pytest.approx(2)
    assert assess.epsilon_multiplicative(
        [[2, 2]], [[1, 6]], maximise=[False, True]
    ) == pytest.approx(3)
    with pytest.raises(matheur.InputError, match="above 0"):
        assess.epsilon_multiplicative(FRONT - 1, REFERENCE)


def test_other_numbers_of_objectives():
    assert assess.hypervolume([[0, 1, 1], [1, 0, 1], [1, 1, 0], [0, 0, 5]], 2) == 4
    assert assess.coverage([[1, 1, 1]], [[1, 1, 1], [2, 2, 0]]) == 0.5
    assert assess.hypervolume([[3], [4]], 5) == 2
    assert assess.epsilon_additive([[3]], [[5]]) == -2
    assert assess.igd([[3]], [[5]]) == 2


def test_empty_and_single_fronts():
    assert assess.hypervolume([], [1, 1]) == assess.hypervolume([[2, 0]], [1, 1]) == 0
    assert assess.igd([], REFERENCE) == assess.epsilon_multiplicative([], REFERENCE) == math.inf
    assert assess.spacing([[1, 2]]) == assess.mean_range([]) == assess.coverage([], FRONT) == 0
    scores = assess.compare({"a": [[[5, 5]], [[5, 9]], []]}).scores
    assert scores["hypervolume_ratio"]["a"] == pytest.approx([1, 1 / 11, 0])
    assert not any(np.isnan(each["a"]).any() for each in scores.values())


def test_ranges_replace_those_of_the_front():
    assert assess.normalise([[2, 30], [4, 10]], ranges=[4, 100]).tolist() == [[0, 0.2], [0.5, 0]]


def test_diversity_slides_a_window_over_the_cells():
    line = np.array([[k + 0.5, -k] for k in range(5)])
    # Windows 111, 110, 100, 001 and 011, against 1 for an empty front and 5 for a full one.
    assert assess.diversity(line[[0, 1, 4]], line) == pytest.approx((3.34 - 1) / (5 - 1))
    assert (assess.diversity(line, line), assess.diversity([], line)) == (1, 0)


def test_running_metrics_follow_a_history_in_the_users_sense():
    result = run("nsga2", "bits", evaluations=3000, history=1000)
    course = assess.running_metrics(result)
    assert course.evaluations.tolist() == [100, 1000, 2000, 3000]
    assert (course.convergence[0], course.convergence[-1], course.diversity[-1]) == (1, 0, 1)
    assert assess.hypervolume(result, 0) == assess.hypervolume(-result.values, 0) > 0


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("percent", [0, 20, 30, 50, 60, 100])
def test_attainment_equals_a_count_on_a_grid(objectives, percent):
    rng = np.random.default_rng(1)
    runs = [rng.integers(6, size=(size, objectives)) for size in (3, 1, 4, 2, 3)]
    goals = np.indices([6] * objectives).reshape(objectives, -1).T
    counts = np.array([sum((x <= goal).all(axis=1).any() for x in runs) for goal in goals])
    assert assess.attainment(runs, goals) == pytest.approx(counts / 5)
    expected = assess.best_known([goals[counts * 20 >= max(percent, 1)]])
    assert assess.attainment_surface(runs, percent).tolist() == expected.tolist()
    mirrored = assess.attainment_surface([-x for x in runs], percent, maximise=True)
    assert (-mirrored).tolist() == expected.tolist()


def test_an_empty_run_attains_nothing():
    assert assess.attainment_surface([[[1, 2]], []], 50).tolist() == [[1, 2]]
    assert assess.attainment_surface([[[1, 2]], []], 51).tolist() == []


def test_choosing_a_point():
    plans = [[0, 0], [10, 6], [35, 6.8], [100, 10], [50, 1]]
    senses = {"maximise": [False, True]}
    assert assess.within(plans, [40, 6], **senses) == [1, 2]
    assert assess.knee(plans, **senses) == assess.compromise(plans, norm=1, **senses) == 1
    assert assess.compromise(plans, **senses) == 2
    assert assess.best_weighted(plans, [1, 0], **senses) == 0
    assert assess.best_weighted(plans, [0, 1], bounds=[99, None], **senses) == 2
    assert assess.knee([[0, 4], [1, 3], [2, 2], [4, 0]]) == 2
    assert assess.knee([[7, 7]]) == 0
    assert assess.knee([[9, 0, 0], [0, 9, 0], [0, 0, 9], [3, 3, 2], [1, 1, 4]]) == 4


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: assess.igd(FRONT, [[1, 2, 3]]), "2 and 3 objectives"),
        (lambda: assess.igd(FRONT, []), "reference front is empty"),
        (lambda: assess.hypervolume([1, 2], 3), "one row a point"),
        (lambda: assess.hypervolume([[1, np.nan]], 3), "point 1"),
        (lambda: assess.hypervolume(FRONT, [1, 2, 3]), "Give 2 finite"),
        (lambda: assess.hypervolume(FRONT, 9, maximise=["min", "max"]), "True or False"),
        (lambda: assess.knee(FRONT, bounds=[0, 0]), "Loosen"),
        (lambda: assess.compromise(FRONT, [1, -1]), "none below 0"),
        (lambda: assess.mann_whitney([1], []), "second sample"),
    ],
)
def test_bad_input_is_named(call, words):
    with pytest.raises(matheur.InputError, match=words):
        call()


def test_the_manual_runs():
    code = "\n".join(blocks("assessment.md", "python"))
    assert "assert" in code
    exec(code, {})
