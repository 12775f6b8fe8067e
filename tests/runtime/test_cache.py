"""What is installed is what runs. Each test installs the runtime with one small kernel."""

import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path
from types import SimpleNamespace

import pytest

import matheur
from matheur.api import compiling

KERNEL = """
from matheur.runtime.jit import kernel
from matheur.part import part

@kernel
def answer():
    return part()
"""
# Versions of it differ in length, or Python's own cache could take one for the other.
PART = "from matheur.runtime.jit import step\n\n@step\ndef part():\n    return {}\n"
# Prints the answer, and how often it came from the cache.
ASK = "from matheur.whole import answer; print(answer(), sum(answer.stats.cache_hits.values()))"


class Installation:
    def __init__(self, folder, **variables):
        self.site, self.package = folder / "site", folder / "site" / "matheur"
        unset = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"}
        defaults = {"PYTHONPATH": self.site, "XDG_CACHE_HOME": folder / "home"}
        self.variables = unset | {name: str(x) for name, x in (defaults | variables).items()}
        self.site.mkdir(parents=True)

    def files(self, answer):
        root = Path(matheur.__file__).parent
        paths = [*root.glob("__init__.py*"), *root.glob("core/*.py"), *root.glob("runtime/*.py")]
        ours = {f"matheur/{path.relative_to(root).as_posix()}": path.read_text() for path in paths}
        return ours | {"matheur/whole.py": KERNEL, "matheur/part.py": PART.format(answer)}

    def unpack(self, answer):
        for name, text in self.files(answer).items():
            (self.site / name).parent.mkdir(exist_ok=True)
            (self.site / name).write_text(text)
        return self

    def python(self, *arguments):
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(
            command, env=self.variables, cwd=self.site.parent, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout.split()

    def ask(self, before=""):
        return tuple(map(int, self.python("-c", f"{before}\n{ASK}")))


def kernels(folder):
    return list(folder.rglob("*.kernel"))


def wheel(installation, version):
    files, info = installation.files(version), f"matheur-{version}.dist-info"
    files[f"{info}/METADATA"] = f"Metadata-Version: 2.1\nName: matheur\nVersion: {version}\n"
    files[f"{info}/WHEEL"] = "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n"
    files[f"{info}/RECORD"] = "".join(f"{name},,\n" for name in [*files, f"{info}/RECORD"])
    path = installation.site.parent / f"matheur-{version}-py3-none-any.whl"
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def test_after_pip_upgrades_a_part_its_kernel_is_compiled_again(tmp_path):
    installation = Installation(tmp_path)
    installation.python("-m", "venv", "--without-pip", "venv")
    python = tmp_path / "venv" / "bin" / "python"
    (site,) = tmp_path.glob("venv/lib/*/site-packages")
    installation.variables["PYTHONPATH"] = str(site)
    pip = ["-m", "pip", "--python", python, "install", "--upgrade", "--no-index", "--no-compile"]
    for version in (1, 2):
        installation.python(*pip, wheel(installation, version))
        assert [installation.ask(), installation.ask()] == [(version, 0), (version, 1)]
        assert len(kernels(site)) == 1


def test_only_our_own_stale_kernels_leave_a_shared_folder(tmp_path):
    shared = tmp_path / "shared"
    first, second = (Installation(tmp_path / x, NUMBA_CACHE_DIR=shared).unpack(1) for x in "ab")
    # What numba's own cache keeps of a user's function, and kept of the first release.
    code = "import numba\n@numba.njit(cache=True)\ndef f(): return 1\nf()"
    (first.site / "mine.py").write_text(code)
    (first.package / "old.py").write_text(code)
    assert second.ask() == first.ask("import mine, matheur.old") == (1, 0)
    assert [path.name.split(".")[0] for path in shared.rglob("*.nbi")] == ["mine"]
    assert (first.unpack(22).ask(), second.ask()) == ((22, 0), (1, 1))
    assert len(kernels(shared)) == 2


@pytest.mark.parametrize(
    ("loaded", "answer"),
    [
        ("import matheur.part", 1),
        ("from matheur.runtime.cache import folders; folders()", 22),
    ],
)
def test_an_upgrade_under_a_running_process_spoils_neither_version(loaded, answer, tmp_path):
    installation = Installation(tmp_path).unpack(1)
    upgrade = f"open('site/matheur/part.py', 'w').write({PART.format(22)!r})"
    assert installation.ask(f"{loaded}\n{upgrade}") == (answer, 0)
    shutil.copytree(
        installation.site, (old := Installation(tmp_path / "old")).site, dirs_exist_ok=True
    )
    assert (installation.ask()[0], old.unpack(1).ask()[0]) == (22, 1)


def test_a_kernel_in_the_package_serves_beside_another_folder_unless_it_is_damaged(tmp_path):
    installation = Installation(tmp_path).unpack(1)
    installation.ask()
    installation.variables["NUMBA_CACHE_DIR"] = str(tmp_path / "other")
    assert installation.ask() == (1, 1)
    (path,) = kernels(tmp_path)
    path.write_bytes(path.read_bytes()[:-100])
    assert installation.ask() == (1, 0)


def test_kernels_go_to_the_users_folder_or_nowhere_if_the_package_takes_none(tmp_path):
    installation = Installation(tmp_path).unpack(1)
    (installation.package / "__pycache__").touch()  # unlike a missing right, this stops root too
    assert installation.ask() == (1, 0) and len(kernels(tmp_path / "home")) == 1
    installation.variables["XDG_CACHE_HOME"] = str(installation.package / "__pycache__")
    assert installation.ask() == (1, 0)


def test_compile_fails_if_its_runs_leave_a_kernel_out(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(compiling, "compile_kernels", lambda _: None)
    monkeypatch.setattr("matheur.runtime.cache.KernelCache._stems", lambda _: [tmp_path / "none"])
    done = cli("compile")
    assert done.status == 1 and "matheur.cuts.multistar.multistar_sets" in done.err


def test_ctrl_c_ends_all_of_compile_and_not_just_one_run(monkeypatch):
    stopped, subjects = SimpleNamespace(stop_reason=matheur.StopReason.INTERRUPTED), []
    monkeypatch.setattr(compiling, "solve", lambda *_, **__: stopped)
    with pytest.raises(KeyboardInterrupt):
        compiling.compile_kernels(subjects.append)
    assert len(subjects) == 1
