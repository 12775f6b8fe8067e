import numpy as np
import pytest

from matheur.heuristics.archive import Archive, representatives
from tests.oracles import pareto


@pytest.mark.parametrize("objectives", [1, 2, 3, 4])
def test_it_holds_the_first_genome_of_each_nondominated_value(objectives):
    values = np.random.default_rng(0).multinomial(12, [1 / 5] * 5, 5000)[:, :objectives] * 1.0
    archive = Archive()
    for begin in range(0, 5000, 50):
        archive.add(np.arange(begin, begin + 50)[:, None], values[begin : begin + 50], begin)
    firsts = sorted(np.flatnonzero((values == each).all(axis=1))[0] for each in pareto(values))
    assert archive.genomes[:, 0].tolist() == firsts
    assert archive.found_at.tolist() == [row // 50 * 50 for row in firsts]


@pytest.mark.parametrize("objectives", [2, 3])
def test_thinning_keeps_the_extremes_and_ignores_who_looks(objectives):
    values = np.random.default_rng(0).dirichlet([1] * objectives, 9000)
    watched, unwatched = Archive(20), Archive(20)
    for batch in np.split(values, 30):
        watched.add(batch, batch, 0)
        unwatched.add(batch, batch, 0)
        assert len(watched) < 5000
    watched.trim()
    unwatched.trim()
    assert watched.values.tolist() == unwatched.values.tolist()
    assert len(watched) == 20
    assert (watched.values.min(axis=0) == values.min(axis=0)).all()


def test_the_points_that_add_least_go_first():
    front = np.array([[0, 10], [1, 9.9], [3, 3], [3.1, 2.9], [10, 0]])
    assert representatives(front, 3).tolist() in ([0, 2, 4], [0, 3, 4])
