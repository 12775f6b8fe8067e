import re
from pathlib import Path

import pytest

from docs.reference import pages
from tests.manual import blocks

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize(
    "page", ["../README.md", "routing.md", "fleets.md", "results.md", "extending.md", "proofs.md"]
)
def test_the_code_in_the_manual_runs_and_its_assertions_hold(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    code = blocks(page, "python")
    assert code
    exec("\n".join(code), {"__name__": "manual"})


def test_the_reference_pages_describe_this_code():
    for path, text in pages().items():
        assert path.read_text(encoding="utf-8") == text, "run: python -m docs.reference"


@pytest.mark.parametrize(
    "page", [ROOT / "README.md", *ROOT.glob("docs/*.md")], ids=lambda x: x.name
)
def test_every_link_in_the_manual_leads_somewhere(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", target.read_text(encoding="utf-8"))
            assert anchor in [re.sub(r"[^\w -]", "", x.lower()).replace(" ", "-") for x in headings]
