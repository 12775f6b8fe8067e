"""Segments and error bounds in tables, words and plots."""

import csv
from dataclasses import replace

import pytest

import matheur
from matheur.cli.progress import Display
from matheur.cli.summary import print_result
from matheur.report.wording import percent, verdict
from tests.report.cases import broken_front, front_of, square

ROLES = ["start", "corner", "open end", "", "open start", "end"]


@pytest.mark.parametrize("senses", [("min", "min"), ("max", "min"), ("min", "max")])
def test_a_table_follows_the_front_and_has_its_zeros(senses):
    front = broken_front(senses=senses)
    frame = front.to_frame()
    assert list(frame) == ["cost", "co2", "proven", "status", "segment", "x", "y"]
    assert frame.segment.tolist() == ROLES
    assert frame.x.tolist() == frame.cost.abs().tolist() == [0, 1, 4, 4, 6, 10]
    assert frame.proven.tolist() == [True, True, False, True, False, True]
    rows = list(csv.reader(front.to_csv(["y", "unused"]).splitlines()))
    assert rows[0][4:] == ["segment", "y", "unused"]
    assert rows[-1][2:] == ["true", "complete", "end", "0", "0"]


def test_rows_that_are_joined_have_solutions_that_mix():
    first, second = (front := broken_front()).segments[:2]
    other = replace(second, solutions=(matheur.MipSolution({"cost": 1}), second.solutions[1]))
    frame = replace(front, segments=(first, other)).to_frame()
    assert frame.segment.tolist()[:4] == ["start", "end", "start", "open end"]
    assert frame["variable cost"].tolist()[:4] == [0, 0, 1, 0]


def test_other_problems_keep_their_solutions_whole(tmp_path):
    _, result = square()
    assert result.to_frame().solution.tolist() == [point.solution for point in result.points]
    with pytest.raises(matheur.InputError, match="no named variables"):
        result.to_csv(variables=True)
    with pytest.raises(matheur.InputError, match=r"End it in \.csv"):
        broken_front().save(tmp_path / "front.json", variables=True)


def test_the_terminal_and_the_notebook_name_each_end(capsys):
    print_result(broken_front())
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert lines[2:5] == ["2 1 7 yes corner", "4 5 no open end", "3 4 3 yes"]
    assert lines[-1].startswith("Complete: 4 points and 3 segments, proven")
    assert "<td></td><td>6</td><td>3</td><td>no</td><td>open start" in broken_front()._repr_html_()


def test_the_terminal_shows_25_rows_and_says_where_the_rest_is(capsys):
    print_result(front_of([], [(k, -k) for k in range(241)]), "all.json")
    _, *rows, note, _, _ = capsys.readouterr().out.splitlines()
    assert [int(row.split()[1]) for row in rows] == list(range(0, 241, 10))
    assert note == "(25 of 241 points are shown. all.json holds all.)"


def test_an_error_bound_is_stated_and_never_rounded_down():
    assert [percent(x) for x in (0.01, 0.01201, 0.1234, 2.5, 1e-7)] == [
        *("1.0%", "1.3%", "13%", "250%", "0.000010%")
    ]
    for status in (matheur.Status.PARTIAL, matheur.Status.APPROXIMATE):
        assert "at most 2.0% of each" in verdict(broken_front(status=status, max_error=0.02))[-1]
    assert len(verdict(broken_front())) == 1


def test_the_plot_has_segments_open_ends_and_what_is_unexplored():
    regions = (matheur.Region((4, 0), (6, 3)), matheur.Region((None, 10), (0, None)))
    front = broken_front(status=matheur.Status.PARTIAL, unexplored=regions)
    (axes,) = matheur.plot(front).axes
    lines, shades = axes.collections[-2:]
    (dominated,) = axes.patches
    assert dominated.get_path().contains_point((5, 4))
    assert not dominated.get_path().contains_point((5, 2))
    assert [x.tolist() for x in lines.get_segments()][1] == [[1, 7], [4, 5]]
    assert axes.lines[-1].get_xydata().tolist() == [[4, 5], [6, 3]]
    boxes = [path.get_extents().extents.tolist() for path in shades.get_paths()]
    assert boxes == [[4, 0, 6, 3], [axes.get_xlim()[0], 10, 0, axes.get_ylim()[1]]]


def test_rays_are_stated_and_drawn():
    front = broken_front(details={"rays": [{"start": [10, 0], "direction": [4, -1]}]})
    assert verdict(front)[0].startswith("Complete: 4 points, 3 segments and 1 ray,")
    (ray,) = (x for x in matheur.plot(front).axes[0].lines if x.get_linestyle() == "--")
    assert ray.get_xydata().ravel() == pytest.approx([10, 0, 13, -0.75])


def test_a_long_run_shows_its_ends_once(monkeypatch, capsys):
    monkeypatch.setattr("matheur.cli.progress._ENDS_AFTER_SECONDS", 0)
    monkeypatch.setattr("matheur.cli.progress._LOG_EVERY_SECONDS", 0)
    problem = matheur.MipProblem.from_matrices([[1], [2]], senses=["min", "max"], upper=3)
    with Display(quiet=False) as display:
        display.introduce(problem)
        display.show(matheur.Progress(1, ends=((0, 0), (0, 0))))
        for _ in range(2):
            display.show(matheur.Progress(2, max_error=0.5, ends=((0, 0), (3, 6))))
    lines = capsys.readouterr().err.splitlines()
    ends = ["The best f1 so far: f1 0, f2 0.", "The best f2 so far: f1 3, f2 6."]
    assert [line for line in lines if line.startswith("The best")] == ends
    assert lines[-1].endswith("max error 50%")


@pytest.mark.parametrize("integer", [[True, True], [True, False], [False, False]])
def test_progress_gives_the_ends_only_once_they_are_known(integer, monkeypatch):
    for module in ("exact.checkpointer", "models.mip.continuous.reports"):
        monkeypatch.setattr(f"matheur.{module}._SHOW_EVERY_SECONDS", 0)
        monkeypatch.setattr(f"matheur.{module}._PAUSE_FACTOR", 0)
    problem = matheur.MipProblem.from_matrices(
        [[1, 3], [2, 1]], senses=["min", "max"], upper=3, integer=integer
    )
    events = []
    matheur.solve(problem, on_event=events.append)
    first = next(each.ends for each in events if getattr(each, "ends", ()))
    assert sum(first, ()) == pytest.approx((0, 0, 12, 9))
