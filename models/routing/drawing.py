"""A picture of routes."""

from collections.abc import Sequence

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from matheur.core.arrays import Floats


def draw_routes(
    distances: Floats, coordinates: Floats | None, routes: Sequence[Sequence[int]], axes: Axes
) -> None:
    places = _layout(distances) if coordinates is None else coordinates
    size = 4 if len(places) <= 150 else 2
    for index, route in enumerate(routes):
        colour = colormaps["tab10"](index % 10)
        axes.plot(*places[list(route)].T, color=colour, marker="o", markersize=size, linewidth=1.3)
        ends = places[[route[0], 0, route[-1]]].T
        axes.plot(*ends, color=colour, linewidth=0.8, linestyle="--", alpha=0.7)
    axes.plot(*places[0], color="black", marker="s", markersize=8)
    axes.set(aspect="equal", adjustable="datalim", xticks=[], yticks=[])


def _layout(distances: Floats) -> Floats:
    """Places that roughly keep the distances, by classical multidimensional scaling."""
    squares = ((distances + distances.T) / 2) ** 2
    centred = squares - squares.mean(axis=0) - squares.mean(axis=1)[:, None] + squares.mean()
    spreads, directions = np.linalg.eigh(-centred / 2)
    places: Floats = directions[:, -2:] * np.sqrt(np.maximum(spreads[-2:], 0))
    return places
