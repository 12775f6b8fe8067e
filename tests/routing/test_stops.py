"""Tables of stops, and their distance matrices."""

import json
import math

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

import matheur
from matheur.io.files import csv_text
from tests.oracles import values_of
from tests.routing.tiny import exhaustive_front

STOPS = "name,x,y,demand\nYard,0,0,0\nCafé,3,0,4\nMill,3,4,5.5\nInn,0,3,6\n"
ROADS = [[0, 3, 9, 3], [4, 0, 4, 8], [5, 7, 0, 3], [6, 4, 2.5, 0]]
NAMES = ["Yard", "Café", "Mill", "Inn"]


@pytest.fixture
def read(tmp_path):
    def read(text=STOPS, matrix=None, encoding="utf-8", **options):
        (tmp_path / "stops.csv").write_bytes(text.encode(encoding))
        if matrix is not None:
            (tmp_path / "roads.csv").write_text(matrix, encoding="utf-8")
            options["matrix"] = tmp_path / "roads.csv"
        return matheur.read(tmp_path / "stops.csv", **{"capacity": 10} | options)

    return read


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (STOPS.replace("\n", "\r\n"), "utf-8-sig"),
        (STOPS.replace(",", "\t"), "utf-16"),
        (STOPS.replace(",", ";").replace("5.5", "5,5"), "cp1252"),
        ("sep=;\n" + STOPS.replace(",", ";"), "utf-8"),
        ("Stops of Monday,,,\n\n" + STOPS.replace("\nMill", "\n,,,\nMill"), "utf-8"),
        (STOPS.replace("name,x,y,demand", " Name , X , Y , DEMAND "), "utf-8"),
        ("demand,y,x,name\n4,0,3,Café\n,0,0,Yard\n5.5,4,3,Mill\n6,3,0,Inn", "utf-8"),
        (STOPS.replace("\n", ",Main Street\n").replace("Main Street", "address", 1), "utf-8"),
    ],
)
def test_a_table_as_people_save_it_gives_the_same_problem(text, encoding, read):
    problem = read(text, encoding=encoding)
    assert list(problem.names) == NAMES
    assert problem.demands.tolist() == [0, 4, 5.5, 6]
    assert problem.distances[0].tolist() == [0, 3, 5, 3]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("5.5", "-1", "line 4: 'Mill' has the demand -1"),
        ("5.5", "NaN", "line 4: demand is 'NaN'"),
        ("5.5", "", "line 4: demand is empty"),
        ("5.5", "5,5", "line 4: '5' has no heading"),
        ("5.5", '"1,250"', "line 4: demand is '1,250', which may be thousands or decimals"),
        ("Mill", "Inn", "line 5: 'Inn' already stands on line 4"),
        ("Mill", '"Mill', "line 4: is not valid CSV"),
        ("0,0,0", "0,0,1", "not clear which stop is the depot"),
        (",y,", ",height,", "line 1: the columns x do not give one place"),
        ("demand", "demand,pickup", "'pickup' is not modelled"),
        ("demand", "demand,servce time", "Head it 'service_time'"),
        ("demand", "colour", "no column is headed 'demand'"),
    ],
)
def test_a_fault_in_a_table_is_reported_with_its_line(old, new, message, read):
    with pytest.raises(matheur.InputError, match=message):
        read(STOPS.replace(old, new))


def test_latitude_and_longitude_give_kilometres_along_great_circles(read):
    problem = read("name,lon,lat,demand\na,179.5,0,0\nb,-179.5,0,1\npole,0,90,1\n")
    degree = math.pi * 6371.0088 / 180
    assert problem.distances[0].tolist() == [0, round(degree, 3), round(90 * degree, 3)]
    with pytest.raises(matheur.InputError, match="line 2: latitude is 100"):
        read("name,lat,lon,demand\na,100,0,0\nb,0,0,1\n")


BACKWARDS = [3, 2, 1, 0]


