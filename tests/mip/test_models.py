"""Models from Python."""

import re
from pathlib import Path

import highspy
import numpy as np
import pyscipopt
import pytest
from scipy.sparse import csr_array

import matheur
from matheur.models.mip.problem import MipProblem, MipSolution
from tests.oracles import values_of

# Of 2 a + 3 b + 10 against a + 2 b, with a + b <= 2, a in 0..2 and b binary.
FRONT = [(10, 0), (12, 1), (13, 2), (15, 3)]


def scip_model():
    model = pyscipopt.Model()
    model.hideOutput()
    a, b = model.addVar("a", "I", ub=2), model.addVar("b", "B")
    model.addCons(a + b <= 2)
    return model, a, b


def highs_model():
    model = highspy.Highs()
    model.silent()
    a, b = model.addIntegral(ub=2, name="a"), model.addBinary(name="b")
    model.addConstr(a + b <= 2)
    return model, a, b


def pulp_model():
    import pulp

    model = pulp.LpProblem()
    a, b = model.add_variable("a", 0, 2, "Integer"), model.add_variable("b", cat="Binary")
    model += a + b + 1 <= 3
    return model, a, b


def pyomo_model():
    from pyomo import environ as pyomo

    model = pyomo.ConcreteModel()
    model.a, model.b = (
        pyomo.Var(within=pyomo.Integers, bounds=(0, 2)),
        pyomo.Var(within=pyomo.Binary),
    )
    model.both = pyomo.Constraint(expr=model.a + model.b + 1 <= 3)
    return model, model.a, model.b


def problem_of(model, a, b):
    return MipProblem.from_model(
        model, [("cost", "min", 2 * a + 3 * b + 10), ("use", "max", a + 2 * b)]
    )


@pytest.mark.parametrize("make", [scip_model, highs_model, pulp_model, pyomo_model])
def test_each_library_gives_the_front_under_the_users_names(make):
    model, a, b = make()
    result = matheur.solve(problem_of(model, a, b))
    assert (result.status, values_of(result)) == ("complete", FRONT)
    assert [point.solution.variables for point in result.points[2:]] == [{"b": 1}, {"a": 1, "b": 1}]
    simple = MipProblem.from_model(
        model, [("a", "max", a), ("b", "max", {"b": 2}), ("c", "min", 7)]
    )
    assert values_of(matheur.solve(simple)) == [(2, 0, 7), (1, 2, 7)]


def test_each_of_many_pulp_variables_keeps_its_column():
    import pulp

    model = pulp.LpProblem()
    x = [model.add_variable(f"x{i}", cat="Binary") for i in range(30)]
    for i in range(29):
        model += x[i] <= x[i + 1]
    objectives = [("count", "min", pulp.lpSum(x)), ("sum", "max", pulp.lpDot(range(1, 31), x))]
    front = [(count, sum(range(31 - count, 31))) for count in range(31)]
    assert values_of(matheur.solve(MipProblem.from_model(model, objectives))) == front


def test_a_pulp_variable_of_another_model_is_not_taken_for_one_of_this():
    (model, a, _), (other, *_) = pulp_model(), pulp_model()
    if not hasattr(model, "has_sos"):
        pytest.skip("before PuLP 4, a variable belongs to no model")
    model.add_variable("mine")
    for expression in (other.add_variable("foreign"), a <= 1):
        with pytest.raises(matheur.InputError, match="the objective bad is not linear"):
            MipProblem.from_model(model, [("good", "min", a), ("bad", "min", expression)])


@pytest.mark.parametrize("make", [scip_model, highs_model])
def test_the_users_model_is_left_as_it_was(make, tmp_path):
    model, a, b = make()
    path = str(tmp_path / "model.lp")
    write = model.writeProblem if make is scip_model else model.writeModel
    write(path)
    before = Path(path).read_text()
    matheur.solve(problem_of(model, a, b))
    write(path)
    assert Path(path).read_text() == before


