"""Fronts as other tools write them."""

import pytest

import matheur
from matheur.assess.reading import read_fronts
from tests.input.formats import saved, workbook

TWO_METHODS = "algorithm,cost,time,run\n" + "".join(
    f"{name},{point},{run}\n"
    for name, points in (("good", ("1,3", "3,1")), ("poor", ("2,4", "4,2")))
    for run in (1, 2)
    for point in points
)
BORG = "# Variables = 0\n# Objectives = 2\n//NFE=1000\n//ElapsedTime=0.2\n1.0 5.0\n2.0 3.0\n#\n"


@pytest.mark.parametrize(
    ("name", "text", "runs"),
    [
        ("a.csv", TWO_METHODS, [[[1, 3], [3, 1]]] * 2 + [[[2, 4], [4, 2]]] * 2),
        ("a.csv", "method,cost,time,run\n1to2,1,3,1\n1to2,3,1,1\n", [[[1, 3], [3, 1]]]),
        ("a.csv", "method,a,b\nGood,1,3\ngood.,3,1\n", [[[1, 3], [3, 1]]]),
        ("a.csv", "move,cost,time\n2-opt,1,3\n2-opt,3,1\n", [[[1, 3], [3, 1]]]),
        (
            "a.csv",
            "0,1\n10.5,50.2\n20.1,30.7\n40.9,12.3",
            [[[10.5, 50.2], [20.1, 30.7], [40.9, 12.3]]],
        ),
        ("a.csv", "0,1\n10,50\n20,30\n", [[[10, 50], [20, 30]]]),
        ("a.csv", "0,1\n0.0,1.0\n1.0,0.0\n", [[[0, 1], [1, 0]]]),
        ("a.csv", "0,1,seed\n5,6,1\n7,8,2\n", [[[5, 6]], [[7, 8]]]),
        ("a.csv", "0,1\n0.25,0.5\n1,0\n", [[[0, 1], [0.25, 0.5], [1, 0]]]),
        ("a.csv", 'No,Cost,Risk\n1,"$1,200",80%\n2,$900,90%\n', [[[1200, 0.8], [900, 0.9]]]),
        (
            "a.set",
            BORG + "//NFE=2000\n1 5\n2 3\n4 2\n#\n",
            [[[1, 5], [2, 3]], [[1, 5], [2, 3], [4, 2]]],
        ),
        ("a.set", BORG.replace("= 0", "= 1").replace(".0\n", ".0 7\n"), [[[5, 7], [3, 7]]]),
    ],
    ids=range(12),
)
def test_the_runs_of_a_file_are_found(name, text, runs, tmp_path):
    assert [run.tolist() for run in read_fronts(saved(tmp_path, name, text)).runs] == runs


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1\n0.25,0.5\n0.81,0.1\n", "line 1: this may be a point, or the header"),
        (TWO_METHODS.replace("algorithm", "Verfahren"), "'Verfahren' splits the points"),
        (TWO_METHODS.replace("algorithm", "instance"), "several instances"),
        (TWO_METHODS.replace("good", '"go\nod"', 1), "line 2: a cell goes on"),
        ("a,b,c\n1,2,5 pts\n2,1,6 pts\n", "(?s)line 2: column 3.*line 3: column 3"),
    ],
    ids=range(5),
)
def test_a_front_that_reads_two_ways_is_refused(text, message, tmp_path):
    with pytest.raises(matheur.InputError, match=message):
        read_fronts(saved(tmp_path, "a.csv", text))


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_methods_that_share_a_table_are_compared(name, cli, tmp_path):
    saved(tmp_path, name, TWO_METHODS if name == "a.csv" else workbook(TWO_METHODS))
    out = cli("compare", name).out
    for label in ("good #1", "good #2", "poor #1", "poor #2"):
        assert f"{name} {label}" in out
