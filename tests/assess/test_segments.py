"""Indicators and choices on fronts with segments, against closed forms and dense grids."""

import math

import moocore
import numpy as np
import pytest

import matheur
from matheur import assess
from matheur.report.runs import read_runs
from tests.report.cases import broken_front, front_of

CLOSED = (False, False)
SENSES = [("min", "min"), ("max", "min"), ("min", "max"), ("max", "max")]


def signs_of(senses):
    return np.array([1 if sense == "min" else -1 for sense in senses])


def random_front(seed, senses=("min", "min")):
    rng = np.random.default_rng(seed)
    ends = np.column_stack([np.sort(rng.random(8)), 50 * np.sort(rng.random(8))[::-1]])
    ends = list(map(tuple, ends.tolist()))
    return front_of([(*ends[k : k + 2], CLOSED) for k in (0, 1, 4, 6)], [ends[3]], senses)


def dense(result, count=20_001):
    return np.vstack([result.values, *(np.linspace(*x.values, count) for x in result.segments)])


@pytest.mark.parametrize("senses", SENSES)
def test_the_hypervolume_of_segments_is_exact(senses):
    front, signs = broken_front(senses=senses), signs_of(senses)
    # Strips from 0 to 1, 4, 6 and 10, and then those that a corner inside the front leaves.
    assert assess.hypervolume(front, signs * 10) == pytest.approx(1.5 + 12 + 14 + 34, abs=1e-12)
    assert assess.hypervolume(front, signs * [8, 6]) == pytest.approx(0.75 + 6 + 7.5, abs=1e-12)
    assert assess.hypervolume(front, signs * [-1, 6]) == 0


def test_crossing_fronts_are_scored_against_their_exact_envelope():
    steep, flat = (front_of([(*x, CLOSED)]) for x in [((0, 3), (1.5, 0)), ((0, 1.5), (3, 0))])
    scores = assess.compare({"steep": [steep], "flat": [flat]}, margin=0).scores
    # The envelope runs (0, 1.5), (1, 1), (1.5, 0), and dominates a third of its box.
    assert scores["hypervolume_ratio"]["steep"] == pytest.approx([0.75], abs=1e-12)
    assert scores["hypervolume"]["flat"] == pytest.approx([0.25], abs=1e-12)


@pytest.mark.parametrize("seed", range(4))
def test_distances_are_within_a_thousandth_of_the_ranges(seed):
    first, second = random_front(seed), random_front(seed + 10)
    scores = assess.compare({"first": [first]}, second).scores
    low, span = second.values.min(axis=0), np.ptp(second.values, axis=0)
    mine, best = ((dense(x, 4001) - low) / span for x in (first, second))
    slack = 0.001 * max((np.ptp(first.values, axis=0) / span).max(), 1)
    assert scores["epsilon_additive"]["first"] == pytest.approx(
        [moocore.epsilon_additive(mine[::2], best[::2])], abs=slack
    )
    assert scores["hypervolume"]["first"] == pytest.approx(
        [moocore.hypervolume(mine, ref=[1.1, 1.1])], abs=1e-3
    )


def test_the_ends_of_a_segment_are_not_its_equal():
    line, ends = front_of([((0, 1), (1, 0), CLOSED)]), [[0, 1], [1, 0]]
    assert assess.epsilon_additive(ends, line) == pytest.approx(0.5, abs=1e-3)
    assert assess.igd(ends, line) == pytest.approx(math.sqrt(2) / 4, abs=1e-3)
    assert assess.coverage(ends, line) < 0.003
    assert assess.attainment([line], [[1 / 3, 2 / 3], [1 / 3, 0.666]]).tolist() == [1, 0]
    comparison = assess.compare({"line": [line], "inner": [[[1 / 3, 2 / 3]]]})
    assert comparison.coverage("line", "inner") == 1
    assert comparison.scores["points"]["line"] == [2]


@pytest.mark.parametrize("senses", SENSES)
@pytest.mark.parametrize("seed", range(3))
def test_a_choice_is_that_among_all_places_on_the_segments(seed, senses):
    front, maximise = random_front(seed, senses), [sense == "max" for sense in senses]
    places, span = dense(front), np.ptp(front.values, axis=0)
    for bounds in (
        None,
        [front.segments[2].at(0.7).values[0], front.segments[0].at(0.4).values[1]],
    ):
        shared = {"bounds": bounds, "maximise": maximise}
        rows = {
            ("compromise", (2, 1), math.inf): assess.compromise(places, [2, 1], **shared),
            ("compromise", None, 2): assess.compromise(places, norm=2, **shared),
            ("weighted", (1, 9), 2): assess.best_weighted(places, [1, 9], **shared),
            ("knee", None, 2): assess.knee(places, **shared),
        }
        for (rule, weights, norm), row in rows.items():
            chosen = assess.choose(front, rule, weights, norm=norm, bounds=bounds)
            assert (abs(chosen.values - places[row]) <= 1e-4 * span).all()
            variables = [chosen.solution.variables[name] for name in "xy"]
            assert variables == pytest.approx(chosen.values * signs_of(senses))


def test_a_choice_keeps_its_bound_and_is_never_an_open_end():
    front = broken_front()
    assert assess.choose(front, "weighted", [1, 0], bounds={"co2": 6}).values == (2.5, 6)
    assert assess.choose(front, "weighted", [1, 0], bounds={"co2": 5}).values == (4, 3)
    assert assess.choose(front, "weighted", [0, 1], bounds={"cost": 6}).values == (4, 3)
    assert assess.within(front, {"co2": 6}) == [2, 3] and assess.best_weighted(front, [0, 1]) == 3
    straight = front_of([((0, 4), (2, 0), CLOSED)])
    assert assess.choose(straight, "knee").values == pytest.approx((1, 2))
    with pytest.raises(matheur.InputError, match="no point is within the bounds"):
        assess.choose(front, "knee", bounds=[3, 3])


@pytest.mark.parametrize("variables", [False, True])
def test_our_csv_keeps_its_segments_for_compare(tmp_path, variables):
    broken_front().save(path := tmp_path / "front.csv", variables)
    runs = read_runs([path], None, [], [])
    assert runs.compare(0).scores["hypervolume"][str(path)] == pytest.approx([0.615], abs=1e-12)
    assert runs.choice_table("weighted", [1, 0], {"co2": 6}).rows[0][1:] == [
        "on segment 2",
        "2.5",
        "6",
    ]
    assert assess.hypervolume(assess.read_fronts(path).runs[0], 10) == pytest.approx(61.5, abs=0.1)
    saved = tmp_path / "saved.csv"
    saved.write_text("Our front\n" + path.read_text().upper())
    assert (assess.read_fronts(saved).runs[0] == assess.read_fronts(path).runs[0]).all()
    header, _, *rest = path.read_text().splitlines()
    path.write_text("\n".join([header, *rest]))
    with pytest.raises(matheur.InputError, match="lacks an end"):
        assess.read_fronts(path)
