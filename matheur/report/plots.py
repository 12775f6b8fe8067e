"""A figure of a front and its extreme solutions."""

import io
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import FigureCanvasBase
from matplotlib.figure import Figure

from matheur.core.arrays import Bools
from matheur.core.errors import InputError
from matheur.core.files import PathLike, check_writable, write_atomically
from matheur.core.front import Point, minimised
from matheur.core.problem import Drawable, Problem
from matheur.core.result import Result

_PROVEN, _UNPROVEN = "#1f5fa8", "#d9822b"
_PANEL_INCHES = (5.0, 4.4)
# Users' names are text, also when they hold dollar signs.
PLAIN_TEXT: Any = {"text.parse_math": False}


def plot(result: Result, problem: Problem | None = None, *, path: PathLike | None = None) -> Figure:
    """Draw a front, and save the figure if `path` is given.

    With the problem, the best solutions for the first and the last objective are drawn too.
    """
    extremes: list[Point] = _extremes(result) if isinstance(problem, Drawable) else []
    width, height = _PANEL_INCHES
    with matplotlib.rc_context(PLAIN_TEXT):
        figure = Figure(figsize=(width * (1 + len(extremes)), height), layout="constrained")
        front, *panels = figure.subplots(1, 1 + len(extremes), squeeze=False)[0]
        draw_front(result, front)
        for point, axes in zip(extremes, panels, strict=True):
            assert isinstance(problem, Drawable)
            problem.draw(point.solution, axes)
            pairs = zip(result.objectives, point.values, strict=True)
            axes.set_title(", ".join(f"{each.name} {x:.8g}" for each, x in pairs), fontsize=10)
    if path is not None:
        save_figure(figure, path)
    return figure


def draw_front(result: Result, axes: Axes) -> None:
    """A scatter plot for two objectives, and parallel coordinates otherwise."""
    axes.set_title(f"{result.instance.name}: {result.status}, {len(result.points)} points")
    is_proven = np.array([point.proven for point in result.points], dtype=bool)
    (_scatter if len(result.objectives) == 2 else _parallel)(result, is_proven, axes)
    if result.points:
        axes.legend(frameon=False)
    axes.spines[["top", "right"]].set_visible(False)


def check_figure_path(path: PathLike) -> None:
    if Path(path).suffix.lower()[1:] not in FigureCanvasBase.get_supported_filetypes():
        raise InputError.at(path, None, "is not a kind of figure. End it in .png, .svg or .pdf.")
    check_writable(path)


def save_figure(figure: Figure, path: PathLike) -> None:
    check_figure_path(path)
    stream = io.BytesIO()
    with matplotlib.rc_context(PLAIN_TEXT):
        figure.savefig(stream, format=Path(path).suffix.lower()[1:], dpi=130)
    write_atomically(path, stream.getvalue())


def _groups(is_proven: Bools) -> list[tuple[Bools, str, str]]:
    groups = [(is_proven, "proven", _PROVEN), (~is_proven, "best known", _UNPROVEN)]
    return [group for group in groups if group[0].any()]


def _scatter(result: Result, is_proven: Bools, axes: Axes) -> None:
    values = result.values
    axes.step(values[:, 0], values[:, 1], where="post", color="0.8", zorder=1)
    size = 36 if len(values) <= 100 else 9
    for rows, label, colour in _groups(is_proven):
        fill = colour if label == "proven" else "white"
        across, up = values[rows].T
        axes.scatter(across, up, s=size, facecolor=fill, edgecolor=colour, label=label)
    first, second = result.objectives
    axes.set(xlabel=f"{first.name} ({first.sense})", ylabel=f"{second.name} ({second.sense})")


def _parallel(result: Result, is_proven: Bools, axes: Axes) -> None:
    labels = [f"{each.name} ({each.sense})" for each in result.objectives]
    if result.points:
        low, high = result.values.min(axis=0), result.values.max(axis=0)
        scaled = (result.values - low) / np.where(high > low, high - low, 1)
        for rows, label, colour in _groups(is_proven):
            lines = axes.plot(scaled[rows].T, color=colour, alpha=0.4, linewidth=0.8, marker=".")
            lines[0].set_label(label)
        labels = [f"{x}\n{a:.6g} to {b:.6g}" for x, a, b in zip(labels, low, high, strict=True)]
    axes.set_xticks(range(len(labels)), labels, fontsize=8)
    axes.set_yticks([0, 1], ["least", "most"])
    axes.grid(axis="x")


def _extremes(result: Result) -> list[Point]:
    if not result.points:
        return []
    last = min(result.points, key=lambda point: minimised(point.values, result.objectives)[::-1])
    return [result.points[0]] if last is result.points[0] else [result.points[0], last]
