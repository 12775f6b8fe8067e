"""Files as programs write them and people type them: read as meant, or refused with the cause."""

import random
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import matheur
from tests.input.formats import saved
from tests.mip.test_files import MPS
from tests.mip.writers import NAMES

FILES = Path(__file__).parents[1] / "fixtures" / "files"
GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"
SCIP, PULP = "\\ SCIP STATISTICS\n", "\\* model *\\\n"
RAIL, SHARE = [[60, 3], [90, 2], [120, 1], [150, 0]], [[0, 3], [1, 2], [2, 1], [3, 0]]


def lp(folder, rows, head=""):
    text = f"{head}Minimize\n a: x + 2 y\n b: y\nSubject To\n {rows}\nEnd\n"
    return matheur.read(saved(folder, "m.lp", text))


def first_row(problem):
    values = problem.program.matrix.toarray()[0]
    return {name: x for name, x in zip(problem.variable_names, values, strict=True) if x}


@pytest.mark.parametrize(
    ("name", "front"),
    [
        ("hyphen_in_names.lp", RAIL),
        ("star_in_name.mps", RAIL),
        ("lazy_level_unnamed_row.lp", [[0, 4], [1, 3], [2, 2], [3, 1], [4, 0]]),
        ("pulp_sense_comment.mps", SHARE),
        ("lazy_level.lp", SHARE),
        ("plus_in_row_name.lp", SHARE),
        ("glpk_dollar_comment.mps", SHARE),
    ],
)
def test_a_file_of_another_program_gives_its_front(name, front):
    result = matheur.solve(matheur.read(FILES / name))
    assert (result.status, sorted(result.values.tolist())) == ("complete", front)


@pytest.mark.parametrize(
    ("head", "rows", "terms"),
    [
        *((head, "x-y<=3", {"x": 1, "y": -1}) for head in ("", GUROBI, SCIP, PULP)),
        *((head, "c:2x+3y <= 3", {"x": 2, "y": 3}) for head in ("", GUROBI, SCIP, PULP)),
        *((head, "2x - 3*y <= 3", {"x": 2, "y": -3}) for head in ("", GUROBI, SCIP, PULP)),
        ("", "x-y <= 3", {"x": 1, "y": -1}),
        ("", "u-v <= 3", {"u": 1, "v": -1}),
        ("", "x-y<=3\n - x + y >= 1", {"x": 1, "y": -1}),
        ("", "x-1 + y <= 3", {"x": 1, "y": 1}),
        ("", "5z + x <= 3", {"x": 1, "z": 5}),
        ("", "my row: x <= 3\n my row: y <= 3", {"x": 1}),
        ("", "f(t-1)-g[t+1]<=3", {"f(t-1)": 1, "g[t+1]": -1}),
        ("", "2 buy_2024-01-05 + x <= 3", {"x": 1, "buy_2024-01-05": 2}),
        ("", "x + a-b<=3\nGenerals\n a-b", {"x": 1, "a-b": 1}),
        ("", "x-y + 2 a-b <= 3\nBounds\n a-b >= 0\nGenerals\n x-y", {"x-y": 1, "a-b": 2}),
        (GUROBI, "c: 2s + x <= 3\n d: 3s >= 1", {"x": 1, "s": 2}),
        (GUROBI, "c: 2u-3v <= 3", {"u": 2, "v": -3}),
        (GUROBI, "c: x <= 3\nBounds\n x <= 2\n x >= 1", {"x": 1}),
        (GUROBI, "c: x-ray + 2nd - -u <= 3", {"x-ray": 1, "2nd": 1, "-u": -1}),
        (GUROBI, "c: x + x-y <= 3\n d: y - x-y <= 3", {"x": 1, "x-y": 1}),
        (GUROBI, "c: a\\b + x <= 3 \\ a remark", {"x": 1, "a\\b": 1}),
        (SCIP, "c: +2 x-y -1 New York <= +3", {"x-y": 2, "New York": -1}),
    ],
)
def test_the_whole_file_tells_a_name_from_arithmetic(head, rows, terms, tmp_path):
    assert first_row(lp(tmp_path, rows, head)) == terms


