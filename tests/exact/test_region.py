import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import matheur
from matheur.exact.multiobjective import MultiobjectiveBoundSets
from matheur.solvers import gateway
from tests.oracles import assert_honest, pareto, values_of


class Vectors(matheur.Problem):
    """Solution i has the values `vectors[i]`. Small ranges give many ties."""

    def __init__(self, seed, count, size=40):
        vectors = np.random.default_rng(seed).integers(0, 6, (size, count))
        vectors[:, 0] += 5 * count - vectors.sum(axis=1)
        vectors[::2, 0] += 1
        self.count, self.vectors = count, list(map(tuple, vectors.tolist()))

    @property
    def objectives(self):
        return tuple(matheur.Objective(f"f{k}") for k in range(self.count))

    def evaluate(self, solution):
        return self.vectors[solution]

    def fingerprint(self):
        return str(self.vectors)

    def scales(self):
        return (matheur.Scale(),) * self.count

    def box_engine(self):
        return self

    def minimise(self, zone, run):
        within = [
            i for i, each in enumerate(self.vectors) if np.all(np.less_equal(each[1:], zone.bound))
        ]
        # Of tied optima, the worst in the other objectives: the hardest case for the driver.
        within.sort(key=lambda i: (self.vectors[i][0], -sum(self.vectors[i])))
        for best in gateway.call("the list", lambda: within[:1], run.budget):
            zone.offer(best)
        zone.close()


@pytest.mark.parametrize("count", [2, 3, 4, 5])
@pytest.mark.parametrize("seed", range(5))
def test_the_front_is_that_of_the_definition(seed, count):
    problem = Vectors(seed, count)
    result = matheur.solve(problem, "search-region")
    assert (result.status, values_of(result)) == ("complete", pareto(problem.vectors))
    matheur.verify(problem, result)


@pytest.mark.parametrize("seed", range(5))
def test_the_boxes_hold_just_what_no_point_weakly_dominates(seed):
    bound_sets = MultiobjectiveBoundSets((matheur.Scale(),) * 3)
    points = np.random.default_rng(seed).integers(0, 6, (12, 3))
    for point in points.tolist():
        bound_sets.enter(point, None, 0)
    for vector in np.ndindex(7, 7, 7):
        is_in_a_box = (np.array(vector) < bound_sets.region.rows()).all(axis=1).any()
        assert is_in_a_box != (points <= vector).all(axis=1).any()
    is_inside = (bound_sets.region.rows()[:, None] <= bound_sets.region.rows()).all(axis=2)
    assert is_inside.sum() == len(bound_sets.region.rows())


def test_no_solution_is_infeasible():
    assert matheur.solve(Vectors(0, 3, size=0)).status == "infeasible"


def test_a_failure_of_any_solver_call_gives_an_honest_partial_result(solver_calls):
    problem = Vectors(1, 3, size=15)
    matheur.solve(problem)
    for call in range(1, solver_calls.count + 1):
        solver_calls.count, solver_calls.fail_at = 0, call
        result = matheur.solve(problem)
        assert (result.status, result.stop_reason) == ("partial", "solver_failure")
        assert_honest(result, pareto(problem.vectors))


def test_a_run_resumed_after_every_few_solves_ends_complete(tmp_path):
    problem, statuses = Vectors(2, 3, size=15), []
    while "complete" not in statuses and len(statuses) < 60:
        result = matheur.solve(problem, evaluations=3, output=tmp_path / "r.json", resume=True)
        assert_honest(result, pareto(problem.vectors))
        statuses.append(result.status)
    assert (statuses[0], statuses[-1]) == ("partial", "complete")


@pytest.mark.parametrize("seed", range(4))
def test_any_executor_gives_the_same_front(seed):
    problem = Vectors(seed, 4)
    with ThreadPoolExecutor(3) as executor:
        result = matheur.solve(
            problem, workers=3, executor=executor, incumbents=lambda _: range(seed)
        )
    assert (result.status, values_of(result)) == ("complete", pareto(problem.vectors))


def test_a_solution_below_a_proven_bound_drops_all_proofs():
    bound_sets = MultiobjectiveBoundSets((matheur.Scale(),) * 3)
    bound_sets.add_proof_row([math.inf, math.inf, 5])
    with pytest.raises(matheur.SolverError, match="contradicts"):
        bound_sets.enter((4, 1, 1), None, 0)
    assert (bound_sets.proof_rows(), len(bound_sets.unexplored())) == ([], 3)
    assert not bound_sets.points()[0].proven