def test_the_users_arrays_are_left_as_they_were():
    costs, matrix = np.array([[0.5, 1], [-1, -2]]), csr_array([[0.5, 0.25]])
    matheur.solve(MipProblem.from_matrices(costs, matrix, row_upper=0.5))
    assert (costs.tolist(), matrix.data.tolist()) == ([[0.5, 1], [-1, -2]], [0.5, 0.25])


def test_a_solved_scip_model_gives_the_same_front():
    model, a, b = scip_model()
    model.setObjective(a + 5 * b, "maximize")
    model.optimize()
    assert values_of(matheur.solve(problem_of(model, a, b))) == FRONT
    assert model.getObjVal() == 6


@pytest.mark.parametrize(
    ("add", "cause"),
    [
        (lambda m, a, b: m.includeConshdlr(pyscipopt.Conshdlr(), "tours", ""), "lazy .*tours"),
        (lambda m, a, b: m.includeEventhdlr(pyscipopt.Eventhdlr(), "cuts", ""), "lazy .*Eventhdlr"),
        (lambda m, a, b: m.addCons(a * b <= 0, name="q"), "nonlinear constraint q"),
        (lambda m, a, b: m.addConsCardinality([a, b], 1), "cardinality constraint"),
        (lambda m, a, b: m.addVar("a"), "more than one variable is called 'a'"),
    ],
)
def test_what_cannot_be_copied_from_scip_is_refused(add, cause):
    model, a, b = scip_model()
    add(model, a, b)
    with pytest.raises(matheur.InputError, match=cause):
        problem_of(model, a, b)


def test_scips_knapsack_constraints_are_copied():
    model = pyscipopt.Model()
    a, b = model.addVar("a", "B"), model.addVar("b", "B")
    model.addConsKnapsack([a, b], [2, 3], 4)
    assert values_of(matheur.solve(problem_of(model, a, b))) == FRONT[:3]


def test_an_objective_must_be_linear_and_of_this_model():
    (model, a, b), other = scip_model(), scip_model()
    for expression in (a * a * b, other[1], {"c": 1}, "a"):
        with pytest.raises(matheur.InputError, match="the objective bad is not linear"):
            MipProblem.from_model(model, [("good", "min", a), ("bad", "min", expression)])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"costs": [1, 2]}, "has one objective"),
        ({"costs": [[1, 2], [3]]}, "costs is no array of numbers"),
        ({"costs": [[1, np.nan], [3, 4]]}, "the objective f1 holds nan"),
        ({"matrix": [1, 2, 3]}, "matrix has the shape"),
        ({"matrix": [[1, 2], [np.inf, 1]]}, "the constraint row 2 holds inf"),
        ({"upper": [1, 2, 3]}, "upper has 3 entries"),
        ({"lower": [0, None]}, "lower of x2 is nan"),
        ({"senses": "maximise"}, "Use 'min' or 'max'"),
    ],
)
def test_bad_arrays_are_refused(arguments, cause):
    with pytest.raises(matheur.InputError, match=cause):
        MipProblem.from_matrices(**({"costs": np.eye(2)} | arguments))


@pytest.mark.parametrize(
    ("variables", "cause"),
    [
        ({"x1": 0.5}, "not a whole number"),
        ({"x1": 2}, "outside its bounds"),
        ({"x1": 1, "x2": 1}, "breaks the constraint row 1"),
        ({"x1": "1"}, "not a number"),
    ],
)
def test_the_referee_has_no_tolerance_for_integers(variables, cause):
    problem = MipProblem.from_matrices(np.eye(2), [10**12, 1], row_upper=10**12, upper=1)
    with pytest.raises(matheur.InvalidSolutionError, match=cause):
        problem.evaluate(MipSolution(variables))


def test_the_code_of_the_manual_runs_and_prints_what_it_says(capsys):
    text = (Path(__file__).parents[2] / "docs" / "mip.md").read_text()
    code = "\n".join(re.findall(r"```python\n(.*?)```", text, re.DOTALL))
    exec(code, {})
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", code)
