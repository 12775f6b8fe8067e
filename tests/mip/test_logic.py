"""Indicators, ordered sets and semi-continuous variables, against enumeration."""

import itertools
import math
import os
import random
from dataclasses import replace

import highspy
import numpy as np
import pulp
import pyscipopt
import pytest
from pyomo import environ as pyomo
from scipy.optimize import milp

import matheur
from matheur import MipProblem, MipSolution
from matheur.models.mip.builder import ModelBuilder, Row, Variable

SEEDS = range(int(os.environ.get("MATHEUR_SEEDS", "8")))
REACH = 3


def random_builder(seed, is_bounded=True, objectives=2):
    """Four general variables and two binary ones.

    Without bounds, pairs of rows keep the variables within reach, which propagation cannot see.
    """
    rng, builder = random.Random(seed), ModelBuilder("logic")
    for j in range(4):
        lower, upper = rng.choice([(0, REACH), (-2, REACH), (2, REACH), (-REACH, -2)])
        is_semi = not lower <= 0 <= upper
        if not is_bounded:
            lower = lower if lower > 0 else -math.inf
            upper = upper if upper < 0 else math.inf
        builder.add(Variable(f"x{j}", lower, upper, True, is_semi))
    switches = [builder.add(Variable(name, 0, 1, True)) for name in "ab"]
    for j, sign in () if is_bounded else itertools.product((0, 2), (1, -1)):
        builder.rows.append(Row(f"near{j}{sign}", [(j, 1), (j + 1, sign)], -REACH, REACH))

    def terms(count):
        return [(j, rng.choice([-3, -1, -0.5, 1, 2, 4])) for j in rng.sample(range(6), count)]

    for number in range(3):
        side, indicator = rng.randint(-2, 2), (rng.choice(switches), rng.random() < 0.5)
        sides = rng.choice([(side, math.inf), (-math.inf, side), (side, side)])
        builder.rows.append(Row(f"if{number}", terms(2), *sides, indicator=indicator))
    order = rng.choice([1, 2])
    members = zip(rng.sample(range(5), order + rng.choice([1, 2])), [7, -1, 2.5, 4], strict=False)
    builder.add_set("set", order, members)
    builder.objectives = [Row(f"f{k}", terms(6)) for k in range(objectives)]
    return builder


def allows(builder, x):
    for each, value in zip(builder.variables, x, strict=True):
        if not (each.lower <= value <= each.upper or (each.is_semi and value == 0)):
            return False
    for row in builder.rows:
        is_on = row.indicator is None or x[row.indicator[0]] == row.indicator[1]
        if is_on and not row.lower <= sum(a * x[j] for j, a in row.terms) <= row.upper:
            return False
    for _, order, members in builder.sets:
        used = [k for k, (j, _) in enumerate(sorted(members, key=lambda m: m[1])) if x[j]]
        if used and used[-1] - used[0] >= order:
            return False
    return True


def grid():
    return itertools.product(*[range(-REACH, REACH + 1)] * 4, (0, 1), (0, 1))


def pareto(points):
    front = []
    for point in sorted(set(points)):
        if not any(all(map(float.__le__, other, point)) for other in front):
            front.append(point)
    return front


def enumerated(builder):
    return pareto(
        tuple(float(sum(a * x[j] for j, a in goal.terms)) for goal in builder.objectives)
        for x in grid()
        if allows(builder, x)
    )


def front_of(problem, *arguments, **parameters):
    result = matheur.solve(problem, *arguments, **parameters)
    assert result.status == ("complete" if result.points else "infeasible"), result.message
    for point in result.points:
        assert set(point.solution.variables) <= set(problem.variable_names)
        assert problem.evaluate(point.solution) == pytest.approx(point.values)
    return sorted(point.values for point in result.points)