@pytest.mark.parametrize(
    ("head", "rows", "cause"),
    [
        (GUROBI, "c: x-y <= 3", "line 6: x-y may be a name or arithmetic"),
        ("", "2 buy-mon + 5 buy-tue >= 3", "line 5: buy-mon may be a name or arithmetic"),
        ("", "x-y<=3\nGenerals\n x-y", "line 5: x-y<=3 may be a name or arithmetic"),
        ("", "x+y >= 1\nBounds\n x+y <= 3", "may be a name or arithmetic. Put a row under"),
        (GUROBI, "c: x + 12 <= 3", "12 may be a number or a variable"),
        (GUROBI, "c: x + z + z <= 3", "two variables may be called so"),
        (SCIP, "c: +1 x <= +3\nBounds\n 0 <= x <= 1\n 0 <= x <= 2", "two variables may be"),
        ("", "x/2 + y <= 3", "line 5: x/2 may be no name"),
        ("", "2 (x + y) <= 3", r"line 5: \(x may be no name"),
        ("", "1,5x + y <= 3", "line 5"),
        ("", "x <= 3\nGenerals\n x, y", "line 7: x, may be no name"),
        ("", "x + gen <= 3\nBinaries\nx\ngen\ny", "line 8: gen may be a title or the variable"),
        ("", "x <= 3\nBinaries\n x\nint\n y", "line 8: int is in no objective"),
    ],
)
def test_what_stays_ambiguous_is_refused(head, rows, cause, tmp_path):
    with pytest.raises(matheur.InputError, match=cause):
        lp(tmp_path, rows, head)


@pytest.mark.parametrize("seed", range(3))
def test_typed_rows_mean_the_same_with_any_spaces(seed, tmp_path):
    rng = random.Random(seed)
    for _ in range(50):
        terms = {name: rng.choice([1, -1, 2, -3.5]) for name in rng.sample("xy", 2)}
        words = [
            word
            for name, value in terms.items()
            for word in ("+-"[value < 0], str(abs(value)) if abs(value) != 1 else "", name)
        ]
        row = "".join(word + rng.choice(["", " "]) for word in ["c:", *words, "<=", "3"])
        assert first_row(lp(tmp_path, row)) == terms, row


