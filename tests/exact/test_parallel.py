import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import matheur
from tests.exact.listed import Listed
from tests.oracles import assert_honest, pareto, values_of


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("cutoff", [None, 1.5])
def test_any_executor_gives_the_same_front(seed, cutoff):
    problem = Listed.random(seed, delay=0.001)
    front = pareto(problem.pairs)
    with ThreadPoolExecutor(3) as executor:
        result = matheur.solve(
            problem, cutoff=cutoff, workers=3, executor=executor, incumbents=lambda _: range(seed)
        )
    assert result.status == "complete"
    assert values_of(result) == [p for p in front if p[0] <= (cutoff or 9) * front[0][0]]


def test_a_dead_worker_costs_only_its_piece(tmp_path):
    problem, events = Listed.random(0, delay=0.05, trap=tmp_path / "trap", log=tmp_path / "log"), []
    result = matheur.solve(problem, workers=2, on_event=events.append)
    assert (result.status, values_of(result)) == ("complete", pareto(problem.pairs))
    assert events.count(matheur.Notice("A worker was lost. Its task is run again.")) == 1
    processes = {int(line.split()[0]) for line in problem.log.read_text().splitlines()}
    assert 2 <= len(processes) <= 3
    for process in processes:
        with pytest.raises(ProcessLookupError):
            os.kill(process, 0)


def test_a_piece_that_always_fails_ends_in_a_partial_result():
    class Broken(Listed):
        def minimise(self, zone, run):
            if zone.bound < 25:
                raise MemoryError
            super().minimise(zone, run)

    problem = Broken.random(0)
    with ThreadPoolExecutor(2) as executor:
        result = matheur.solve(problem, workers=2, executor=executor)
    assert (result.status, result.stop_reason) == ("partial", "solver_failure")
    assert_honest(result, pareto(problem.pairs))


def test_workers_need_no_main_guard(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import matheur\n"
        "from tests.exact.listed import Listed\n"
        "class Mine(Listed): pass\n"
        "print(matheur.solve(Mine([(1, 5), (2, 3)]), workers=2).values.tolist())\n"
    )
    environment = os.environ | {"PYTHONPATH": str(Path(__file__).parents[2])}
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, env=environment)
    assert (done.stdout, done.stderr) == ("[[1.0, 5.0], [2.0, 3.0]]\n", "")
