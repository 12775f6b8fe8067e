import json

import pytest

import matheur
from matheur import InputError, MipSolution, Objective, Point, Result, Segment, Status, StopReason

ENDS = (MipSolution({"open": 1, "x": 4}), MipSolution({"open": 1, "y": 2.0}))
SEGMENT = Segment(values=((0, 8), (4, 0)), open=(False, True), proven=True, solutions=ENDS)
RESULT = Result(
    status=Status.COMPLETE,
    stop_reason=StopReason.EXHAUSTED,
    problem="mip",
    objectives=(Objective("cost"), Objective("time")),
    points=(Point((0, 8), ENDS[0], True),),
    segments=(SEGMENT,),
)


def test_a_place_on_a_segment_mixes_its_solutions_and_keeps_integers_whole():
    point = SEGMENT.at(0.25)
    assert point == Point((1, 6), MipSolution({"open": 1, "x": 3, "y": 0.5}), proven=True)
    assert isinstance(point.solution.variables["open"], int)


def test_an_open_end_is_not_proven():
    assert SEGMENT.at(0) == Point((0, 8), ENDS[0], proven=True)
    assert SEGMENT.at(1) == Point((4, 0), ENDS[1], proven=False)


@pytest.mark.parametrize("share", [-0.1, 1.5, float("nan"), "half"])
def test_a_place_beyond_a_segment_is_refused(share):
    with pytest.raises(InputError, match="share"):
        SEGMENT.at(share)


def test_segments_are_saved_and_loaded(tmp_path):
    RESULT.save(tmp_path / "front.json")
    assert json.loads((tmp_path / "front.json").read_text())["segments"] == [
        {
            "values": [[0, 8], [4, 0]],
            "open": [False, True],
            "proven": True,
            "solutions": [{"variables": {"open": 1, "x": 4}}, {"variables": {"open": 1, "y": 2}}],
        }
    ]
    assert matheur.load(tmp_path / "front.json") == RESULT


@pytest.mark.parametrize(
    "damage",
    [
        {"values": [[0, 8], [4]]},
        {"values": [[0, 8], [4, "inf"]]},
        {"open": [True]},
        {"solutions": [{"variables": 3}, {"variables": {}}]},
    ],
)
def test_a_damaged_segment_is_refused_with_its_place(tmp_path, damage):
    data = json.loads(RESULT.to_json())
    data["segments"][0] |= damage
    (tmp_path / "front.json").write_text(json.dumps(data))
    with pytest.raises(InputError, match=r"segments\.0"):
        matheur.load(tmp_path / "front.json")
