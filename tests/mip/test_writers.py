"""What other programs write comes back as the same matrices. MATHEUR_SEEDS asks for more models."""

import os
import re
from collections import Counter

import pytest

import matheur
from matheur.instances.mip.lp import LpReader
from matheur.instances.mip.mps import read_mps
from tests.mip.writers import INF, WRITERS, Model, random_extended_model, random_model

SEEDS = range(int(os.environ.get("MATHEUR_SEEDS", "40")))
ONE = re.compile(r"Constant\d*|ONE_VAR_CONSTANT")


def with_second_objective(text):
    """Only Gurobi writes several, so a user adds one."""
    text = re.sub(r"(?mi)^(subject to|st|s\.t\.)$", r" second:\n\1", text, count=1)
    return re.sub(r"(?m)^ROWS\n.*\n", r"\g<0> N  second\n", text, count=1)


def model_of(problem):
    program, matrix = problem.program, problem.program.matrix.todok()
    domains = program.lower.tolist(), program.upper.tolist(), program.is_integer.tolist()
    sides = zip(problem.row_names, program.row_lower, program.row_upper, strict=True)
    return Model(
        list(zip(problem.variable_names, *domains, strict=True)),
        [
            (name, {j: value for (row, j), value in matrix.items() if row == i}, lower, upper)
            for i, (name, lower, upper) in enumerate(sides)
        ],
        dict(enumerate(problem.costs[0].tolist())),
        problem.constants[0],
        problem.objectives[0].sense == "max",
    )


def canonical(model):
    """The columns in any order and under any names, without those for constants and ranges."""
    entries = {j: set() for j, (name, *_) in enumerate(model.variables) if not ONE.fullmatch(name)}
    for _, terms, lower, upper in model.rows:
        slacks = [j for j in terms if model.variables[j][1:] == (0, 2.5, False)]
        for j in slacks:
            lower, upper = sorted((lower, lower - 2.5 * terms[j]))
        for j in entries.keys() & terms.keys() - set(slacks):
            sides = (">", lower), ("<", upper)
            entries[j] |= {(*side, terms[j]) for side in sides if abs(side[1]) < INF}
    columns = Counter(
        (*model.variables[j][1:], model.costs.get(j, 0), frozenset(column))
        for j, column in entries.items()
        if column
    )
    constant = model.constant + sum(value for j, value in model.costs.items() if j not in entries)
    return columns, constant, model.is_max


def trip(writer, seed, path):
    model = WRITERS[writer](random_model(seed), path)
    if writer != "gurobi":
        path.write_text(with_second_objective(path.read_text("utf-8")), "utf-8")
    return model, model_of(matheur.read(path))


@pytest.mark.filterwarnings("ignore:::pulp", "ignore::DeprecationWarning")
@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("writer", WRITERS)
def test_a_written_model_comes_back_as_the_same_matrices(writer, suffix, tmp_path):
    refused = []
    for seed in SEEDS:
        try:
            model, read = trip(writer, seed, tmp_path / f"m.{suffix}")
        except matheur.InputError as error:
            # Such as x-1 beside x, with no bound and in one row alone.
            assert re.search("may be a name or arithmetic|quadratic", str(error)), seed
            refused.append(seed)
            continue
        assert canonical(read) == canonical(model), seed
        if writer == "scip":
            assert {x[0] for x in read.variables} == {x[0] for x in model.variables}, seed
    is_free_form = suffix == "lp" and writer in ("gurobi", "pulp")
    assert len(refused) <= len(SEEDS) * 0.05 * is_free_form, refused


def extras_of(builder):
    """With the columns numbered as in the model that was written."""
    (marks,) = (row.terms for row in builder.rows if row.upper == 1000)
    number, products = {j: round(value) - 1 for j, value in marks}, Counter()
    for i, j, value in builder.objectives[0].products:
        products[*sorted((number[i], number[j]))] += value
    semi = [(number[j], x.lower, x.upper) for j, x in enumerate(builder.variables) if x.is_semi]
    return (
        sorted((j, lower, upper if upper < 1e20 else INF) for j, lower, upper in semi),
        sorted(number[j] for j, x in enumerate(builder.variables) if x.is_integer),
        sorted((x.order, {number[j]: weight for j, weight in x.members}) for x in builder.sets),
        sorted(
            (number[x.indicator[0]], x.indicator[1], {number[j]: a for j, a in x.terms}, x.upper)
            for x in builder.rows
            if x.indicator
        ),
        sorted((*pair, value) for pair, value in products.items()),
    )


@pytest.mark.filterwarnings("ignore:::pulp", "ignore::DeprecationWarning")
@pytest.mark.parametrize("suffix", ["lp", "mps"])
@pytest.mark.parametrize("writer", [each for each in WRITERS if each != "glpk"])
def test_sets_indicators_semis_and_products_come_back(writer, suffix, tmp_path):
    path, refused = tmp_path / f"m.{suffix}", []
    for seed in SEEDS:
        model = WRITERS[writer](random_extended_model(seed), path)
        text = path.read_text("utf-8")
        try:
            builder = LpReader(path).read(text) if suffix == "lp" else read_mps(path, text)
        except matheur.InputError as error:
            refused.append((seed, str(error)))
            continue
        assert extras_of(builder) == (
            [(j, *model.variables[j][1:3]) for j in model.semi],
            [j for j, each in enumerate(model.variables) if each[3]],
            *map(list, (model.sets, model.indicators, model.products)),
        ), seed
    assert len(refused) <= len(SEEDS) * 0.05 * (suffix == "lp"), refused
