"""Seeded models with awkward names, and six programs that write them."""

import math
import random
import re
from typing import NamedTuple

from scipy.sparse import csc_array, diags_array

INF = math.inf
NAMES = re.split(
    r" (?![^\[]*\])",
    "x y z x1 x-1 x-2 a-b a+b buy_2024-01-05 t+1 a->b a>b a<=b age>=65 *rail x*y u^2 2nd 3d_1 $k "
    "y[t+1] y[a-b,2] f(t-1) [k] -u a:b a/b a,b #n e1 E5 é東 end End bin gen st free max sos semi "
    "bounds inf RHS MARKER BND SOS x[New York] ship[San Luis Obispo,Salt Lake City]",
)
NAMES += ["two words"]
BOUNDS = [(0, INF), (0, INF), (-INF, INF), (-INF, -2), (-INF, 5), (-3, 4), (-7, -1), (0, 1), (2, 2)]
BOUNDS += [(0, 9), (-4, INF), (3, INF)]


class Model(NamedTuple):
    variables: list  # name, lower, upper, is_integer
    rows: list  # name, terms, lower, upper
    costs: dict
    constant: float
    is_max: bool
    semi: tuple = ()
    sets: tuple = ()  # order, weights by column
    indicators: tuple = ()  # column, value, terms, upper
    products: tuple = ()  # two columns and a coefficient


def random_model(seed):
    rng = random.Random(seed)
    names = rng.sample(NAMES, rng.choice([2, 4, 6, 25]))

    def terms(columns):
        return {j: rng.choice([1, 1, -1, 2, -3, 2.5, -0.125, 1e-3, 12000]) for j in columns}

    def some():
        return rng.sample(range(len(names)), rng.randint(1, len(names)))

    rows = []
    for number, name in enumerate(rng.sample(NAMES, rng.randint(1, 4))):
        side = 10 * number - 15  # no two rows share a side, so the sides tell them apart
        sides = rng.choice([(side, INF), (-INF, side), (side, side), (side, side + 2.5)])
        rows.append((name, terms(some() if number else range(len(names))), *sides))
    variables = [(name, *rng.choice(BOUNDS), rng.random() < 0.4) for name in names]
    return Model(variables, rows, terms(some()), rng.choice([0, 7, -2.5]), rng.random() < 0.5)


def random_extended_model(seed):
    """Its first row tells the columns apart: the coefficient of each is its number, from 1."""
    rng = random.Random(seed)
    names = rng.sample(NAMES, 6)
    variables = [(name, 0, INF, False) for name in names[:3]]
    variables += [(name, 2, rng.choice([7, INF]), rng.random() < 0.5) for name in names[3:5]]
    variables.append((names[5], 0, 1, True))

    def some(values):
        return dict(zip(rng.sample(range(5), len(values)), values, strict=True))

    rows = [("all", {j: j + 1 for j in range(6)}, -INF, 1000)]
    sets = ((1, some([1, 2])), (2, some([2.5, 1, 7])))
    indicators = tuple((5, value, some([rng.choice([1, -2]), 0.5]), 3) for value in (0, 1))
    i, j = sorted(rng.sample(range(5), 2))
    products = ((i, i, 3), (i, j, rng.choice([1, -5])), (j, j, 7.5))
    return Model(variables, rows, some([1, 2]), 0, False, (3, 4), sets, indicators, products)


