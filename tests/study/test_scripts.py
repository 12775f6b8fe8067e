import sys

import matheur
from matheur.study import read_study, run_study

SCRIPT = """\
import matheur
from beside import values
problem = matheur.CustomProblem(matheur.Bits(1), ["a", "b"], values)
"""
STUDY = 'seeds = 1\nevaluations = 200\nmethods = ["nsga2"]\n[[instances]]\npython = "a.py:problem"'


def test_a_script_imports_the_module_beside_it(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    studies = []
    for weight in (2, 3):
        (folder := tmp_path / str(weight)).mkdir()
        (folder / "beside.py").write_text(f"def values(x):\n    return {weight} * x[0], 1 - x[0]\n")
        (folder / "a.py").write_text(SCRIPT)
        (folder / "study.toml").write_text(STUDY)
        studies.append(read_study(folder / "study.toml"))
    first, second = (study.instance("problem") for study in studies)
    assert (first.problem.evaluate([1]), second.problem.evaluate([1])) == ((2, 0), (3, 0))
    assert first.version != second.version
    (record,) = run_study(studies[0], tmp_path / "out", workers=2)
    assert matheur.load(record.path).values.tolist() == [[0, 1], [2, 0]]
