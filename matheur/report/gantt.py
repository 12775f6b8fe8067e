"""The Gantt chart and the load chart of any schedule."""

import math
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from matheur.core.schedule import Load, Schedule
from matheur.report.plots import PLAIN_TEXT

_MAX_INCHES = 60


def gantt_chart(schedule: Schedule) -> Figure:
    height = min(1.5 + 0.3 * len(_rows(schedule)), _MAX_INCHES)
    with matplotlib.rc_context(PLAIN_TEXT):
        figure = Figure(figsize=(9, height), layout="constrained")
        draw_gantt(schedule, figure.subplots())
    return figure


def draw_gantt(schedule: Schedule, axes: Axes) -> None:
    """Rows stand in the order of their first window or bar. Windows are pale."""
    rows, colours = _rows(schedule), _colours(schedule)
    for bars, height, alpha in ((schedule.windows, 0.8, 0.2), (schedule.bars, 0.5, 1.0)):
        drawn = axes.barh(
            [rows[bar.row] for bar in bars],
            [bar.end - bar.start for bar in bars],
            height,
            [bar.start for bar in bars],
            color=[colours[bar.group] for bar in bars] or None,
            alpha=alpha,
            edgecolor="white",
            linewidth=0.5,
        )
        if any(bar.label for bar in bars):
            axes.bar_label(drawn, [bar.label for bar in bars], label_type="center", fontsize=7)
    axes.set_yticks(range(len(rows)), list(rows), fontsize=8)
    axes.set(xlabel=schedule.time_label, ylim=(max(len(rows), 1) - 0.5, -0.5))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.spines[["top", "right"]].set_visible(False)


def load_chart(schedule: Schedule) -> Figure:
    """One panel a resource: its load, stacked by group, under the line of its capacity."""
    loads, colours = schedule.loads, _colours(schedule)
    columns = max(1, math.ceil(math.sqrt(len(loads) / 2)))
    rows = max(1, math.ceil(len(loads) / columns))
    size = min(3 + 3.2 * columns, _MAX_INCHES), min(1.2 + 1.2 * rows, _MAX_INCHES)
    with matplotlib.rc_context(PLAIN_TEXT):
        figure = Figure(figsize=size, layout="constrained")
        for number, load in enumerate(loads, start=1):
            _draw_load(load, colours, figure.add_subplot(rows, columns, number))
        handles = [Patch(color=colour) for colour in colours.values()]
        handles.append(Patch(fill=False, edgecolor="black"))
        figure.legend(handles, [*colours, "capacity"], loc="outside right upper", frameon=False)
        figure.supxlabel(schedule.time_label, fontsize=10)
    return figure


def _draw_load(load: Load, colours: dict[str, Any], axes: Axes) -> None:
    below = np.zeros(len(load.capacity))
    for group, colour in colours.items():
        if group in load.amounts:
            above = below + load.amounts[group]
            axes.stairs(above, load.edges, baseline=below, fill=True, color=colour)
            below = above
    axes.stairs(load.capacity, load.edges, baseline=None, color="black", linewidth=1)
    axes.set_title(load.resource, fontsize=9, loc="left")
    axes.set_ylim(0, 1.1 * max([*below, *load.capacity]) or 1)
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.tick_params(labelsize=7)
    axes.spines[["top", "right"]].set_visible(False)


def _rows(schedule: Schedule) -> dict[str, int]:
    names = dict.fromkeys(bar.row for bar in (*schedule.windows, *schedule.bars))
    return {name: index for index, name in enumerate(names)}


def _colours(schedule: Schedule) -> dict[str, Any]:
    groups = [bar.group for bar in (*schedule.windows, *schedule.bars)]
    groups += [group for load in schedule.loads for group in load.amounts]
    palette = matplotlib.colormaps["tab20"]
    # The ten strong shades come before the ten pale ones.
    return {x: palette(2 * i % 20 + i // 10 % 2) for i, x in enumerate(dict.fromkeys(groups))}