def gurobi(model, path):
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as env, gurobipy.Model(env=env) as own:
        x = [own.addVar(a, b, 0, "CI"[whole], name) for name, a, b, whole in model.variables]
        for level, (name, terms, lower, upper) in enumerate(model.rows):
            total = gurobipy.LinExpr([(value, x[j]) for j, value in terms.items()])
            if -INF < lower < upper < INF:
                own.addRange(total, lower, upper, name)
            else:
                sense = "=" if lower == upper else "<" if lower == -INF else ">"
                own.addLConstr(total, sense, upper if sense == "<" else lower, name).Lazy = level
        for j in model.semi:
            x[j].VType = "SN"[model.variables[j][3]]
        for order, weights in model.sets:
            own.addSOS(order, [x[j] for j in weights], list(weights.values()))
        for switch, on, terms, upper in model.indicators:
            total = gurobipy.LinExpr([(value, x[j]) for j, value in terms.items()])
            own.addGenConstrIndicator(x[switch], on, total <= upper)
        total = sum(value * x[j] for j, value in model.costs.items())
        if model.products:  # then it takes only one objective
            own.setObjective(total + sum(value * x[i] * x[j] for i, j, value in model.products))
        else:
            own.setObjectiveN(total + model.constant, 0, name="cost-1")
            own.setObjectiveN(gurobipy.LinExpr(), 1, name="second")
        own.ModelSense = -1 if model.is_max else 1
        own.write(str(path))
    return model


def highs(model, path):
    import highspy

    own = highspy.Highs()
    own.silent()
    for j, (name, lower, upper, whole) in enumerate(model.variables):
        own.addCol(model.costs.get(j, 0), lower, upper, 0, [], [])
        own.changeColIntegrality(j, highspy.HighsVarType(whole + 2 * (j in model.semi)))
        own.passColName(j, name)
    for i, (name, terms, lower, upper) in enumerate(model.rows):
        own.addRow(lower, upper, len(terms), list(terms), list(terms.values()))
        own.passRowName(i, name)
    own.changeObjectiveOffset(model.constant)
    own.changeObjectiveSense(highspy.ObjSense(-1 if model.is_max else 1))
    if model.products:
        first, second, values = zip(*model.products, strict=True)
        size = len(model.variables)
        half = csc_array((values, (second, first)), shape=(size, size), dtype=float)
        half = csc_array(half + diags_array(half.diagonal()))
        own.passHessian(size, half.nnz, 1, half.indptr, half.indices, half.data)
    own.writeModel(str(path))
    return model._replace(sets=(), indicators=())


def scip(model, path):
    import pyscipopt

    own = pyscipopt.Model()
    own.hideOutput()
    x = [own.addVar(name, "CI"[whole], a, b) for name, a, b, whole in model.variables]
    for name, terms, lower, upper in model.rows:
        total = pyscipopt.quicksum(value * x[j] for j, value in terms.items())
        own.addCons(pyscipopt.scip.ExprCons(total, lower, upper), name)
    total = sum(value * x[j] for j, value in model.costs.items())
    own.setObjective(total + model.constant, "maximize" if model.is_max else "minimize")
    for order, weights in model.sets:
        add = own.addConsSOS1 if order == 1 else own.addConsSOS2
        add([x[j] for j in weights], list(weights.values()))
    for switch, on, terms, upper in model.indicators:
        total = pyscipopt.quicksum(value * x[j] for j, value in terms.items())
        own.addConsIndicator(total <= upper, x[switch], activeone=on)
    own.writeProblem(str(path), verbose=False)
    return model._replace(semi=(), products=())


