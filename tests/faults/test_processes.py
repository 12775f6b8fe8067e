"""Real processes, real signals and real pipes."""

import os
import signal
import subprocess
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from tests.faults.cases import read, stored

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")

MATHEUR = [sys.executable, "-m", "matheur"]


@contextmanager
def started(*command, **streams):
    """A job as a terminal starts it, in a process group of its own."""

    def heed_signals():
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP):
            signal.signal(number, signal.SIG_DFL)

    with Path("errors").open("w") as errors:
        streams = {"stdout": subprocess.DEVNULL, "stderr": errors} | streams
        job = subprocess.Popen(
            list(map(str, command)), preexec_fn=heed_signals, start_new_session=True, **streams
        )
    try:
        yield job
        job.wait(300)
        wait_for(lambda: not members_of(job))
    finally:
        for member in members_of(job):
            with suppress(ProcessLookupError):
                os.kill(member, signal.SIGKILL)
    assert "Traceback" not in Path("errors").read_text()


def wait_for(condition, job=None):
    give_up_at = time.monotonic() + 300
    while not condition():
        assert time.monotonic() < give_up_at and (job is None or job.poll() is None)
        time.sleep(0.02)


def members_of(job):
    members = []
    for stat in Path("/proc").glob("[0-9]*/stat"):
        with suppress(OSError):
            state, _, _, session = stat.read_text().rpartition(")")[2].split()[:4]
            if int(session) == job.pid and state != "Z":
                members.append(int(stat.parent.name))
    return members


def patched(code):
    """The command, after some lines of Python."""
    return sys.executable, "-c", f"{code}\nfrom matheur.cli.main import run\nrun()"


@pytest.mark.parametrize(
    ("name", "workers"), [("SIGINT", 2), ("SIGTERM", 2), ("SIGHUP", 1), ("SIGKILL", 2)]
)
def test_a_stopped_run_leaves_a_result_to_resume_and_no_process(cli, name, workers):
    cli("generate", "mip", "--items", 300, "-o", "a.lp")
    Path("r.json").write_text('{"checkpoint": {"proofs": []}}')
    solve = "solve", "a.lp", "--set", "local_search=false", "-o", "r.json"
    with started(*MATHEUR, *solve, "--workers", workers) as job:
        # Four solves find the ends of the front before the workers get their pieces.
        wait_for(lambda: read("r.json").get("evaluations", 0) > 6, job)
        assert len(members_of(job)) >= workers
        (os.kill if name == "SIGKILL" else os.killpg)(job.pid, getattr(signal, name))
    stopped = read("r.json")
    expected = (-9, "running") if name == "SIGKILL" else (130, "interrupted")
    assert (job.returncode, stopped["stop_reason"]) == expected
    assert (stopped["status"], cli("verify", "a.lp", "r.json").status) == ("partial", 0)
    assert read("r.json.old1") == {"checkpoint": {"proofs": []}}
    cli(*solve, "--resume", "--evaluations", 1)
    assert read("r.json")["evaluations"] == stopped["evaluations"] + 1


def test_a_kill_in_the_middle_of_a_checkpoint_leaves_the_one_before(cli):
    code = """
import itertools, os
calls = itertools.count()
os.fsync = lambda file: next(calls) == 2 and (os.ftruncate(file, 99), os.kill(os.getpid(), 9))
"""
    cli("generate", "mip", "--items", 300, "-o", "a.lp")
    with started(
        *patched(code), "solve", "a.lp", "--set", "local_search=false", "-o", "r.json"
    ) as job:
        pass
    assert (job.returncode, cli("verify", "a.lp", "r.json").status) == (-9, 0)
    assert read("r.json")["points"]


ON_IMPORT = """
import signal, sys, time

class Doomed:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)

def plainly():
    signal.raise_signal(signal.SIGINT)

def as_another_error():
    try:
        plainly()
    except KeyboardInterrupt:
        raise ImportError("initialization failed") from None

def where_it_is_dropped():
    Doomed()
    for _ in range(10**6):
        time.sleep(0.01)

def twice():
    plainly()
    plainly()

sys.addaudithook(lambda event, details: event == "import" and details[0] == "{}" and {}())
"""


@pytest.mark.parametrize(
    ("module", "how"),
    [
        ("typer", "plainly"),
        ("numpy", "as_another_error"),
        ("numpy", "where_it_is_dropped"),
        ("matheur.solvers.scip_session", "twice"),
    ],
)
def test_ctrl_c_before_the_search_ends_the_command_quietly(cli, module, how):
    Path("r.json").write_text("earlier")
    command = patched(ON_IMPORT.format(module, how))
    with started(*command, "solve", "--example", "mip", "--solver", "scip", "-o", "r.json") as job:
        pass
    assert job.returncode == 130
    assert "earlier" in [path.read_text() for path in Path().glob("r.json*")]


def test_ctrl_c_ends_a_study_and_its_workers(cli):
    instances = f'instances = ["{stored("mip")[0]}"]'
    Path("s.toml").write_text(
        f'seeds = 2\ntime_limit = 1e5\n{instances}\nmethods = ["auto", "random"]'
    )
    with started(*MATHEUR, "study", "s.toml", "-o", "d", "--workers", 1) as job:
        wait_for(lambda: len([*Path("d").rglob("seed-?.json")]) == 2, job)
        os.killpg(job.pid, signal.SIGINT)
    assert (job.returncode, len([*Path("d").rglob("seed-*")])) == (130, 2)


def test_closed_pipes_cost_neither_the_result_nor_the_status(cli):
    reader, writer = os.pipe()
    os.close(reader)
    solve = "solve", "--example", "mip", "--evaluations", 3
    with started(*MATHEUR, *solve, stdout=writer, stderr=writer) as job:
        os.close(writer)
    assert (job.returncode, read("mip.partial.json")["status"]) == (0, "partial")


def test_a_full_standard_output_is_reported(cli):
    with Path("/dev/full").open("w") as full, started(*MATHEUR, "--version", stdout=full) as job:
        pass
    assert (job.returncode, "No space left" in Path("errors").read_text()) == (2, True)