@pytest.mark.parametrize("solver", ["auto", "scip", "highs"])
@pytest.mark.parametrize("is_bounded", [True, False])
def test_the_front_is_that_of_enumeration(solver, is_bounded):
    has_open = False
    for seed in SEEDS[: len(SEEDS) // (2 if is_bounded else 4)]:
        builder = random_builder(seed, is_bounded, 2 + (seed % 4 == 3))
        problem = builder.problem()
        has_open |= problem.open_conditions is not None
        assert front_of(problem, solver=solver) == enumerated(builder), seed
    assert has_open != is_bounded


@pytest.mark.parametrize("is_bounded", [True, False])
def test_the_referee_agrees_with_the_definitions(is_bounded):
    builder = random_builder(1, is_bounded)
    problem, verdicts = builder.problem(), set()
    for x in list(grid())[::3]:
        vector = problem.vector(MipSolution(dict(zip(problem.variable_names, x, strict=True))))
        verdicts.add(verdict := problem.fault(vector) is None)
        assert verdict == allows(builder, x), x
    assert verdicts == {True, False}


@pytest.mark.parametrize("is_bounded", [True, False])
@pytest.mark.parametrize("method", ["nsga2", "weighted-sum", "payoff-table"])
def test_other_methods_keep_the_constraints(method, is_bounded):
    builder = random_builder(2, is_bounded)
    parameters = {"generations": 20} if method == "nsga2" else {}
    points = matheur.solve(problem := builder.problem(), method, **parameters).points
    assert points
    for point in points:
        assert allows(builder, [point.solution.variables.get(x, 0) for x in problem.variable_names])
        assert method == "nsga2" or point.values in enumerated(builder)


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_a_variable_with_no_bound_may_go_beyond_any_usual_big_m(solver):
    """Making anything costs 3 for the plant, and the alternative is a fine."""
    builder = ModelBuilder("plant")
    made, is_open = builder.add(Variable("made")), builder.add(Variable("open", 0, 1, True))
    fined = builder.add(Variable("fined", 0, 1, True))
    builder.rows.append(Row("shut", [(made, 1)], upper=0, indicator=(is_open, False)))
    builder.rows.append(Row("demand", [(made, 1)], lower=3e7, indicator=(fined, False)))
    builder.objectives = [Row("cost", [(is_open, 3)]), Row("fines", [(fined, 1)])]
    assert front_of(builder.problem(), solver=solver) == [(0, 1), (3, 0)]


@pytest.mark.parametrize("solver", ["auto", "highs"])
def test_conditions_alone_may_bound_an_objective(solver):
    builder = ModelBuilder("sizes")
    size, large = builder.add(Variable("size")), builder.add(Variable("large", 0, 1, True))
    builder.rows.append(Row("small", [(size, 1)], upper=2.5, indicator=(large, False)))
    builder.objectives = [Row("size", [(size, 1)], sense="max"), Row("cost", [(large, 1)])]
    with pytest.raises(matheur.InputError, match="unbounded: its objective size"):
        matheur.solve(builder.problem(), solver=solver)
    builder.rows.append(Row("large", [(size, 1)], upper=7.5, indicator=(large, True)))
    assert front_of(builder.problem(), solver=solver) == [(2.5, 0), (7.5, 1)]


def test_each_kind_of_constraint_changes_the_hash():
    hashes = set()
    for has_indicator, order, is_semi in itertools.product((0, 1), (0, 1, 2), (False, True)):
        builder = ModelBuilder("m")
        for name in "xyz":
            builder.add(Variable(name, name == "x", 1, True, is_semi))
        builder.rows.append(Row("c", [(0, 1)], 1, indicator=(1, True) if has_indicator else None))
        if order:
            builder.add_set("s", order, [(0, 1), (1, 2), (2, 3)])
        builder.objectives = [Row("f", [(0, 1)]), Row("g", [(1, 1)])]
        hashes.add(builder.problem().fingerprint())
    assert len(hashes) == 12


def goals(x):
    return [("f", "min", x[0] + 2 * x[1] + 3 * x[2]), ("g", "max", 2 * x[0] + 3 * x[1] + 4 * x[2])]


def expected(is_allowed):
    points = itertools.product(range(4), repeat=3)
    values = ((goals(x)[0][2], -goals(x)[1][2]) for x in points if is_allowed(*x))
    return [(f, -g) for f, g in pareto(tuple(map(float, each)) for each in values)]


@pytest.mark.parametrize("is_solved", [False, True])
def test_scips_indicators_and_sets_are_copied(is_solved):
    model = pyscipopt.Model()
    model.hideOutput()
    x, on = [model.addVar(name, "I", ub=3) for name in "xyz"], model.addVar("on", "B")
    model.addConsIndicator(x[0] <= 1, on, activeone=False)
    model.addConsIndicator(x[1] >= 2, on)
    model.addConsSOS2(x, [2, 1, 3])
    model.addConsSOS1(x[1:])
    if is_solved:
        model.optimize()
    problem = MipProblem.from_model(model, goals(x))
    assert sorted(problem.variable_names) == ["on", "x", "y", "z"]
    assert front_of(problem) == expected(lambda x, y, z: (x <= 1 or y >= 2) and not y * z)


def test_the_semi_variables_of_highs_are_copied():
    model, kinds = highspy.Highs(), highspy.HighsVarType
    x = [model.addVariable(2, 3, type=kinds.kSemiInteger) for _ in range(2)]
    x.append(model.addVariable(3, 3, type=kinds.kSemiContinuous))
    model.addConstr(x[2] == model.addIntegral(0, 3))
    front = expected(lambda x, y, z: 1 not in (x, y) and z in (0, 3))
    assert front_of(MipProblem.from_model(model, goals(x))) == front


@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_the_sets_of_pulp_are_copied():
    model = pulp.LpProblem()
    x = [getattr(model, "add_variable", pulp.LpVariable)(name, 0, 3, "Integer") for name in "xyz"]
    members = dict(zip(x, [1, 3, 2], strict=True))
    if hasattr(model, "add_sos_group"):
        model.add_sos_group(pulp._rustcore.SosKind.Sos2, "s", members)
    else:
        model.sos2["s"] = members
    assert front_of(MipProblem.from_model(model, goals(x))) == expected(lambda x, y, z: not x * y)


def test_the_sets_of_pyomo_are_copied():
    model = pyomo.ConcreteModel()
    model.x = pyomo.Var(range(3), bounds=(0, 3), within=pyomo.Integers)
    model.s = pyomo.SOSConstraint(var=model.x, sos=2)
    front = expected(lambda x, y, z: not x * z)
    assert front_of(MipProblem.from_model(model, goals(model.x))) == front


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda b: b.rows.append(Row("c", indicator=(0, True))), "c depends on x0, which is not"),
        (lambda b: b.add_set("s", 3, [(0, 1)]), "set s is of type 3"),
        (lambda b: b.add_set("s", 1, [(0, 1), (0, 2)]), "set s has a variable twice"),
        (lambda b: b.add_set("s", 2, [(0, 1), (1, 1)]), "weights of .* s give no order"),
        (lambda b: b.add_set("s", 2, [(0, np.nan)]), "weights of .* s give no order"),
    ],
)
def test_a_constraint_without_a_meaning_is_refused(change, cause):
    change(builder := random_builder(0))
    with pytest.raises(matheur.InputError, match=cause):
        builder.problem()


