import numpy as np
import pytest

import matheur
from matheur.heuristics import ants
from matheur.runtime.random_numbers import new_stream

SPACES = [
    matheur.Reals([-1, 0, 5], [1, 1e-9, 5]),
    matheur.Integers([-3, 0, 5], [3, 1, 5]),
    matheur.Integers(0, 4, 5, moves=16, crossover="uniform"),
    matheur.Bits(1),
    matheur.Bits(9, rate=1),
    matheur.Permutations(1),
    matheur.Permutations(7),
]


@pytest.fixture
def rng():
    return np.random.default_rng(0)


@pytest.mark.parametrize("genes", SPACES)
def test_operators_stay_in_the_space_and_leave_their_arguments(genes, rng):
    mothers, fathers = genes.sample(500, rng), genes.sample(500, rng)
    before = np.array([mothers, fathers])
    for made in (mothers, *genes.twins(mothers, fathers, rng), genes.mutate(mothers, rng)):
        assert genes.holds(made)
    assert (genes.genomes_at(genes.positions_of(mothers, rng)) == mothers).all()
    assert (before == [mothers, fathers]).all()


@pytest.mark.parametrize("rate", [0.01, 0.1, 0.6])
def test_at_the_usual_probability_each_gene_mutates_at_its_rate(rate, rng):
    genes = matheur.Bits(10, rate=rate)
    mutants = genes.mutate(np.zeros((100_000, 10), dtype=int), rng)
    assert mutants.any(axis=1).all()
    assert mutants.mean(axis=0) * genes.mutation == pytest.approx([rate] * 10, rel=0.04)


def test_real_operators_have_their_published_distributions(rng):
    genes, ones = matheur.Reals(-1e6, 1e6, 1), np.ones((100_000, 1))
    spreads = np.abs(genes.twins(ones, -ones, rng))
    assert (spreads == 1).mean() == pytest.approx(0.5, abs=0.01)
    assert (spreads < 0.95).mean() == pytest.approx(0.95**21 / 4, abs=0.005)
    assert (spreads > 1.05).mean() == pytest.approx(1.05**-21 / 4, abs=0.005)
    steps = genes.mutate(0 * ones, rng) / 2e6
    assert (steps > 0.05).mean() == pytest.approx(0.95**21 / 2, abs=0.005)
    assert (steps < -0.05).mean() == pytest.approx(0.95**21 / 2, abs=0.005)


@pytest.mark.parametrize(("crossover", "cuts"), [("one-point", 1), ("two-point", 2)])
def test_crossovers_cut_as_often_as_they_say(crossover, cuts, rng):
    zeros = np.zeros((200, 12), dtype=int)
    children = matheur.Bits(12, crossover=crossover).twins(zeros, zeros + 1, rng)
    assert (sum(children) == 1).all()
    assert np.abs(np.diff(children[0])).sum(axis=1).max() == cuts


def test_order_crossover_keeps_a_stretch_and_the_fathers_order(rng):
    mothers = np.tile(np.arange(4), (500, 1))
    children, _ = matheur.Permutations(4).twins(mothers, 3 - mothers, rng)
    expected = {"3210", "0321", "3120", "2103", "0132", "1023", "0123"}
    assert {"".join(map(str, child)) for child in children} == expected


def test_ants_choose_levels_by_their_weighted_trails(rng):
    trails, weights = np.array([[[1, 1, 0.0]], [[0, 2, 6.0]]]), np.tile([0.75, 0.25], (50_000, 1))
    levels = ants.assign(trails, weights, np.array([3]), False, new_stream(rng))
    assert np.bincount(levels[:, 0]) / 50_000 == pytest.approx([3 / 14, 5 / 14, 6 / 14], abs=0.01)


def test_lifespans_are_uniform(rng):
    sizes = np.array([3, 1, 2])
    levels = ants.climb(np.ones((1, 3, 3)), np.ones((40_000, 1)), sizes, new_stream(rng))
    assert (levels < sizes).all()
    assert np.bincount(levels.sum(axis=1)) / 40_000 == pytest.approx([0.25] * 4, abs=0.01)


def knapsack(**options):
    def score(x):
        return -1.0 * x[:, :2], np.zeros(len(x))

    return matheur.GeneEncoding(matheur.Bits(4), score, **options)


def test_ants_skip_what_no_longer_fits():
    encoding = knapsack(admits=lambda x: x @ [3, 4, 2, 1] <= 5)
    genomes = ants.admitted(encoding, np.array([[1, 1, 1, 1], [0, 1, 1, 1]]), matheur.Budget())
    assert genomes.tolist() == [[1, 0, 1, 0], [0, 1, 0, 1]]


@pytest.mark.parametrize(("room", "count"), [(2, 6), (0, 1), (-1, 1)])
def test_the_default_repair_drops_random_genes_until_feasible(room, count, rng):
    encoding = knapsack(admits=lambda x: x.sum(axis=1) <= room)
    genomes = encoding.evaluate(np.ones((200, 4), dtype=int), rng, matheur.Budget()).genomes
    assert set(genomes.sum(axis=1)) == {max(room, 0)}
    assert len(np.unique(genomes, axis=0)) == count


@pytest.mark.parametrize("form", ["max-min", "assign"])
def test_ants_follow_attractiveness(form, rng):
    problem = matheur.CustomProblem(matheur.Bits(4), ["a", "b"], lambda x: -x[:2])
    encoding = knapsack(attractiveness=np.tile([1.0, 0.0], (2, 4, 1)))
    run = matheur.Run(matheur.Budget(evaluations=200), rng)
    assert not matheur.PACO(form=form).search(problem, run, encoding).archive.genomes.any()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: matheur.Reals(0, 1), "number of genes"),
        (lambda: matheur.Reals([0, 3], [1, 2]), "gene 1 runs from 3 to 2"),
        (lambda: matheur.Reals(0, np.inf, 2), "finite"),
        (lambda: matheur.Reals([0, 0], [1, 1], 3), "do not match"),
        (lambda: matheur.Integers(0, 1.5, 2), "whole"),
        (lambda: matheur.Bits(0), "size is 0"),
    ],
)
def test_bad_genes_are_refused(make, words):
    with pytest.raises(matheur.InputError, match=words):
        make()
