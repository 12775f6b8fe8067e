import math

import numpy as np
import pytest
from scipy import stats

from matheur import assess


def test_mann_whitney_by_counting():
    # Two of the 20 splits are as extreme.
    assert assess.mann_whitney([1, 2, 3], [4, 5, math.inf]) == assess.Difference(0, 0.1, 0)
    assert assess.mann_whitney([0, 0, 0], [4, 4, 4]).p_value == pytest.approx(0.1)
    assert assess.mann_whitney([1], [1, 2]).p_value == 1
    assert assess.mann_whitney([2, 3], [1, 2]).effect == 3.5 / 4


def test_kruskal_wallis_by_hand():
    test = assess.kruskal_wallis({"a": [1, 2, 3], "b": [4, 5, 6], "c": [7, 8, 9]})
    assert (test.statistic, test.p_value, test.effect) == pytest.approx((7.2, math.exp(-3.6), 0.9))
    assert test.mean_ranks == {"a": 2, "b": 5, "c": 8}
    assert [pair.p_value for pair in test.pairs.values()] == pytest.approx([0.3] * 3)


def test_friedman_by_hand():
    test = assess.friedman({"a": [1, 10, 5, 0], "b": [2, 20, 6, 1], "c": [3, 30, 7, 2]})
    assert (test.statistic, test.p_value, test.effect) == pytest.approx((8, math.exp(-4), 1))
    pair = test.pairs["a", "c"]
    assert (pair.statistic, pair.p_value, pair.effect) == pytest.approx(
        (-(8**0.5), 0.014033, 0), 1e-4
    )


def test_large_samples_take_the_normal_approximation():
    # U is 0 against a mean of 50, less a half for continuity, and its variance is 175.
    p_value = math.erfc(49.5 / math.sqrt(2 * 175))
    assert assess.mann_whitney(range(10), range(10, 20)).p_value == pytest.approx(p_value)


@pytest.mark.parametrize("seed", range(5))
def test_ties_are_corrected_as_scipy_does(seed):
    samples = dict(zip("abcd", np.random.default_rng(seed).integers(4, size=(4, 9)), strict=True))
    for ours, theirs in [
        (assess.kruskal_wallis, stats.kruskal),
        (assess.friedman, stats.friedmanchisquare),
    ]:
        test = ours(samples)
        assert (test.statistic, test.p_value) == pytest.approx(tuple(theirs(*samples.values())))


@pytest.mark.parametrize("test", [assess.kruskal_wallis, assess.friedman])
def test_equal_samples_do_not_differ(test):
    found = test({"a": [1, 1], "b": [1, 1]})
    assert (found.p_value, found.effect, found.pairs["a", "b"].p_value) == (1, 0, 1)


def test_holm_steps_down_and_never_falls():
    assert assess.holm([0.04, 0.01, 0.03, 0.9]) == pytest.approx([0.09, 0.04, 0.09, 0.9])