@pytest.mark.parametrize("head", ["", GUROBI, SCIP, PULP])
@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        ("q: [ x * y + y ^2 ] <= 3", "quadratic"),
        ("q: + [ +1 x * y ] <= +3", "quadratic"),
        ("q: x + [x^2 + y^2] <= 3", "quadratic"),
        ("q: x^2 + 2 y^2 <= 3", "quadratic"),
        ("q: x + 2 x*y <= 3", "quadratic"),
        ("g: y = 1 -> +1 x <= +1", "depends on y, which is not binary"),
        ("g: y=1->x<=1", "depends on y, which is not binary"),
        ("g: y = 2 -> x <= 1", "needs = 0 or = 1"),
        ("g: y >= 1 -> x <= 1", "needs = 0 or = 1"),
        ("g: x + y = 1 -> x <= 1", "an indicator constraint has the form"),
        ("g: y = 1 <-> x <= 1", "an indicator constraint has the form"),
        ("x <= 3\nSOS\n s0: S3 :: x:1 y:2", "s0 is of type 3"),
        ("x <= 3\nSOS2\n s0: x:1, y:2", "no part of a special ordered set"),
        ("x <= 3\nSOS\n S1:: x y", "no part of a special ordered set"),
        ("s: x + 2 y = S1", "special ordered sets"),
        ("x <= 3\nSemis\n x >= 2", "a name is needed"),
        ("x <= 3\nGeneral Constraints\n g: x = MAX ( y , 1 )", "general constraints"),
    ],
)
def test_what_is_not_linear_is_refused_by_name_in_lp(head, rows, cause, tmp_path):
    with pytest.raises(matheur.InputError, match=cause):
        lp(tmp_path, rows, head)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("ENDATA", " SC BOUND b 0\nENDATA", "SC 0 means no bound"),
        ("ENDATA", "QCMATRIX both\n a b 1\nENDATA", "quadratic constraints"),
        ("ENDATA", "INDICATORS\n IF use b 1\nENDATA", "IF, a constraint"),
        ("ENDATA", "INDICATORS\n IF both b 1\n IF both b 0\nENDATA", "a second indicator"),
        ("ENDATA", "SOS\n    a 1\nENDATA", "line 21: .* Start a set"),
        ("ENDATA", "QSECTION both\n a b 1\nENDATA", "quadratic constraints"),
        ("ENDATA", "QUADOBJ\n a b 1\n b a 1\nENDATA", "line 22: .* a second entry"),
        ("ENDATA", "QMATRIX\n a b 1\nENDATA", "QMATRIX is not symmetric"),
        ("'INTORG'", "'SOSORG'", "special ordered sets"),
        ("ROWS", "OBJNAME both\nROWS", "line 5: OBJNAME gives both, which is no N row"),
        (" L  both", " L  both\n G  both", "line 9: two rows are called both"),
        ("    b         both", "    *b        both", r"\*b may be a variable or open a comment"),
    ],
)
def test_an_mps_file_is_refused_with_the_cause(old, new, cause, tmp_path):
    with pytest.raises(matheur.InputError, match=cause):
        matheur.read(saved(tmp_path, "m.mps", MPS.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("ROWS", "OBJNAME\n    gain\nROWS"),
        ("OBJSENSE", "OBJNAME use\nOBJSENSE"),
        ("OBJSENSE\n    MAX", "*SENSE:Maximize"),
        ("OBJSENSE", "*SENSE:Minimize\nOBJSENSE"),
        (" L  both", "LAZYCONS 3\n L  both $ a remark"),
        (" L  both", "USERCUTS\n L  both"),
        ("COLUMNS", "COLUMNS\n   * both of them\n  *an old entry"),
    ],
)
def test_mps_dialects_give_the_same_problem(old, new, tmp_path):
    files = saved(tmp_path, "a.mps", MPS), saved(tmp_path, "b.mps", MPS.replace(old, new))
    assert len({matheur.read(path).fingerprint() for path in files}) == 1


def test_the_objective_that_pulp_4_negated_is_restored(tmp_path):
    text = (FILES / "pulp_sense_comment.mps").read_text().replace("e+00", "e0")
    problem = matheur.read(saved(tmp_path, "m.mps", text.replace("OBJ        1", "OBJ       -1")))
    assert problem.fingerprint() == matheur.read(FILES / "pulp_sense_comment.mps").fingerprint()


ANY = st.sampled_from([*NAMES, "12", "nan", "a\\*b", "*\\", "_x_1", "_row1", "row 2"])
ANY |= st.text('aé1 \n\r\0\x1a\x85"\\*$:+-=[(', max_size=5)


@settings(max_examples=100)
@given(names=st.lists(ANY, min_size=3, max_size=3, unique=True), suffix=st.booleans())
def test_any_name_comes_back_from_a_written_file(names, suffix, tmp_path_factory):
    made = matheur.MipProblem.from_matrices(
        [[1, 2, 0], [0, -1, 1]],
        [[1, 1, 1]] * 3,
        row_upper=4,
        variable_names=names,
        objective_names=names[:2],
    )
    made = replace(made, row_names=(names[0], names[2], names[0]))
    matheur.write(made, path := tmp_path_factory.getbasetemp() / ("n.lp" if suffix else "n.mps"))
    read = matheur.read(path)
    assert read.fingerprint() == made.fingerprint()
    assert read.row_names == made.row_names or "row 2" in names
