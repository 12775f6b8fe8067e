"""Convex quadratic objectives, against closed forms and enumeration."""

import itertools

import numpy as np
import pyscipopt
import pytest
from pyomo import environ as pyomo

import matheur
from matheur import MipProblem
from matheur.models.mip.builder import Row
from tests.mip.test_logic import allows, grid, pareto, random_builder


def market(count, seed=0):
    rng = np.random.default_rng(seed)
    loadings = rng.normal(0, 0.1, (count, count))
    return rng.uniform(0.02, 0.1, count), loadings @ loadings.T / count + 0.005 * np.eye(count)


def portfolio(means, covariance, wealth=1):
    """Short sales are free, and only the mean is bounded, so Merton's (1972) parabola holds."""
    return MipProblem.from_matrices(
        [means, 0 * means],
        [np.ones(len(means)), means],
        senses=["max", "min"],
        row_lower=[wealth, -np.inf],
        row_upper=[wealth, 0.15 * wealth],
        lower=-np.inf,
        integer=False,
        quadratic=[None, covariance],
    )


def true_error(found, front):
    """Of minimised values, as a share of the ranges of those found."""
    shortfalls = (found[:, None] - front[None]) / np.ptp(found, axis=0)
    return shortfalls.max(axis=2).min(axis=0).max()


@pytest.mark.parametrize(("count", "wealth"), [(3, 1), (12, 1), (5, 1e6)])
def test_mean_against_variance_lies_on_the_closed_form(count, wealth):
    means, covariance = market(count)
    inverse, ones = np.linalg.inv(covariance), np.ones(count)
    a, b, c = ones @ inverse @ ones, ones @ inverse @ means, means @ inverse @ means

    def variance(mean):
        return (a * mean**2 - 2 * b * mean + c) / (a * c - b**2)

    result = matheur.solve(problem := portfolio(means, covariance, wealth), points=8)
    found = result.values / [wealth, wealth**2]
    assert (result.status, len(found)) == ("approximate", 8), result.message
    assert found[:, 1] == pytest.approx(variance(found[:, 0]), rel=1e-5)
    assert (found[:, 0].max(), found[:, 1].min()) == pytest.approx((0.15, 1 / a), rel=1e-5)
    curve = np.linspace(b / a, 0.15, 2000)
    error = true_error(found * [-1, 1], np.column_stack([-curve, variance(curve)]))
    assert error <= result.max_error <= 1.5 * error < 0.3
    for point in result.points:
        x = np.array([point.solution.variables.get(name, 0) for name in problem.variable_names])
        assert point.values == pytest.approx((means @ x, x @ covariance @ x), rel=1e-7)


@pytest.mark.parametrize(("seed", "solver"), [(1, "auto"), (2, "highs"), (4, "gurobi")])
def test_with_integers_and_logic_the_front_is_that_of_enumeration(seed, solver):
    builder = random_builder(seed, is_bounded=seed != 2)
    builder.objectives[1].products = [(0, 0, 2), (0, 1, -2), (1, 1, 1), (3, 3, 0.5)]

    def value(goal, x):
        products = sum(a * x[i] * x[j] for i, j, a in goal.products)
        return float(products + sum(a * x[j] for j, a in goal.terms))

    feasible = (x for x in grid() if allows(builder, x))
    front = pareto(tuple(value(goal, x) for goal in builder.objectives) for x in feasible)
    result = matheur.solve(builder.problem(), solver=solver)
    assert np.array(sorted(result.values.tolist())) == pytest.approx(np.array(front))
    assert result.max_error < 1e-4


def test_two_quadratic_objectives_trade_off_along_a_line():
    """The squared distances to two points are least on the line between them."""
    model = pyscipopt.Model()
    x, y = (model.addVar(name, lb=None) for name in "xy")
    goals = [("home", "min", x * x + y * y), ("work", "max", -((x - 3) ** 2) - (y - 4) ** 2)]
    result = matheur.solve(MipProblem.from_model(model, goals), points=6)
    assert np.sqrt(np.abs(result.values)).sum(axis=1) == pytest.approx([5] * 6, abs=1e-3)
    steps = np.linspace(0, 5, 1000)
    front = np.column_stack([steps**2, (5 - steps) ** 2])
    assert true_error(np.abs(result.values), front) <= result.max_error < 0.25


