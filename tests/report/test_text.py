import csv
import json
from xml.etree import ElementTree

import openpyxl
import pytest

import matheur
from matheur.api.problems import example_path
from matheur.report.tables import Table
from matheur.report.wording import numbers
from tests.report.cases import NAMES, Days, Rows, result_of, square

AS_CSV = ["'=1+1" if name == "=1+1" else name for name in NAMES]


def test_names_stay_text_in_csv(tmp_path):
    matheur.write_plan(Days(), 1, tmp_path)
    plan = (tmp_path / "_script_.csv").read_text()
    front = result_of(Rows(len(NAMES)), []).to_csv()
    for text in (plan, front, Table("", NAMES, []).to_csv()):
        assert next(csv.reader(text.splitlines()))[: len(NAMES)] == AS_CSV


def test_names_stay_text_in_a_workbook(tmp_path):
    data = json.loads(example_path("portfolio").read_text())
    data["employees"] = [data["employees"][0] | {"name": name} for name in NAMES]
    (tmp_path / "p.json").write_text(json.dumps(data))
    matheur.write(matheur.read(tmp_path / "p.json"), tmp_path / "p.xlsx")
    cells = openpyxl.load_workbook(tmp_path / "p.xlsx")["employees"]["A"][1:]
    assert [(cell.value, cell.data_type) for cell in cells] == [(name, "s") for name in NAMES]


@pytest.mark.parametrize(
    ("name", "latex"),
    [
        ("<b>x</b>", r"\textless{}b\textgreater{}x\textless{}/b\textgreater{}"),
        ("$a$", r"\$a\$"),
        ("a & b_%", r"a \& b\_\%"),
        (r"\input{x}", r"\textbackslash{}input\{x\}"),
        ("a--b", "a-{}-b"),
        ('"a" `b`', r"\texttt{\char34}a\texttt{\char34} \textasciigrave{}b\textasciigrave{}"),
    ],
)
def test_names_stay_text_in_latex(name, latex):
    lines = Table(name, [name], [[name]]).to_latex().splitlines()
    assert lines.count(rf"{latex} \\") == 2 and rf"\caption{{{latex}}}" in lines


def test_a_notebook_gets_a_short_table_with_names_as_text():
    text = result_of(Rows(5), [[k] * 5 for k in range(1000)])._repr_html_()
    tree = ElementTree.fromstring(text.replace("<br>", "<br/>"))
    head, *rows = (["".join(cell.itertext()) for cell in row] for row in tree.iter("tr"))
    assert [cell.rpartition(" ")[0] for cell in head[1:-1]] == list(NAMES[:5])
    assert (len(rows), rows[0][1], rows[-1][1]) == (20, "0", "999")
    assert "$a$" not in text and "20 of 1000 points" in text


def test_the_repr_is_one_short_line():
    assert repr(square()[1]) == "<Result square: partial, 3 points, 2 proven>"


@pytest.mark.parametrize(
    ("column", "texts"),
    [
        ([2**60 + 1, 3], ["1152921504606846977", "3"]),
        ([True, 0.5], ["1.0", "0.5"]),
        ([1.5, 2], ["1.5", "2.0"]),
        ([1 / 3, 20 / 3], ["0.33333", "6.66667"]),
        ([1 / 3, 1 / 3 + 1e-8], ["0.33333333", "0.33333334"]),
        ([1234567.891], ["1234567.89"]),
        ([1e-9 / 4], ["2.5e-10"]),
    ],
)
def test_a_column_shows_the_digits_that_tell_its_values_apart(column, texts):
    assert numbers(column) == texts
