"""What is written reads back. The problems' own tests cover their JSON and tables further."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import matheur
from matheur.assess.reading import read_fronts
from matheur.core.front import Objective, Point
from matheur.core.result import Result
from matheur.instances.crashing.psplib import read_project
from matheur.instances.periodic.cordeau import read_plan
from matheur.io.files import csv_text
from matheur.io.names import tidy
from matheur.registry import KINDS
from matheur.study.reading import read_study
from tests.input.formats import matrix, saved

SUFFIXES = {
    "routing": [".vrp"],
    "mip": [".lp", ".mps", ".mop"],
    "portfolio": [".json", ".xlsx"],
    "crashing": [".json", ".csv", ".xlsx"],
    "scheduling": [".json", ".conf"],
    "allocation": [".json"],
    "inspection": [".json"],
    "periodic": [".json"],
}
COUNTS = ("customers", "items", "projects", "employees", "competencies", "activities", "tasks")
NAMES = st.text("aZé東=+-@',;\" <&1.", min_size=1, max_size=6).map(tidy).filter(bool)
FLOATS = st.floats(-1e12, 1e12)
SMALL = st.integers(0, 99)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("trips")


def lists(items, size):
    return st.lists(items, min_size=size, max_size=size)


def lines(rows):
    return "".join(" ".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(("problem", "suffix"), [(x, y) for x in SUFFIXES for y in SUFFIXES[x]])
@settings(max_examples=5)
@given(seed=SMALL, size=st.integers(1, 4), packed=st.sampled_from(["", ".gz"]))
def test_a_generated_problem(problem, suffix, seed, size, packed, folder):
    sizes = {x.name: size for x in KINDS[problem].generator_options if x.name in COUNTS}
    made = matheur.generate(problem, seed=seed, **sizes)
    matheur.write(made, path := folder / f"a{suffix}{packed}")
    assert path.read_bytes().startswith(b"\x1f\x8b") == bool(packed)
    assert matheur.read(path).fingerprint() == made.fingerprint()


@pytest.mark.parametrize("problem", SUFFIXES)
def test_no_problem_is_written_under_the_suffix_of_another_format(problem, folder):
    for suffix in {".json", ".csv", ".vrp", ".lp"} - set(SUFFIXES[problem]):
        with pytest.raises(matheur.InputError, match=f"is not written as {suffix}"):
            matheur.write(matheur.example(problem), folder / f"other{suffix}")


@settings(max_examples=10)
@given(names=st.lists(NAMES, min_size=3, max_size=3, unique=True), suffix=st.booleans())
def test_the_names_in_a_portfolio(names, suffix, folder):
    made = matheur.generate("portfolio", projects=2, employees=3, competencies=2, periods=2)
    staff = [replace(each, name=name) for each, name in zip(made.employees, names, strict=True)]
    matheur.write(
        replace(made, employees=staff), path := folder / f"a{SUFFIXES['portfolio'][suffix]}"
    )
    assert [each.name for each in matheur.read(path).employees] == names


@given(
    numbers=lists(lists(st.just(0.0) | FLOATS, 2), 4),
    sides=lists(st.sampled_from([(-math.inf, 3), (-2, math.inf), (-4, -1.5), (2, 2), (0, 1)]), 4),
    integer=lists(st.booleans(), 2),
    senses=lists(st.sampled_from(["min", "max"]), 2),
    names=st.lists(
        st.sampled_from(
            ["x", "y[1,2]", "é", "e1", "end", "bin", "st", "free", "inf", "RHS", "MAX"]
        ),
        min_size=2,
        max_size=2,
        unique=True,
    ),
    suffix=st.sampled_from(["lp", "mps"]),
)
@settings(max_examples=100)
def test_a_mip(numbers, sides, integer, senses, names, suffix, folder):
    lower, upper = np.array(sides).T
    made = matheur.MipProblem.from_matrices(
        numbers[:2],
        numbers[2:],
        senses=senses,
        constants=numbers[3],
        row_lower=lower[:2],
        row_upper=upper[:2],
        lower=lower[2:],
        upper=upper[2:],
        integer=integer,
        variable_names=names,
    )
    matheur.write(made, path := folder / f"a.{suffix}")
    assert matheur.read(path).fingerprint() == made.fingerprint()


@settings(max_examples=20)
@given(order=st.permutations(range(1, 7)), cut=st.integers(1, 5))
def test_plans(order, cut, folder):
    routes = tuple(order[:cut]), tuple(order[cut:])
    routing = matheur.RoutingProblem(np.ones((7, 7)), [0] + [1] * 6, 9)
    matheur.write_sol(routing, matheur.RoutingPlan(routes), folder / "a.sol")
    assert matheur.read_sol(folder / "a.sol").routes == routes
    text = lines([[1.5], *([day, 1, 0, 0, 0, *x, 0] for day, x in enumerate(routes, start=1))])
    plan = read_plan(
        saved(folder, "a.res", text), matheur.generate("periodic", customers=6, days=2)
    )
    assert plan == matheur.PeriodicPlan(tuple((tuple(f"C{x}" for x in y),) for y in routes))


@settings(max_examples=20)
@given(cents=lists(lists(st.integers(0, 10**6), 3), 3), order=st.permutations(range(3)))
def test_a_matrix(cents, order, folder):
    names, roads = ["Yard", "Café", "Mill"], (np.array(cents) * (1 - np.eye(3)) / 100).tolist()
    square = [["", *names], *([names[i], *roads[i]] for i in order)]
    pairs = [(names[i], names[j], roads[i][j]) for i in order for j in order]
    for rows in (roads, square, [("from", "to", "distance"), *pairs]):
        assert matrix(saved(folder, "roads.csv", csv_text(rows))) == roads


@settings(max_examples=20)
@given(modes=st.lists(st.lists(lists(SMALL, 2), min_size=1, max_size=3), min_size=1, max_size=4))
def test_a_project_network(modes, folder):
    later = [list(range(job + 2, len(modes) + 1)) for job in range(len(modes))]
    jobs = list(zip(later, modes, strict=True))
    psplib = [
        ["PRECEDENCE RELATIONS:\njobnr."],
        *([job, len(own), len(after), *after] for job, (after, own) in enumerate(jobs, start=1)),
        ["REQUESTS/DURATIONS:\njobnr. mode duration N 1"],
        *([job + 1, k + 1, *x] for job, own in enumerate(modes) for k, x in enumerate(own)),
        ["RESOURCEAVAILABILITIES:"],
    ]
    assert [x[1:] for x in read_project(saved(folder, "a.mm", lines(psplib))).jobs] == jobs
    patterson = [[len(jobs), 1], [9], *([*own[0], len(after), *after] for after, own in jobs)]
    read = read_project(saved(folder, "a.rcp", lines(patterson)))
    assert [x[1:] for x in read.jobs] == [(after, own[:1]) for after, own in jobs]


@settings(max_examples=20)
@given(customers=st.lists(st.tuples(st.floats(-99, 99), SMALL, SMALL), min_size=1, max_size=4))
def test_cordeau(customers, folder):
    nodes = ([n, x, y, 0, demand, 2, 1, 3] for n, (x, y, demand) in enumerate(customers, start=1))
    text = lines([[1, 1, len(customers), 2], [0, 99], [0, 99], [0] * 7, *nodes])
    read = matheur.read(saved(folder, "cordeau", text))
    assert [(each.x, each.y, each.demand) for each in read.customers] == customers


@given(
    values=st.lists(lists(FLOATS | st.integers(-(10**15), 10**15), 2), min_size=1, max_size=4),
    solution=st.recursive(SMALL | st.text(), lambda inner: st.lists(inner, max_size=3)),
)
def test_a_result_and_its_front(values, solution, folder):
    result = Result(
        problem="own",
        status="approximate",
        stop_reason="time_limit",
        objectives=(Objective("größe"), Objective("b, c", "max")),
        points=tuple(Point(tuple(each), solution) for each in values),
    )
    result.save(folder / "r.json")
    assert matheur.load(folder / "r.json") == result
    result.save(folder / "r.csv")
    (run,), names = read_fronts(folder / "r.csv")
    assert (run.tolist(), names) == (values, ("größe", "b, c"))
    assert read_fronts(saved(folder, "front.txt", lines(values))).runs[0].tolist() == values


@settings(max_examples=10)
@given(seeds=st.lists(SMALL, min_size=1, unique=True), label=NAMES)
def test_a_study(seeds, label, folder):
    entry = f"{{example = 'routing', label = '''{label} '''}}"
    text = f"seeds = {seeds}\nmethods = 'nsga2'\ninstances = [{entry}]"
    read = read_study(saved(folder, "study.toml", text))
    assert (read.seeds, list(read.instances)) == (seeds, [label])
