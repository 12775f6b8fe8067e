"""A real `dask scheduler` and `dask worker` processes, on loopback."""

import json
import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import matheur
from matheur.study import dask_executor, read_study, run_study
from tests.exact.listed import Listed
from tests.oracles import pareto, values_of

distributed = pytest.importorskip("distributed")

# The first worker to evaluate is killed there and then.
SCRIPT = """
import os, pathlib, matheur

def values(x):
    if "TRAP" in os.environ and not pathlib.Path(os.environ["TRAP"]).exists():
        pathlib.Path(os.environ["TRAP"]).touch()
        os.kill(os.getpid(), 9)
    return x @ range(12), -x.sum(axis=1)

problem = matheur.CustomProblem(matheur.Bits(12), ["a", "b"], values, vectorised=True)
"""
STUDY = """
seeds = 3
evaluations = 500
instances = {python = "script.py:problem"}
methods = ["nsga2", "random"]
"""


class Cluster:
    def __init__(self, folder):
        self.folder, self.processes, self.workers = folder, [], []

    def start(self):
        file = self.folder / "scheduler.json"
        self._dask("scheduler", "--port", "0", "--scheduler-file", file)
        deadline = time.monotonic() + 120
        while not (file.exists() and file.read_text().rstrip().endswith("}")):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        self.address = json.loads(file.read_text())["address"]

    def fill(self):
        """Bring it up to two workers. With no nanny, one that is killed stays dead."""
        self.workers = [each for each in self.workers if each.poll() is None]
        while len(self.workers) < 2:
            self.workers.append(self._dask("worker", self.address, "--nthreads", "1", "--no-nanny"))
        with distributed.Client(self.address) as client:
            client.wait_for_workers(2, timeout=120)

    def _dask(self, *arguments):
        environment = {"PYTHONPATH": str(Path(__file__).parents[2]), "TRAP": self.folder / "trap"}
        loopback = "--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"
        process = subprocess.Popen(
            [sys.executable, "-m", "dask", *arguments, *loopback],
            cwd=self.folder,
            env=os.environ | environment | {"DASK_TEMPORARY_DIRECTORY": self.folder},
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.processes.append(process)
        return process


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    cluster = Cluster(tmp_path_factory.mktemp("cluster"))
    try:
        cluster.start()
        yield cluster
    finally:
        for process in cluster.processes:
            process.kill()
            process.wait()


def fronts(folder):
    results = {x.relative_to(folder): matheur.load(x) for x in Path(folder).rglob("*.json")}
    return {path: [(p.values, p.solution) for p in x.points] for path, x in results.items()}


def test_a_study_loses_a_worker_and_equals_the_local_one(cluster, cli):
    cluster.fill()
    Path("script.py").write_text(SCRIPT)
    Path("study.toml").write_text(STUDY)
    done = cli("study", "study.toml", "--scheduler", cluster.address, "-o", "remote")
    assert (done.status, "6 made" in done.out) == (0, True)
    assert {worker.poll() for worker in cluster.workers} == {None, -signal.SIGKILL}
    with ThreadPoolExecutor(1) as executor:
        run_study(read_study("study.toml"), "local", executor=executor)
    assert fronts("remote") == fronts("local")


def test_a_sweep_loses_a_worker_and_is_still_complete(cluster, tmp_path):
    cluster.fill()
    problem = Listed.random(0, delay=0.01, trap=tmp_path / "trap")
    with dask_executor(cluster.address) as executor:
        result = matheur.solve(problem, executor=executor, workers=2)
    assert (result.status, values_of(result)) == ("complete", pareto(problem.pairs))
    assert {worker.poll() for worker in cluster.workers} == {None, 1}


def test_solve_splits_a_sweep_on_the_scheduler(cluster, cli, monkeypatch, tmp_path):
    if all(worker.poll() is not None for worker in cluster.workers):
        cluster.fill()
    problem = Listed.random(1, log=tmp_path / "log")
    monkeypatch.setattr(matheur, "example", lambda _: problem)
    done = cli("solve", "--example", "any", "--scheduler", cluster.address, "-o", "front.json")
    assert (done.status, values_of(matheur.load("front.json"))) == (0, pareto(problem.pairs))
    solvers = {int(line.split()[0]) for line in problem.log.read_text().splitlines()}
    assert solvers and solvers <= {worker.pid for worker in cluster.workers}


def test_a_missing_scheduler_is_bad_input(cli, monkeypatch):
    def refuse(*_, **__):
        raise OSError("timed out")

    monkeypatch.setattr(distributed, "Client", refuse)
    done = cli("solve", "--example", "routing", "--scheduler", "nowhere")
    assert (done.status, "no scheduler answers at nowhere" in done.err) == (2, True)
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "matheur[dask]" in cli("solve", "--example", "routing", "--scheduler", "nowhere").err