def glpk(model, path):
    import swiglpk as api

    def limits(lower, upper):
        kinds = [[api.GLP_FR, api.GLP_UP], [api.GLP_LO, api.GLP_DB]]
        return api.GLP_FX if lower == upper else kinds[lower > -INF][upper < INF], lower, upper

    api.glp_term_out(api.GLP_OFF)
    own = api.glp_create_prob()
    api.glp_add_cols(own, len(model.variables) + 1)  # an empty column earns a $ comment
    api.glp_add_rows(own, len(model.rows))
    for j, (name, lower, upper, whole) in enumerate(model.variables, start=1):
        api.glp_set_col_name(own, j, name)
        api.glp_set_col_bnds(own, j, *limits(lower, upper))
        api.glp_set_col_kind(own, j, api.GLP_IV if whole else api.GLP_CV)
        api.glp_set_obj_coef(own, j, model.costs.get(j - 1, 0))
    for i, (name, terms, lower, upper) in enumerate(model.rows, start=1):
        columns, values = api.intArray(len(terms) + 1), api.doubleArray(len(terms) + 1)
        for k, (j, value) in enumerate(terms.items(), start=1):
            columns[k], values[k] = j + 1, value
        api.glp_set_row_name(own, i, name)
        api.glp_set_row_bnds(own, i, *limits(lower, upper))
        api.glp_set_mat_row(own, i, len(terms), columns, values)
    api.glp_set_obj_coef(own, 0, model.constant)
    api.glp_set_obj_dir(own, api.GLP_MAX if model.is_max else api.GLP_MIN)
    if path.suffix == ".lp":
        api.glp_write_lp(own, None, str(path))
    else:
        layout = api.GLP_MPS_DECK if len(model.rows) % 2 else api.GLP_MPS_FILE
        api.glp_write_mps(own, layout, None, str(path))
    api.glp_delete_prob(own)
    return model._replace(is_max=model.is_max and path.suffix == ".lp")  # its MPS has no sense


def pulp(model, path):
    import pulp as api

    own = api.LpProblem("my_model", api.LpMaximize if model.is_max else api.LpMinimize)
    make, x, seen = getattr(own, "add_variable", api.LpVariable), [], set()
    for j, (name, *bounds, whole) in enumerate(model.variables):
        lower, upper = (None if math.isinf(each) else each for each in bounds)
        plain = re.sub(r"[-+>/ ]", "_", name)  # PuLP refuses names that it has made equal
        name = f"{name}{j}" if plain in seen or name == "End" else name
        seen.add(plain)
        x.append(make(name, lower, upper, "Integer" if whole else "Continuous"))
    own += api.lpSum(value * x[j] for j, value in model.costs.items())
    for i, (name, terms, lower, upper) in enumerate(model.rows):
        total = api.lpSum(value * x[j] for j, value in terms.items())
        if lower > -INF:
            own += (total == lower if lower == upper else total >= lower), f"c{i}{name}"
        if lower < upper < INF:
            own += total <= upper, f"u{i}{name}"
    for order, weights in model.sets:
        members = {x[j]: weight for j, weight in weights.items()}
        if hasattr(own, "add_sos_group"):
            own.add_sos_group(getattr(api._rustcore.SosKind, f"Sos{order}"), f"s{order}", members)
        else:
            getattr(own, f"sos{order}")[order] = members
    if path.suffix == ".lp":
        own.writeLP(str(path))
    else:
        model = model._replace(sets=())
        own.writeMPS(str(path), with_objsense=len(model.rows) == 2)
    return model._replace(constant=0, semi=(), indicators=(), products=())


def pyomo(model, path):
    import pyomo.environ as api

    own = api.ConcreteModel()
    keys = [(name, j) for j, (name, *_) in enumerate(model.variables)]
    own.x, own.c = api.Var(keys), api.Constraint(api.Any)
    x = [own.x[key] for key in keys]
    for each, (_, lower, upper, whole) in zip(x, model.variables, strict=True):
        each.bounds, each.domain = (lower, upper), api.Integers if whole else api.Reals
    for i, (name, terms, lower, upper) in enumerate(model.rows):
        own.c[name, i] = (lower, sum(value * x[j] for j, value in terms.items()), upper)
    total = sum(value * x[j] for j, value in model.costs.items())
    total += sum(value * x[i] * x[j] for i, j, value in model.products)
    for order, weights in model.sets:
        members = [x[j] for j in weights], list(weights.values())
        own.add_component(f"s{order}", api.SOSConstraint(rule=lambda _, m=members: m, sos=order))
    own.o = api.Objective(expr=total + model.constant, sense=-1 if model.is_max else 1)
    own.write(str(path), io_options={"symbolic_solver_labels": True})
    return model._replace(semi=(), indicators=())


# Each returns the model without what its format leaves out.
WRITERS = {each.__name__: each for each in (gurobi, highs, scip, glpk, pulp, pyomo)}
