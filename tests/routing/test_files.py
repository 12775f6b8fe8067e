import gzip
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import matheur
from tests.routing.tiny import tiny_problem

CLEAN = """NAME : square-k2
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 0
3 3 4
4 0 2.5
DEMAND_SECTION
1 0
2 4
3 5
4 6
DEPOT_SECTION
1
-1
EOF
"""
DISTANCES = [[0, 3, 5, 3], [3, 0, 4, 4], [5, 4, 0, 3], [3, 4, 3, 0]]  # 2.5 rounds up
REFUSED = dict.fromkeys(["E-n7", "eil7", "eil13", "eil31"], "LOWER_ROW or LOWER_COL")
FAULTY_PLANS = {"A-n45-k7", "B-n50-k8", "B-n57-k9", "B-n57-k7", "E-n30-k3"}


@pytest.fixture
def read(tmp_path):
    def read(content, **options):
        path = tmp_path / "given.vrp"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return matheur.read(path, **options)

    return read


def test_a_clean_file(read):
    problem = read(CLEAN)
    assert problem.distances.tolist() == DISTANCES
    assert (problem.demands.tolist(), problem.capacity) == ([0, 4, 5, 6], 10)
    assert (problem.vehicles, problem.fleet) == (2, "exact")


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.replace("\n", "\r\n").replace(" ", "\t"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-le"),
        ("COMMENT : Größe\n" + CLEAN).encode("cp1252"),
        gzip.compress(CLEAN.encode(), mtime=0),
        CLEAN.lower().replace("section", "section :").replace("eof", ""),
        CLEAN.replace("CAPACITY : 10\n", "").replace("EOF", "\nCAPACITY:10"),
        CLEAN.replace("2 4\n3 5\n", "3 5\n2 4\n"),
        re.sub(r"(?m)^[123]\b", lambda node: {"1": "3", "2": "1", "3": "2"}[node[0]], CLEAN),
    ],
    ids=range(10),
)
def test_a_file_as_people_save_it_is_the_same_problem(read, content):
    assert read(content).fingerprint() == read(CLEAN).fingerprint()


@pytest.mark.parametrize(
    ("layout", "numbers"),
    [
        ("FULL_MATRIX", "9 3 5 3 3 9 4 4 5 4 9 3 3 4 3 9"),
        ("LOWER_ROW", "3 5 4\n3 4 3"),
        ("UPPER_ROW", "3 5 3 4 4 3"),
        ("LOWER_COL", "3 5 3 4 4 3"),
        ("UPPER_DIAG_ROW", "0 3 5 3 0 4 4 0 3 0"),
        ("LOWER_DIAG_ROW", "0 3 0 5 4 0 3 4 3 0"),
    ],
)
def test_a_matrix_counts_before_coordinates(read, layout, numbers):
    matrix = f"EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}"
    text = CLEAN.replace("EUC_2D", matrix).replace("3 3 4\n", "3 30 40\n")
    assert read(text).distances.tolist() == DISTANCES


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3 5\n", "3 -5\n", "line 14: node 3 has demand -5"),
        ("3 5\n", "3 NaN\n", "line 14: 'NaN' is not a finite number"),
        ("3 5\n", "2 5\n", "line 14: node 2 already stands on line 13"),
        ("3 5\n", "", "line 11: DEMAND_SECTION lacks node 3"),
        ("1 0\n2 4", "1 2\n2 4", "line 12: the depot, node 1, has demand 2"),
        ("2.5", "2,5", "line 10: '2,5' is not a finite number. Write decimals with a point"),
        ("DIMENSION : 4", "DIMENSION : 3", "line 15: there is no node 4"),
        ("DIMENSION : 4", "DIMENSION : 900000000", "line 3: DIMENSION is 900000000"),
        ("CAPACITY : 10\n", "", "CAPACITY is missing"),
        ("CAPACITY", "CAPACTY", "line 5: CAPACTY is unknown.*Did you mean 'CAPACITY'"),
        ("EUC_2D", "GEO", "line 4: EDGE_WEIGHT_TYPE GEO is not modelled"),
        ("CVRP", "TSP", "line 2: TYPE TSP is not modelled"),
        ("1\n-1", "1\n2\n-1", "line 13: the depot, node 2, has demand 4"),
        ("EOF", "TIME_WINDOW_SECTION\n1 0 9", "line 19: TIME_WINDOW_SECTION lacks node 2"),
        ("EOF", "EOF\nDISTANCE : 5", "line 20: there is text after EOF"),
        (CLEAN, "\n", "is empty"),
    ],
)
def test_a_faulty_file_is_refused_with_place_and_cause(read, old, new, message):
    with pytest.raises(matheur.InputError, match=f"given.vrp.*{message}"):
        read(CLEAN.replace(old, new))


