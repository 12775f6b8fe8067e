import math
import os
import signal
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import settings

from matheur.cli.main import main
from matheur.solvers import gateway

# A shell starts a background job with Ctrl-C ignored, and the tests that press it would never end.
signal.signal(signal.SIGINT, signal.default_int_handler)

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmark files."""
    if not os.environ.get("MATHEUR_DATA"):
        pytest.skip("needs the public benchmark files: point MATHEUR_DATA at them")
    return Path(os.environ["MATHEUR_DATA"]).resolve()


@pytest.fixture
def cli(capsys, tmp_path, monkeypatch):
    """Run the command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code, out=out, err=err)

    return run


@pytest.fixture
def solver_calls(monkeypatch):
    """Counts the calls through the gateway, and makes call number `fail_at` raise.

    With `fail_from`, all calls from that one on raise.
    """
    calls = SimpleNamespace(count=0, fail_at=None, fail_from=math.inf)

    def invoke(action):
        calls.count += 1
        if calls.count == calls.fail_at or calls.count >= calls.fail_from:
            raise RuntimeError("a failure on cue")
        return action()

    monkeypatch.setattr(gateway, "invoke", invoke)
    return calls
