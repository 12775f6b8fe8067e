import pytest

from tests.manual import blocks


@pytest.mark.parametrize("page", ["../README.md", "routing.md", "results.md", "architecture.md"])
def test_the_code_in_the_manual_runs_and_its_assertions_hold(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = blocks(page, "python")
    assert code
    exec("\n".join(code), {"__name__": "manual"})