@pytest.mark.parametrize("name", ["m.lp", "m.mps"])
@pytest.mark.parametrize("is_bounded", [True, False])
def test_a_written_model_comes_back_the_same(name, is_bounded, tmp_path):
    for seed in SEEDS:
        builder = random_builder(seed, is_bounded)
        builder.variables[0].name, builder.variables[1].name = "S1", "x[New York]"
        matheur.write(problem := builder.problem(), tmp_path / name)
        assert matheur.read(tmp_path / name).fingerprint() == problem.fingerprint()


TYPED = """Minimize
 cost: x + y + 3 b
 loss: -2x - 3y
Subject To
{}
Bounds
 x <= 2
 y <= 2
{}
General
 x y
Binary
 b
End
"""


@pytest.mark.parametrize(
    ("row", "section", "front"),
    [
        ("c: b=0->x+y<=1", "", [(0, 0), (1, -3), (5, -6), (6, -8), (7, -10)]),
        ("b = 0\n -> x + y = 0", "", [(0, 0), (4, -3), (5, -6), (6, -8), (7, -10)]),
        ("", "SOS\n set1: S1:: x:1 y:2", [(0, 0), (1, -3), (2, -6)]),
        ("", "sos\n s1::\n x : 1\n y: 2", [(0, 0), (1, -3), (2, -6)]),
        ("", " y >= 2\nSemis\n y", [(0, 0), (1, -2), (2, -6), (3, -8), (4, -10)]),
    ],
)
def test_a_typed_file_is_understood(row, section, front, tmp_path):
    (tmp_path / "m.lp").write_text(TYPED.format(row, section))
    assert front_of(matheur.read(tmp_path / "m.lp")) == front


def test_a_bound_that_floats_left_just_short_of_whole_is_whole_in_a_set(tmp_path):
    (tmp_path / "m.lp").write_text(
        "Maximize\n a: x\n b: y\nSubject To\n c: x + y <= 10\n"
        f"Bounds\n x <= {0.3 / 0.1}\n y <= 2\nGenerals\n x y\nSOS\n s: S1:: x:1 y:2\nEnd\n"
    )
    assert sorted(front_of(matheur.read(tmp_path / "m.lp"))) == [(0, 2), (3, 0)]


