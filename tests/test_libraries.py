"""Each library does its job. `.ci/versions` runs this at both ends of the declared versions."""

from pathlib import Path

import pytest

import matheur
from tests.faults.cases import stored
from tests.faults.test_stored import KNAPSACKS, enumerated_front
from tests.oracles import values_of
from tests.routing import tiny_rich
from tests.routing.tiny import exhaustive_front, tiny_problem


@pytest.mark.parametrize("method", ["branch-and-cut", "branch-and-price"])
def test_routing_fronts_equal_exhaustive_search(method):
    for problem in map(tiny_problem, (1, 2, 9, 12, 24)):
        result = matheur.solve(problem, method, incumbents="none")
        assert values_of(result) == exhaustive_front(problem)
        assert result.status in ("complete", "infeasible")


def test_fronts_from_pyvrp_equal_exhaustive_search():
    for seed in (13, 31, 46):
        problem = tiny_rich.rich_problem(seed, ("cost", "longest_route"))
        result = matheur.solve(problem, "heuristic", evaluations=800)
        assert values_of(result) == tiny_rich.exhaustive_front(problem)


@pytest.mark.parametrize("keywords", [{"solver": "scip"}, {"solver": "highs"}, {"workers": 2}])
def test_a_mip_front_equals_enumeration(keywords):
    result = matheur.solve(matheur.read(KNAPSACKS / "knapsack.lp"), **keywords)
    assert result.status == "complete"
    assert result.values.tolist() == enumerated_front("knapsack").tolist()


def test_a_cluster_gives_the_same_front():
    distributed = pytest.importorskip("distributed")
    settings = {"processes": False, "n_workers": 1, "dashboard_address": None}
    with (
        distributed.Client(host="127.0.0.1", protocol="tcp://", **settings) as client,
        matheur.study.dask_executor(client.scheduler.address) as executor,
    ):
        problem = matheur.read(KNAPSACKS / "knapsack.lp")
        result = matheur.solve(problem, executor=executor, workers=2)
    assert result.values.tolist() == enumerated_front("knapsack").tolist()


@pytest.mark.parametrize(("kind", "name"), [("portfolio", "a.xlsx"), ("crashing", "a.json")])
def test_the_commands_take_a_file_to_its_stored_front_and_draw_it(cli, kind, name):
    instance, front = stored(kind)
    matheur.write(matheur.read(instance), name)
    assert cli("solve", name, "-o", "r.json", "--plot", "r.png").status == 0
    assert matheur.load("r.json").values == pytest.approx(matheur.load(front).values)
    for words in (
        ["verify", name, "r.json"],
        ["report", "r.json", "-o", "r.html"],
        ["compare", "r.json"],
        ["solve", "--help"],
    ):
        assert cli(*words).status == 0
    assert Path("r.png").read_bytes().startswith(b"\x89PNG")
    assert "Plotly" in Path("r.html").read_text(encoding="utf-8")
    assert cli("solve", "--no-such-flag").status == 2