@pytest.mark.parametrize(
    ("header", "options", "fleet"),
    [
        ("NAME : a", {}, (None, "free")),
        ("NAME : a\nCOMMENT : (Min no of trucks: 3, Best value: 1)", {}, (3, "exact")),
        ("NAME : a-k2\nVEHICLES : 3", {}, (3, "at-most")),
        ("NAME : X-n4-k2", {}, (None, "free")),
        ("NAME : X-n4-k2", {"fleet": "exact"}, (2, "exact")),
        ("NAME : a-k2", {"vehicles": 3}, (3, "exact")),
        ("NAME : a-k2", {"fleet": "at-most"}, (2, "at-most")),
        ("NAME : a-k2", {"fleet": "free"}, (None, "free")),
    ],
)
def test_where_the_fleet_comes_from(read, header, options, fleet):
    problem = read(CLEAN.replace("NAME : square-k2", header), **options)
    assert (problem.vehicles, problem.fleet) == fleet


@given(seed=st.integers(0, 10_000), asymmetric=st.booleans())
def test_a_written_problem_reads_back(tmp_path_factory, seed, asymmetric):
    problem, path = tiny_problem(seed, None, asymmetric), tmp_path_factory.mktemp("w") / "a.vrp"
    matheur.write(problem, path)
    assert matheur.read(path).fingerprint() == problem.fingerprint()


def test_a_written_plan_reads_back(read, tmp_path):
    plan = matheur.RoutingPlan(((2, 1), (3,)))
    matheur.write_sol(read(CLEAN), plan, tmp_path / "a.sol")
    assert (tmp_path / "a.sol").read_text() == "Route #1: 2 1\nRoute #2: 3\nCost 18\n"
    assert matheur.read_sol(tmp_path / "a.sol") == plan


def test_every_public_file_is_read_or_refused_by_name(data):
    paths = sorted((data / "cvrp").glob("*.vrp"))
    assert len(paths) > 100
    for path in paths:
        if path.stem in REFUSED:
            with pytest.raises(matheur.InputError, match=rf"line \d+: .*{REFUSED[path.stem]}"):
                matheur.read(path)
            continue
        is_unrounded = path.stem.startswith(("CMT", "Golden", "tai"))
        problem = matheur.read(path, precision=4 if is_unrounded else 0)
        solution = path.with_suffix(".sol")
        if solution.exists() and path.stem not in FAULTY_PLANS:
            stated = float(re.search(r"(?i)cost:?\s+([\d.]+)", solution.read_text())[1])
            cost = problem.evaluate(matheur.read_sol(solution))[0]
            assert cost == pytest.approx(stated, abs=0.02), path.stem


def test_the_published_front_of_a_small_public_instance(data):
    problem = matheur.read(data / "cvrp/E-n22-k4.vrp", metric_closure=True)
    for method in ("branch-and-price", "branch-and-cut"):
        result = matheur.solve(problem, method, cutoff=1.05)
        assert np.array_equal(result.values, [[375, 113], [379, 112]])