@pytest.mark.parametrize(
    "members", ["x 1\n    y 2", "x:1\n    y:2", "pair x 1\n    pair y 2"], ids=["a", "b", "c"]
)
@pytest.mark.parametrize("head", ["SOS\n S1 pair", "SOS\n S1 SOS pair 1", "SETS\n S1 pair"])
def test_the_layouts_of_a_set_in_mps_are_understood(head, members, tmp_path):
    text = "ROWS\n N f\n N g\nCOLUMNS\n x f 1 g -2\n y f 1 g -3\nBOUNDS\n UI B x 2\n UI B y 2\n"
    (tmp_path / "m.mps").write_text(f"{text}{head}\n    {members}\nENDATA\n")
    assert front_of(matheur.read(tmp_path / "m.mps")) == [(0, 0), (1, -3), (2, -6)]


def convex_pieces(builder):
    """The bounds and the rows of each LP that the logic leaves."""
    variables, ((_, order, members),) = builder.variables, builder.sets
    members = [j for j, _ in sorted(members, key=lambda m: m[1])]
    ranges = [[(x.lower, x.upper), *[(0, 0)] * x.is_semi] for x in variables[:4]]
    for *bounds, first in itertools.product(
        *ranges, *[[(0, 0), (1, 1)]] * 2, range(len(members) - order + 1)
    ):
        for j in set(members) - set(members[first : first + order]):
            bounds[j] = max(bounds[j][0], 0), min(bounds[j][1], 0)
        rows = [
            x for x in builder.rows if not x.indicator or x.indicator[1] in bounds[x.indicator[0]]
        ]
        if all(lower <= upper for lower, upper in bounds):
            yield bounds, rows


def least_second(builder, most_first):
    def dense(row):
        return [dict(row.terms).get(j, 0) for j in range(6)]

    first, second = builder.objectives
    values = [math.inf]
    for bounds, rows in convex_pieces(builder):
        rows = [*rows, Row("", first.terms, upper=most_first)]
        limits = [dense(x) for x in rows], [x.lower for x in rows], [x.upper for x in rows]
        found = milp(dense(second), bounds=tuple(zip(*bounds, strict=True)), constraints=limits)
        values += [found.fun] if found.success else []
    return min(values)


@pytest.mark.parametrize("is_bounded", [True, False])
@pytest.mark.parametrize("points", [None, 4])
def test_a_continuous_front_is_the_envelope_of_its_pieces(is_bounded, points):
    for seed in SEEDS[: len(SEEDS) // 4]:
        builder = random_builder(seed, is_bounded)
        for variable in builder.variables[:4]:
            variable.is_integer = False
        result = matheur.solve(problem := builder.problem(), points=points)
        matheur.verify(problem, result)
        if result.status == "infeasible":
            assert least_second(builder, math.inf) == math.inf
            continue
        assert points or result.status == "complete", (seed, result.message)
        shares = np.linspace(0, 1, 2001)[:, None]
        lines = [(1 - shares) * x.values[0] + shares * x.values[1] for x in result.segments]
        found = np.vstack([result.values, *lines])
        room = result.max_error * np.ptp(found, axis=0) + 0.02
        for most in np.linspace(found[:, 0].min() - 0.123, found[:, 0].max() + 1, 7):
            true = least_second(builder, most)
            assert found[found[:, 0] <= most, 1].min(initial=np.inf) >= true - 1e-5, seed
            assert found[found[:, 0] <= most + room[0], 1].min(initial=np.inf) <= true + room[1], (
                seed
            )


def test_a_segment_through_a_semi_variables_hole_does_not_verify():
    builder = ModelBuilder("m")
    builder.add(Variable("x", 1, 10, is_semi=True))
    builder.objectives = [Row("f", [(0, 1)]), Row("g", [(0, -1)])]
    result = matheur.solve(problem := builder.problem())
    (segment,) = result.segments
    assert (segment.values, len(result.points)) == (((1, -1), (10, -10)), 3)
    zero, _, ten = result.points
    wrong = replace(
        segment, values=(zero.values, ten.values), solutions=(zero.solution, ten.solution)
    )
    with pytest.raises(matheur.MatheurError, match="a mixture"):
        matheur.verify(problem, replace(result, points=(zero, ten), segments=(wrong,)))