def test_a_pyomo_objective_may_be_quadratic_and_a_constraint_not():
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var(bounds=(0, 3), within=pyomo.Integers)
    goals = [("miss", "min", (model.x - 2) ** 2), ("cost", "min", model.x)]
    problem = MipProblem.from_model(model, goals)
    assert matheur.solve(problem).values.tolist() == [[0, 2], [1, 1], [4, 0]]
    assert matheur.solve(problem, "nsga2", generations=3).values.tolist() == [
        [0, 2],
        [1, 1],
        [4, 0],
    ]
    model.disc = pyomo.Constraint(expr=model.x**2 <= 4)
    with pytest.raises(matheur.InputError, match="the constraint disc is quadratic"):
        MipProblem.from_model(model, goals)


@pytest.mark.parametrize(
    "risk",
    [
        "[ 4 x ^ 2 - 4 x * y + 2 y ^2 ] / 2",
        "[4 x^2 - 4 x*y + 2 y*y]/2",
        "- [ -2 x * x + 2 y * x ] + [ y ^ 2 ]",
        "2x^2 - 2 x*y + y^2",
    ],
)
def test_a_typed_quadratic_objective_is_understood(risk, tmp_path):
    (tmp_path / "m.lp").write_text(f"Minimize\n cost: x + y\n risk: {risk}\nSubject To\nEnd\n")
    problem = matheur.read(tmp_path / "m.lp")
    for x, y in itertools.product((1, 2), (0, 5)):
        solution = matheur.MipSolution({"x": x, "y": y})
        assert problem.evaluate(solution) == (x + y, 2 * x * x - 2 * x * y + y * y)


@pytest.mark.parametrize("name", ["m.lp", "m.mps"])
def test_a_written_model_comes_back_the_same(name, tmp_path):
    builder = random_builder(0)
    builder.objectives[0].products = [(2, 2, 0.1)]
    builder.objectives.append(Row("h", sense="max", products=[(0, 0, -2), (1, 0, 1), (1, 1, -1)]))
    hashes = {random_builder(0).problem().fingerprint()}
    for problem in (builder.problem(), portfolio(*market(4))):
        matheur.write(problem, tmp_path / name)
        assert matheur.read(tmp_path / name).fingerprint() == problem.fingerprint() not in hashes


@pytest.mark.parametrize(
    ("matrix", "sense", "cause"),
    [
        ([[0, 1], [0, 0]], "min", "f2 is not convex"),
        ([[1, 3], [0, 1]], "min", "f2 is not convex"),
        ([[1e12, 0], [0, -1]], "min", "f2 is not convex"),
        ([[1, 0], [0, 1]], "max", "f2 is not concave"),
        ([[1, np.nan], [0, 1]], "min", "not finite"),
        ([1, 1], "min", "has the shape"),
    ],
)
def test_a_matrix_that_gives_no_bound_is_refused(matrix, sense, cause):
    with pytest.raises(matheur.InputError, match=cause):
        MipProblem.from_matrices(np.eye(2), senses=sense, quadratic=[None, matrix])


def test_what_cannot_be_solved_says_why():
    def problem(**more):
        return MipProblem.from_matrices(-np.eye(2), quadratic=[None, np.eye(2)], **more)

    with pytest.raises(matheur.InputError, match="f1 has no bound"):
        matheur.solve(problem())
    with pytest.raises(matheur.InputError, match="linear objectives"):
        matheur.solve(problem(), "weighted-sum")
    assert matheur.solve(problem(matrix=[2, 2], row_lower=1, row_upper=1)).status == "infeasible"
