"""Unwritable paths, full disks and earlier files, for every command that writes."""

import errno
import os
import shutil
import signal
import tempfile
from pathlib import Path

import pytest

import matheur
from matheur.io.files import write_atomically
from tests.exact.listed import Listed
from tests.faults.cases import read, stored

INSTANCE, RESULT = stored("crashing")
SOLVE = ["solve", INSTANCE, "--time-limit", 0]
# The command, its output, the file that it writes first, and the work that it does.
COMMANDS = {
    "solve": ([*SOLVE, "-o"], "r.json", "r.json", "matheur.solve"),
    "plot": ([*SOLVE, "--plot"], "f.svg", "f.svg", "matheur.solve"),
    "generate": (["generate", "mip", "-o"], "a.lp", "a.lp", "matheur.generate"),
    "plan": (["plan", RESULT, "-o"], "d", "d/gantt.png", "matheur.report.export.gantt_chart"),
    "report": (["report", RESULT, "-o"], "p.html", "p.html", "matheur.load"),
    "reference": (
        ["reference", INSTANCE, "-o"],
        "d",
        "d/instance.txt",
        "matheur.api.references.solve",
    ),
    "compare": (["compare", RESULT, "-o"], "t.csv", "t.csv", "matheur.report.runs.read_runs"),
    "attainment": (
        ["compare", RESULT, "--plot"],
        "f.svg",
        "f.svg",
        "matheur.report.runs.read_runs",
    ),
    "study": (["study", "study.toml", "-o"], "d", "d/report.md", "matheur.study.runs._run_all"),
}
every_command = pytest.mark.parametrize(
    ("command", "output", "file", "work"), COMMANDS.values(), ids=COMMANDS
)


@pytest.fixture(autouse=True)
def folder(cli, tmp_path, monkeypatch):
    shutil.copy(INSTANCE, "a.csv")
    study = 'seeds = 1\nevaluations = 5\ninstances = ["a.csv"]\nmethods = ["random"]\n'
    Path("study.toml").write_text(study)
    Path("temporary").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "temporary"))


def fill_the_disk(monkeypatch, spared=lambda target: False):
    def replace(draft, target):
        if not spared(Path(target)):
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return draft.rename(target)

    monkeypatch.setattr(Path, "replace", replace)


@every_command
@pytest.mark.parametrize("obstacle", ["a file above", "a folder in its place"])
def test_an_unwritable_path_is_reported_before_the_work(
    cli, monkeypatch, command, output, file, work, obstacle
):
    monkeypatch.setattr(work, lambda *_, **__: pytest.fail("the work has begun"))
    if obstacle == "a file above":
        output = f"a.csv/{output}"
    else:
        Path(file).mkdir(parents=True)
    done = cli(*command, output)
    assert (done.status, "Choose another path" in done.err) == (2, True)


@every_command
def test_a_full_disk_is_reported_and_damages_nothing(cli, monkeypatch, command, output, file, work):
    monkeypatch.setattr("matheur.study.run_study", lambda *_, **__: [])
    Path(file).parent.mkdir(exist_ok=True)
    Path(file).write_text("earlier")
    fill_the_disk(monkeypatch)
    done = cli(*command, output)
    assert (done.status, "No space left" in done.err) == (2, True)
    assert Path(file).read_text() == "earlier"
    assert not [*Path().rglob("*.tmp"), *Path().rglob("*.old*")]


@pytest.mark.parametrize(
    "command", [["solve", INSTANCE, "-o", "r.json"], ["reference", INSTANCE, "-o", "d"]]
)
def test_a_result_that_finds_the_disk_full_is_saved_elsewhere(cli, monkeypatch, command):
    fill_the_disk(monkeypatch, spared=lambda target: target.parent.name == "temporary")
    done = cli(*command)
    (rescued,) = Path("temporary").glob("*.json")
    assert (done.status, rescued.name in done.err, "Complete" in done.out) == (2, True, True)
    assert matheur.load(rescued).values.tolist() == matheur.load(RESULT).values.tolist()


def interrupt(monkeypatch):
    """Ctrl-C as the method starts."""
    plain = matheur.Run.__init__

    def start(run, budget, *others, **keywords):
        budget.interrupt()
        plain(run, budget, *others, **keywords)

    monkeypatch.setattr(matheur.Run, "__init__", start)


def test_an_interrupted_run_keeps_the_earlier_result(cli, monkeypatch):
    shutil.copy(RESULT, "r.json")
    interrupt(monkeypatch)
    for copy in ("r.json.old1", "r.json.old2"):
        done = cli("solve", INSTANCE, "-o", "r.json")
        assert (done.status, copy in done.err) == (130, True)
    assert (read("r.json.old1"), read("r.json")["stop_reason"]) == (read(RESULT), "interrupted")


def test_the_earlier_result_lasts_until_the_run_has_finished():
    Path("r.json").write_text("earlier")
    seen = []

    def look(_):
        seen.append("earlier" in [path.read_text() for path in Path().glob("r.json*")])

    matheur.solve(Listed.random(0, delay=0.02), output="r.json", on_event=look)
    assert seen and all(seen)
    assert [read(path)["status"] for path in Path().glob("r.json*")] == ["complete"]


def test_an_interrupted_heuristic_is_saved_without_being_asked(cli, monkeypatch):
    monkeypatch.setattr(
        "matheur.cli.progress.Display.show", lambda *_: signal.raise_signal(signal.SIGINT)
    )
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    matheur.solve(matheur.read(INSTANCE), "random", evaluations=1)  # compiles, with its notice
    done = cli("solve", INSTANCE, "--method", "random", "--time-limit", 10**6)
    signal.signal(signal.SIGINT, before)
    (saved,) = Path().glob("*.partial.json")
    assert (done.status, cli("verify", INSTANCE, saved).status) == (130, 0)
    assert read(saved)["points"]


def test_reference_runs_again_for_a_method_without_checkpoints(cli):
    instance, result = stored("allocation")
    for limit in (0, 600, 0):
        command = "reference", instance, "--method", "enumerate", "--time-limit", limit
        assert cli(*command, "-o", "d").status == 0
    assert matheur.load("d/instance.json").values.tolist() == matheur.load(result).values.tolist()


@pytest.mark.parametrize(
    "command",
    [
        ["reference", "a.txt", "-o", "."],
        ["solve", "a.csv", "--matrix", "a.txt", "-o", "a.txt"],
        ["generate", "crashing", "--network", "a.txt", "-o", "a.txt"],
    ],
)
def test_no_input_is_overwritten(cli, command):
    shutil.copy(stored("routing")[0], "a.txt")
    assert "would overwrite" in cli(*command).err


@pytest.mark.skipif(os.name != "posix", reason="needs permissions")
def test_a_file_keeps_its_permissions_and_a_read_only_one_is_refused(monkeypatch):
    Path("a.csv").chmod(0o600)
    write_atomically("a.csv", "later")
    assert Path("a.csv").stat().st_mode & 0o777 == 0o600
    monkeypatch.setattr(os, "access", lambda *_: False)  # root may write to anything
    with pytest.raises(matheur.InputError, match="read-only"):
        write_atomically("a.csv", "still later")
