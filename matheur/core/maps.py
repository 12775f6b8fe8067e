"""Routes in the plane, as a problem hands them to the charts and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, runtime_checkable

from matheur.core.schedule import Schedule


@dataclass(frozen=True, kw_only=True)
class RouteMap:
    """`places` (x, y) and `names` have one entry a node, with the depots first.

    `panels` are sets of routes by title, such as one a day. A route leaves out the depot.
    `tables` are rows, the header first, by name. `route_depots` has the depot of each route in a
    panel, if not all leave node 0. `scale_bar` is a length on the map, and its label.
    """

    places: Sequence[Sequence[float]]
    names: Sequence[str]
    panels: Mapping[str, Sequence[Sequence[int]]]
    tables: Mapping[str, Sequence[Sequence[object]]] = field(default_factory=dict)
    notes: Sequence[str] = ()
    num_depots: int = 1
    route_depots: Sequence[int] = ()
    scale_bar: tuple[float, str] | None = None
    timeline: Schedule | None = None
    geojson: Mapping[str, Any] | None = None


@runtime_checkable
class Mapped(Protocol):
    """A problem whose solutions are routes."""

    def route_map(self, solution: Any) -> RouteMap: ...