@pytest.mark.parametrize(
    "rows",
    [
        ROADS,
        [["Roads in km"], *ROADS],
        [NAMES, *ROADS],
        [[name, *row] for name, row in zip(NAMES, ROADS, strict=True)],
        [NAMES, *([name, *row] for name, row in zip(NAMES, ROADS, strict=True))],
        [
            ["", *NAMES[::-1], "Elsewhere"],
            *([name, *row[::-1], 7] for name, row in zip(NAMES, ROADS, strict=True)),
        ],
        [NAMES[::-1], *([ROADS[i][j] or "" for j in BACKWARDS] for i in BACKWARDS)],
        [
            ["From", "To", "Distance"],
            *([NAMES[i], NAMES[j], ROADS[i][j]] for i in range(4) for j in range(4) if i != j),
        ],
    ],
)
def test_every_layout_of_a_matrix_gives_the_same_distances(rows, read):
    assert read(matrix=csv_text(rows)).distances.tolist() == ROADS
    european = csv_text(rows).replace(",", ";").replace(".", ",")
    assert read(matrix=european).distances.tolist() == ROADS


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (ROADS[:3], "3 rows of 4 cells, and there are 4 stops"),
        ([*ROADS, [1, 2, 3, 4]], "0 columns are named 'Yard'"),
        ([*ROADS[:3], [6, -4, 2, 0]], "line 4: the distance from 'Inn' to 'Café' is -4"),
        ([*ROADS[:3], [6, "", 2, 0]], "line 4: the distance from 'Inn' to 'Café' is ''"),
        ([["from", "to", "distance"], ["Yard", "Inn", 3]], "lacks the distance from 'Yard' to"),
    ],
)
def test_a_fault_in_a_matrix_is_reported(rows, message, read):
    with pytest.raises(matheur.InputError, match=message):
        read(matrix=csv_text(rows))


def test_one_way_roads_are_solved_and_results_name_the_stops(cli, tmp_path, read):
    problem = read(matrix=csv_text([[2 * x for x in row] for row in ROADS]))
    flags = "stops.csv", "--capacity", 10, "--matrix", "roads.csv"
    for method in (["auto"], ["heuristic", "--evaluations", 2000]):
        assert cli("solve", *flags, "-o", "front.json", "--method", *method).status == 0
        assert values_of(matheur.load("front.json")) == exhaustive_front(problem)
        assert cli("verify", "stops.csv", "front.json").status == 0
    stored = json.loads((path := tmp_path / "front.json").read_text())
    plan = stored["points"][0]["solution"]
    assert plan["stops"] == [[NAMES[stop] for stop in route] for route in plan["routes"]]
    plan["stops"][0][0] = "Yard"
    path.write_text(json.dumps(stored))
    assert cli("verify", "stops.csv", "front.json").status == 1
    refusal = cli("solve", *flags, "--method", "branch-and-cut")
    assert refusal.status == 2
    assert "asymmetric" in refusal.err
    assert "--capacity" in cli("solve", "stops.csv").err


def test_a_workbook_holds_stops_too(tmp_path, read):
    book = openpyxl.Workbook()
    for line in STOPS.split():
        book.active.append([float(x) if x[0].isdigit() else x for x in line.split(",")])
    book.save(tmp_path / "stops.xlsx")
    assert matheur.read(tmp_path / "stops.xlsx", capacity=10).fingerprint() == read().fingerprint()


_NAMES = st.text("ab=+-@',;\"é 1.", min_size=1, max_size=6).map(str.strip).filter(bool)
_STOP = st.tuples(_NAMES, st.integers(-99, 99), st.floats(-99, 99), st.integers(1, 9))


@given(stops=st.lists(_STOP, min_size=1, max_size=6, unique_by=lambda stop: stop[0]))
def test_a_written_table_reads_back(stops, tmp_path_factory):
    rows = [*stops, ("Depot", 0, 0, 0)]
    path = tmp_path_factory.mktemp("stops") / "stops.csv"
    path.write_text(csv_text([("name", "x", "y", "demand"), *rows]), encoding="utf-8")
    problem = matheur.read(path, capacity=9)
    read = zip(problem.names, *problem.coordinates.T, problem.demands, strict=True)
    assert list(read) == [rows[-1], *stops]
