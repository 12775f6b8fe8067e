"""Box plots and attainment plots of a comparison."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import combinations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from matheur.assess.comparison import Comparison
from matheur.assess.eaf import attainment_surface
from matheur.assess.fronts import best_known
from matheur.core.arrays import Floats
from matheur.core.checks import check_choice
from matheur.io.files import PathLike
from matheur.report.colours import PALETTE
from matheur.report.figures import new_figure, save_figure, shortened
from matheur.report.fronts import axis_label

_MAX_PANELS = 6
_PANELS_A_ROW = 3


def plot_boxes(
    comparison: Comparison,
    indicators: Sequence[str] = ("hypervolume_ratio",),
    *,
    title: str = "",
    path: PathLike | None = None,
) -> Figure:
    """One box for each method, in one panel for each indicator."""
    methods = [shortened(name) for name in comparison.fronts]
    inches = 1.6 + 0.55 * len(methods), 4.0
    with _panels(len(indicators), inches, title, path) as (figure, panels):
        for indicator, axes in zip(indicators, panels, strict=True):
            check_choice("indicator", indicator, comparison.scores)
            samples = [each[np.isfinite(each)] for each in comparison.scores[indicator].values()]
            drawn = axes.boxplot(samples, widths=0.6, patch_artist=True, medianprops={"c": "black"})
            for index, box in enumerate(drawn["boxes"]):
                box.set_facecolor((_colour(index), 0.6))
            axes.grid(axis="y")
            axes.set_xticks(range(1, len(methods) + 1), methods, rotation=30, ha="right")
            axes.set_ylabel(indicator)
    return figure


def plot_attainment(
    comparison: Comparison, *, title: str = "", path: PathLike | None = None
) -> Figure:
    """Each method's median attainment surface, in the band between its quartiles.

    With more than two objectives, each panel shows the fronts as two of them see them.
    """
    pairs = list(combinations(range(len(comparison.objectives)), 2))[:_MAX_PANELS] or [(0, 0)]
    colours = [_colour(index) for index in range(len(comparison.fronts))]
    with _panels(len(pairs), (5.0, 4.0), title, path) as (figure, panels):
        for pair, axes in zip(pairs, panels, strict=True):
            _draw_attainment(comparison, list(pair), colours, axes)
        handles: list[Artist] = [Line2D([], [], color=colour) for colour in colours]
        handles.append(Line2D([], [], color="black", marker=".", linestyle=""))
        labels = [*map(shortened, comparison.fronts), "reference"]
        figure.legend(handles, labels, loc="outside right center")
    return figure


@contextmanager
def _panels(
    count: int, inches: tuple[float, float], title: str, path: PathLike | None
) -> Iterator[tuple[Figure, list[Axes]]]:
    columns, rows = min(count, _PANELS_A_ROW), -(-count // _PANELS_A_ROW)
    with new_figure(inches[0] * columns + 1, inches[1] * rows) as figure:
        figure.suptitle(title)
        yield figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]
    if path is not None:
        save_figure(figure, path)


def _colour(method: int) -> str:
    return PALETTE[method % len(PALETTE)]


def _draw_attainment(
    comparison: Comparison, pair: list[int], colours: list[str], axes: Axes
) -> None:
    across, up = (comparison.objectives[index] for index in pair)
    signs = np.array([across.sign, up.sign])
    reference = best_known([comparison.reference[:, pair] * signs])
    surfaces = [
        [attainment_surface([run[:, pair] * signs for run in runs], x) for x in (25, 50, 75)]
        for runs in comparison.fronts.values()
    ]
    shown = np.concatenate([reference, *(surface for each in surfaces for surface in each)])
    edge = shown.max(axis=0) + 0.05 * np.where(np.ptp(shown, axis=0) > 0, np.ptp(shown, axis=0), 1)
    for each, colour in zip(surfaces, colours, strict=True):
        better, median, worse = (_stairs(surface, edge) * signs for surface in each)
        axes.fill(*np.concatenate([better, worse[::-1]]).T, color=colour, alpha=0.2, linewidth=0)
        axes.plot(*median.T, color=colour, linewidth=1.2)
    size = 6 if len(reference) < 100 else 2
    axes.plot(*(reference * signs).T, ".", color="black", markersize=size)
    axes.set(xlabel=axis_label(across), ylabel=axis_label(up))


def _stairs(corners: Floats, edge: Floats) -> Floats:
    """The border of the region that minimised corners dominate, from one edge to the other."""
    across = np.append(np.repeat(corners[:, 0], 2), edge[0])
    return np.column_stack([across, np.append(edge[1], np.repeat(corners[:, 1], 2))])
