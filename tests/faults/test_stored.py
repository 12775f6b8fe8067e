"""Files of format 1 open in every later version. Never write the fixtures again."""

import itertools
import re
import shutil
from pathlib import Path

import moocore
import numpy as np
import pytest
from scipy.optimize import linprog

import matheur
from matheur.api.results import instance_of
from matheur.registry import KINDS
from tests.faults.cases import FIXTURES, covers, read, stored

CHECKPOINTS = sorted(str(path.relative_to(FIXTURES)) for path in FIXTURES.glob("*/partial-*"))
KNAPSACKS = FIXTURES / "checkpoints"


def holds(now, before):
    """Whether all of the stored data is still there. Later versions may add keys."""
    if isinstance(before, dict):
        return all(key in now and holds(now[key], value) for key, value in before.items())
    if isinstance(before, list):
        return len(now) == len(before) and all(map(holds, now, before))
    return now == before


@pytest.mark.parametrize("kind", KINDS)
def test_a_stored_result_opens_whole_and_verifies(cli, kind):
    instance, path = stored(kind)
    assert cli("verify", instance, path).status == 0
    (result := matheur.load(path)).save("again.json")
    assert holds(read("again.json"), read(path) | {"format": read("again.json")["format"]})
    if result.instance.data is not None:
        matheur.verify(instance_of(result), result)


def resumed(instance, checkpoint, folder, **limits):
    before = matheur.load(path := shutil.copy(checkpoint, folder))
    problem = matheur.read(instance, **before.options)
    method, parameters = before.method.name, before.method.parameters
    result = matheur.solve(problem, method, output=path, resume=True, **limits, **parameters)
    assert before.points and covers(result, before)
    matheur.verify(problem, result)
    return result


@pytest.mark.parametrize("name", CHECKPOINTS)
def test_a_stored_checkpoint_is_resumed(name, tmp_path):
    instance, whole = stored(Path(name).parent.name)
    if matheur.load(FIXTURES / name).status == "partial":
        result = resumed(instance, FIXTURES / name, tmp_path)
        assert result.status == "complete"
        assert result.values == pytest.approx(matheur.load(whole).values)
    else:
        resumed(instance, FIXTURES / name, tmp_path, evaluations=1)


def knapsack(name):
    """The gains, weights and capacity of a stored knapsack, read without our reader."""
    text = (KNAPSACKS / f"{name}.lp").read_text()
    rows = np.array(re.findall(r"([\d.]+) x\d+", text.split("<=")[0]), float).reshape(3, -1)
    return rows[:2], rows[2], float(re.search(r"<= (\d+)", text)[1])


def enumerated_front(name):
    gains, weights, capacity = knapsack(name)
    choices = np.array(list(itertools.product((0, 1), repeat=len(weights))))
    front = moocore.filter_dominated(
        choices[choices @ weights <= capacity] @ gains.T, maximise=True
    )
    return front[np.argsort(-front[:, 0])]


def resumed_knapsack(name, run, folder):
    return resumed(KNAPSACKS / f"{name}.lp", KNAPSACKS / f"{name}.{run}.json", folder)


@pytest.mark.parametrize("run", ["epsilon-constraint", "highs", "search-region", "cutoff"])
def test_a_stored_mip_checkpoint_is_resumed_to_the_whole_front(run, tmp_path):
    result, front = resumed_knapsack("knapsack", run, tmp_path), enumerated_front("knapsack")
    if run == "cutoff":
        front = front[front[:, 0] >= result.cutoff]
    assert result.status == "complete"
    assert result.values.tolist() == front.tolist()


def test_a_stored_checkpoint_of_unrounded_data_is_resumed_to_the_whole_front(tmp_path):
    result = resumed_knapsack("unrounded", "sample", tmp_path)
    assert result.values == pytest.approx(enumerated_front("unrounded"))


@pytest.mark.parametrize("name", ["knapsack", "relaxed"])
def test_a_stored_sample_is_resumed_to_its_resolution(name, tmp_path):
    result = resumed_knapsack(name, "sample", tmp_path)
    if name == "knapsack":
        front = enumerated_front(name)
    else:
        gains, weights, capacity = knapsack(name)
        sums = [share * gains[0] + (1 - share) * gains[1] for share in np.linspace(0.01, 0.99, 40)]
        front = np.array(
            [gains @ linprog(-x, [weights], [capacity], bounds=(0, 1)).x for x in sums]
        )
    shortfalls = (front[:, None] - result.values) / np.ptp(result.values, axis=0)
    assert shortfalls.max(axis=2).min(axis=1).max() <= 0.1 + 1e-6


def test_a_stored_study_keeps_its_runs_and_makes_the_missing_one(cli, tmp_path):
    folder = shutil.copytree(FIXTURES, tmp_path / "stored") / "study"
    runs = {path: path.read_bytes() for path in folder.glob("study-results/runs/*/*/*")}
    missing = folder / "study-results/runs/knapsack/auto/seed-1.json"
    assert len(runs) == 7 and missing not in runs
    assert cli("study", folder / "study.toml", "--workers", 1).status == 0
    assert {*folder.glob("study-results/runs/*/*/*")} == {*runs, missing}
    assert all(path.read_bytes() == content for path, content in runs.items())
    assert matheur.load(missing).values.tolist() == enumerated_front("knapsack").tolist()
    assert len((folder / "study-results/tables/runs.csv").read_text().splitlines()) == 1 + 8


@pytest.mark.parametrize("kind", KINDS)
def test_a_result_names_no_folder(cli, kind, tmp_path):
    instance = shutil.copy(stored(kind)[0], tmp_path)
    cli("solve", instance, "--time-limit", 0, "-o", tmp_path / "r.json")
    text = Path("r.json").read_text()
    assert tmp_path.name not in text and str(Path(matheur.__file__).parent) not in text
