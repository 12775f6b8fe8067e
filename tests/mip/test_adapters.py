"""Each library's model against that library's own optimum, and solutions loaded back."""

import itertools
import re
from dataclasses import replace

import highspy
import numpy as np
import pulp
import pytest
from pyomo import environ as pyomo

import matheur
from matheur import MipProblem, MipSolution
from tests.manual import blocks
from tests.mip.test_models import (
    FRONT,
    highs_model,
    problem_of,
    pulp_model,
    pyomo_model,
    scip_model,
)
from tests.oracles import values_of


@pytest.fixture
def gurobi():
    gurobipy = pytest.importorskip("gurobipy")
    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as model:
        model.Params.MIPGap = 0
        yield model


@pytest.fixture
def linopy():
    return pytest.importorskip("linopy")


def best(problem):
    """The optimum of the first objective."""
    return matheur.solve(problem, "lexicographic").points[0]


@pytest.mark.parametrize("seed", range(4))
def test_a_gurobi_model_has_gurobis_optimum(gurobi, seed):
    rng = np.random.default_rng(seed)
    x = gurobi.addMVar(8, lb=[-3, -3, -3, 0, 2, 2, 0, 0], ub=7, vtype=list("CICBSNCC"), name="x")
    gurobi.addConstr(rng.integers(-3, 6, (3, 8)) @ x <= rng.integers(10, 30, 3))
    v = x.tolist()
    gurobi.addRange(v[0] + 2 * v[1], -2, 5)
    gurobi.addConstr(v[2] - v[6] == 1)
    gurobi.addConstr((v[3] == seed % 2) >> (v[4] + v[5] + 1 <= 2))
    gurobi.addSOS(1 + seed // 2, [v[6], v[7], v[5]], [3, 1, 2])
    gain = rng.integers(1, 9, 8) @ x + 4
    problem = MipProblem.from_model(gurobi, [("gain", -1, gain), ("other", "MINIMIZE", x[0])])
    gurobi.setObjective(gain, -1)
    gurobi.optimize()
    point = best(problem)
    assert point.values[0] == pytest.approx(gurobi.ObjVal)
    problem.load_into(gurobi, point)
    x.LB = x.UB = x.Start
    gurobi.optimize()
    assert gurobi.ObjVal == pytest.approx(point.values[0])


def test_gurobis_own_objectives_are_read_and_leave_the_model_as_it_was(gurobi, capfd):
    a, b = gurobi.addVar(ub=2, vtype="I", name="n"), gurobi.addVar(vtype="B", name="n")
    gurobi.addConstr(a + b <= 2)
    gurobi.ModelSense = -1
    gurobi.setObjectiveN(2 * a + 3 * b + 10, 0, weight=-2, name="cost")
    gurobi.setObjectiveN(a + 2 * b, 1, priority=1)
    gurobi.optimize()
    result = matheur.solve(problem := MipProblem.from_model(gurobi))
    assert values_of(result) == FRONT and problem.variable_names == ("n#0", "n#1")
    assert [each.name for each in result.objectives] == ["cost", "f2"]
    assert (a.X, b.X, gurobi.Params.ObjNumber, capfd.readouterr().out) == (1, 1, 0, "")


@pytest.mark.parametrize(
    ("add", "cause"),
    [
        (lambda m, a, b: m.addConstr(a * b <= 1, name="q"), "quadratic constraint q"),
        (lambda m, a, b: m.addGenConstrAbs(a, b, name="size"), "ABS constraint size"),
        (lambda m, a, b: m.setParam("LazyConstraints", 1), "lazy constraints"),
        (lambda m, a, b: m.setAttr("NumScenarios", 2), "scenarios"),
        (lambda m, a, b: m.remove(b), "objective cost is not"),
    ],
)
def test_what_cannot_be_copied_from_gurobi_is_refused(gurobi, add, cause):
    a, b = gurobi.addVar(), gurobi.addVar()
    gurobi.update()
    add(gurobi, a, b)
    with pytest.raises(matheur.InputError, match=cause):
        problem_of(gurobi, a, b)


def test_an_objective_of_another_gurobi_model_is_refused(gurobi):
    a, b = gurobi.addVar(), gurobi.addVar()
    gurobi.update()
    with gurobi.copy() as other:
        for bad in (other.getVars()[0], a <= 1, np.ones(2) * b):
            with pytest.raises(matheur.InputError, match="objective bad is not"):
                MipProblem.from_model(gurobi, [("good", "min", a), ("bad", "min", bad)])


@pytest.mark.filterwarnings("ignore:.*absent slots")
@pytest.mark.parametrize("seed", range(4))
def test_a_linopy_model_has_linopys_optimum(linopy, seed):
    import pandas
    import xarray
    from linopy.testing import assert_model_equal

    rng, model = np.random.default_rng(seed), linopy.Model()
    hours, sites = pandas.RangeIndex(3, name="hour"), pandas.Index(["a", "b"], name="site")

    def table(low, high):
        return xarray.DataArray(rng.integers(low, high, (2, 3)), [sites, hours])

    mask = table(0, 5) > 0
    x = model.add_variables(-1, table(3, 9), [hours, sites], "x", mask=mask, scaling=1 + 2 * seed)
    k = model.add_variables(0, 4, [sites], "k", integer=True)
    on = model.add_variables(name="on", binary=True)
    rows = [
        (table(1, 4) * x).sum("hour") + 2 * k <= 14,
        x.sum("site") - 5 * on + 1 <= 4,
        k.sum() + k.sel(site="a", drop=True) == 5,
    ]
    for row in rows:
        model.add_constraints(row, freeze=seed % 2 == 1)
    model.add_constraints(x - k <= table(0, 3), mask=table(0, 2) > 0, scaling=3)
    model.add_objective((table(1, 9) * x).sum() + k.sum() - 9 * on, sense="max")
    before = model.copy()
    problem = MipProblem.from_model(
        model, [("f", "maximize", model.objective), ("k", "min", k + 1)]
    )
    assert_model_equal(model, before)
    before.solve("highs", io_api="direct", output_flag=False, mip_rel_gap=0)
    point = best(problem)
    assert point.values[0] == pytest.approx(before.objective.value)
    problem.load_into(model, point)
    assert (model.objective.value, (k.solution + 1).sum()) == pytest.approx(point.values)
    assert (x.solution.notnull() == mask).all()


@pytest.mark.parametrize("seed", range(2))
def test_linopys_indicators_sets_and_semi_continuous_variables_are_copied(linopy, gurobi, seed):
    import pandas

    model, places = linopy.Model(), pandas.RangeIndex(3, name="place")
    x = model.add_variables(0, 4, [places], "x")
    on = model.add_variables(coords=[places], name="on", binary=True)
    lot = model.add_variables(3, 6, name="lot", semi_continuous=True)
    model.add_indicator_constraints(on, seed, x <= 1)
    model.add_constraints(lot + x.loc[0] <= 2.5)
    gain = (x * pandas.Series([9, 1, 5], places)).sum() + (4 * seed - 2) * on.sum() + lot
    model.add_objective(gain, sense="max")
    model.add_sos_constraints(x, 1 + seed, "place")
    problem = MipProblem.from_model(model, [("gain", "max", gain), ("lot", "min", lot)])
    model.solve("gurobi", io_api="direct", OutputFlag=0)
    assert best(problem).values[0] == pytest.approx(model.objective.value)


def test_an_objective_of_another_linopy_model_is_refused(linopy):
    model, other = linopy.Model(), linopy.Model()
    a = model.add_variables(name="a")
    for bad in (other.add_variables(name="a"), a <= 1, "a"):
        with pytest.raises(matheur.InputError, match="objective bad is not"):
            MipProblem.from_model(model, [("good", "min", a), ("bad", "min", bad)])


def pyomo_plant(seed):
    """A tank that is filled through ports, at a cost that is piecewise linear."""
    from pyomo import dae, network

    rng, model = np.random.default_rng(seed), pyomo.ConcreteModel()
    model.t = dae.ContinuousSet(bounds=(0, 3))
    model.level, model.flow, model.pumped = (pyomo.Var(model.t, bounds=(0, 9)) for _ in range(3))
    model.rise = dae.DerivativeVar(model.level)
    model.balance = pyomo.Constraint(model.t, rule=lambda m, t: m.rise[t] == m.flow[t] - 1)
    model.level[0].fix(2)
    model.outlet = network.Port(initialize={"water": model.pumped})
    model.inlet = network.Port(initialize={"water": model.flow})
    model.pipe = network.Arc(source=model.outlet, destination=model.inlet)
    model.size, model.cost = pyomo.Var(bounds=(0, 9)), pyomo.Var()
    model.limit = pyomo.Constraint(model.t, rule=lambda m, t: m.pumped[t] <= m.size)
    prices = [0, *np.sort(rng.integers(1, 30, 3)).tolist()]
    model.curve = pyomo.Piecewise(
        model.cost,
        model.size,
        pw_pts=[0, 1, 2, 9],
        f_rule=prices,
        pw_constr_type="EQ",
        pw_repn=("SOS2", "INC", "DCC")[seed],
    )
    model.net = pyomo.Objective(expr=2 * model.level[3] - model.cost, sense=pyomo.maximize)
    model.spare = pyomo.Objective(expr=model.size)
    model.spare.deactivate()
    return model, prices


@pytest.mark.parametrize("seed", range(3))
def test_pyomos_ports_discretised_sets_and_piecewise_functions_are_copied(seed):
    model, prices = pyomo_plant(seed)
    for cause, transformation, options in (
        ("DerivativeVar rise", "dae.finite_difference", {"nfe": 3}),
        ("Arc pipe", "network.expand_arcs", {}),
    ):
        with pytest.raises(matheur.InputError, match=f"{cause}.*{transformation}"):
            MipProblem.from_model(model)
        pyomo.TransformationFactory(transformation).apply_to(model, **options)
    point = best(problem := MipProblem.from_model(model))
    # The level ends at 3 * size - 1, up to 9, and is best at a kink or where the tank runs dry.
    sizes = np.array([1 / 3, 1, 2, 10 / 3])
    optimum = max(2 * (3 * sizes - 1) - np.interp(sizes, [0, 1, 2, 9], prices))
    assert point.values[0] == pytest.approx(optimum)
    assert model.size.value is None and not model.spare.active
    problem.load_into(model, point)
    assert pyomo.value(model.net) == pytest.approx(optimum)
    for row in model.component_data_objects(pyomo.Constraint, active=True):
        assert min(row.lslack(), row.uslack()) > -1e-6
    if seed:  # HiGHS takes no ordered sets
        pyomo.SolverFactory("appsi_highs").solve(model)
        assert pyomo.value(model.net) == pytest.approx(optimum)


def test_pyomos_disjunctions_are_copied_once_they_are_constraints():
    from pyomo import gdp

    model, a, b = pyomo_model()
    model.either = gdp.Disjunction(expr=[[a == 0], [a == 2]])
    with pytest.raises(matheur.InputError, match=r"Disjunction either.*gdp\.bigm"):
        problem_of(model, a, b)
    pyomo.TransformationFactory("gdp.bigm").apply_to(model)
    result = matheur.solve(problem := problem_of(model, a, b))
    assert values_of(result) == [(10, 0), (13, 2)]
    problem.load_into(model, result.points[1])
    assert [each.indicator_var.value for each in model.either.disjuncts] == [True, False]


def test_ordered_sets_in_pyomos_suffixes_are_refused():
    model, a, b = pyomo_model()
    model.sosno = pyomo.Suffix(direction=pyomo.Suffix.EXPORT)
    with pytest.raises(matheur.InputError, match="suffix sosno"):
        problem_of(model, a, b)


def test_highs_own_objectives_are_read():
    model, _, _ = highs_model()
    if not hasattr(model, "getLinearObjective"):
        pytest.skip("this highspy does not give them back")
    for weight, offset, coefficients in ((3, 10, [2, 3]), (-1, 0, [1, 2])):
        each = highspy.HighsLinearObjective()
        each.weight, each.offset, each.coefficients = weight, offset, coefficients
        model.addLinearObjective(each)
    assert values_of(matheur.solve(MipProblem.from_model(model))) == FRONT


@pytest.mark.parametrize(
    ("make", "read"),
    [
        (scip_model, lambda model, loaded, x: loaded[x]),
        (highs_model, lambda model, loaded, x: model.val(x)),
        (pulp_model, lambda model, loaded, x: x.varValue),
        (pyomo_model, lambda model, loaded, x: x.value),
    ],
)
def test_a_solution_is_loaded_with_its_zeros(make, read):
    model, a, b = make()
    problem = problem_of(model, a, b)
    for variables in ({"a": 1, "b": 1}, {"b": 1}, {}):
        loaded = problem.load_into(model, MipSolution(variables))
        assert [read(model, loaded, x) for x in (a, b)] == [variables.get(x, 0) for x in "ab"]
    with pytest.raises(matheur.InputError, match="has no variable c"):
        replace(problem, variable_names=("a", "c")).load_into(model, MipSolution({"a": 2}))
    assert read(model, loaded, a) == 0
    with pytest.raises(matheur.InputError, match="fewer than two objectives of its own"):
        MipProblem.from_model(model)


def test_senses_are_spelt_as_the_libraries_spell_them():
    spellings = [
        ("Minimize", "MAXIMISE"),
        (pyomo.minimize, pyomo.maximize),
        (highspy.ObjSense.kMinimize, highspy.ObjSense.kMaximize),
    ]
    cases = itertools.product((scip_model, highs_model, pulp_model, pyomo_model), spellings)
    for make, senses in [*cases, (pulp_model, (pulp.LpMinimize, pulp.LpMaximize))]:
        model, a, b = make()
        problem = MipProblem.from_model(model, [("a", senses[0], a), ("b", senses[1], b)])
        assert [each.sense for each in problem.objectives] == ["min", "max"]
    for make, sense in ((scip_model, 1), (pulp_model, True), (pulp_model, 0), (pulp_model, "most")):
        model, a, b = make()
        with pytest.raises(matheur.InputError, match="Use 'min' or 'max'"):
            MipProblem.from_model(model, [("a", sense, a), ("b", "min", b)])


@pytest.mark.parametrize("library", ["gurobi", "linopy", "pyomo"])
def test_a_quadratic_objective_keeps_all_its_terms(library, request):
    if library == "pyomo":
        model, a, b = pyomo_model()
    elif library == "gurobi":
        model = request.getfixturevalue(library)
        a, b = model.addVar(ub=2, name="a"), model.addMVar(1, ub=1, name=["b"])
    else:
        model = request.getfixturevalue(library).Model()
        a, b = model.add_variables(0, 2, name="a"), model.add_variables(0, 1, name="b")
    risk = 3 * a * a + a * b + 5 * b * b - 7 * a + 11
    problem = MipProblem.from_model(model, [("risk", "min", risk), ("b", "max", b)])
    for x, y in ((0, 0), (2, 0), (1, 1)):
        values = problem.evaluate(MipSolution({"a": x, "b": y}))
        assert values == (3 * x * x + x * y + 5 * y * y - 7 * x + 11, y)


@pytest.mark.filterwarnings("ignore:pandas infers")
def test_the_manual_runs_and_its_choice_is_pypsas_optimum_under_that_cap(capsys):
    pytest.importorskip("pypsa")
    first, second = blocks("models.md", "python")
    exec(first, names := {})
    n, model, cheapest = names["n"], names["model"], names["cheapest"]
    n.optimize.post_processing()
    assert n.generators_t.p.sum(axis=1).tolist() == pytest.approx([60, 100, 80, 40])
    model.add_constraints(names["co2"] <= 50)
    exec(second, names)
    assert capsys.readouterr().out.splitlines() == re.findall(r"\)  # (.*)", first + second)
    model.solve("highs", output_flag=False)
    assert cheapest.values == pytest.approx((model.objective.value, 50))
