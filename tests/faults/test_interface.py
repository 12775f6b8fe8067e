"""A program written against a release keeps working. Never write the stored interface again."""

import pytest

from tests.faults.cases import FIXTURES, read
from tests.faults.interface import interface


def breaks(before, now):
    """Why a call that fitted the parameters `before` may not fit those of `now`."""
    was, kinds = {name: required for name, _, required in before}, {x[0]: x[1] for x in now}
    for place, (name, kind, _) in enumerate(before):
        if kind.startswith("VAR"):
            if kind not in kinds.values():
                yield f"*{name} is gone"
        elif kind == "KEYWORD_ONLY":
            if kinds.get(name) not in (kind, "POSITIONAL_OR_KEYWORD"):
                yield f"{name} is no keyword"
        elif place >= len(now) or now[place][:2] != [name, kind]:
            yield f"{name} is not in place {place}"
    yield from (f"{name} is required" for name, _, required in now if required > was.get(name, 0))


def test_all_of_the_released_interface_is_still_there():
    released, now = read(FIXTURES / "interface.json"), interface()
    assert [name for name in released if name not in now] == []
    faults = [f"{name}: {x}" for name in released for x in breaks(released[name], now[name])]
    assert faults == []


A, B = ["a", "POSITIONAL_OR_KEYWORD", True], ["b", "POSITIONAL_OR_KEYWORD", False]


@pytest.mark.parametrize(
    ("now", "is_break"),
    [
        ([A, B, ["c", "KEYWORD_ONLY", False]], False),
        ([A, B, ["c", "KEYWORD_ONLY", True]], True),
        ([A, ["b", "KEYWORD_ONLY", False]], True),
        ([A, ["b", "POSITIONAL_OR_KEYWORD", True]], True),
        ([B, A], True),
        ([A], True),
    ],
)
def test_only_an_optional_addition_is_no_break(now, is_break):
    assert any(breaks([A, B], now)) == is_break
