import numpy as np
import pytest
from scipy import stats

import matheur
from matheur.models.portfolio.staffing import Staffing
from tests.portfolio.cases import portfolios, solo


def integral(work):
    """The expected overtime of two projects for one employee, by the midpoint rule."""
    factors = 0.5 + 1.1 * (np.arange(1100) + 0.5) / 1100
    mass = stats.triang(0.4 / 1.1, 0.5, 1.1).pdf(factors) * 1.1 / 1100
    return mass @ np.maximum(work * (factors[:, None] + factors) - 1, 0) @ mass


def pair(work, **employee):
    problem = solo(work=work, projects=2, **employee)
    return problem, Staffing(problem).plan(["P0", "P1"])


@pytest.mark.parametrize("importance", ["never", "always", "auto"])
@pytest.mark.parametrize("work", [0.36, 0.5])
def test_the_estimator_is_unbiased_and_its_intervals_cover(work, importance):
    problem, plan = pair(work)
    runs = [problem.overtime(plan, samples=3000, seed=x, importance=importance) for x in range(100)]
    means, exact = np.array([each.mean for each in runs]), integral(work)
    assert abs(means.mean() - exact) < 3 * means.std() / 10
    assert 88 <= sum(each.low <= exact <= each.high for each in runs) < 100


def test_importance_sampling_is_used_only_where_it_helps():
    rare, many = pair(0.36), solo(work=1 / 12, projects=12, factors=(0.9, 1, 3))
    common = many, Staffing(many).plan(portfolios(many)[-1])
    for (problem, plan), helps in ((rare, True), (common, False)):
        plain, shifted = (problem.overtime(plan, importance=x) for x in ("never", "always"))
        assert (
            (shifted.variance < plain.variance) == helps == problem.overtime(plan).used_importance
        )


@pytest.mark.parametrize(("substitute", "wage"), [(None, 3), (1, 2.5), (5, 3)])
def test_a_substitute_lowers_the_wage_when_cheaper(substitute, wage):
    wages = {"overtime_wage": 3, "substitute_wage": substitute, "substitute_availability": 0.25}
    problem = solo(work=2, periods=2, factors=(1.5, 1.5, 1.5), **wages)
    assert problem.overtime(Staffing(problem).plan(["P0"])).mean == pytest.approx(wage)


@pytest.mark.parametrize(
    ("method", "options"),
    [
        ("auto", {"iterations": 3}),
        ("aps", {"inner": matheur.PACO(rounds=2)}),
        ("enumerate", {}),
        ("nsga2", {}),
    ],
)
def test_the_stochastic_front_is_that_of_all_portfolios(method, options):
    problem = matheur.example("portfolio", stochastic=True)
    plans = filter(None, map(Staffing(problem).plan, portfolios(problem)))
    points = {problem.evaluate(plan) for plan in plans}
    front = [p for p in points if not any(q != p and q[0] >= p[0] and q[1] <= p[1] for q in points)]
    result = matheur.solve(problem, method, evaluations=1500, **options)
    matheur.verify(problem, result)
    assert result.status == "approximate"
    assert [point.values for point in result.points] == sorted(front, reverse=True)
    if method != "nsga2":
        costs = [each["overtime_cost"] for each in result.details["estimates"]]
        assert [each["mean"] for each in costs] == result.values[:, 1].tolist()
        assert costs[0]["low"] < costs[0]["mean"] < costs[0]["high"]
