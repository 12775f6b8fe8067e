"""A solution over time, as a problem hands it to the charts and tables."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol, runtime_checkable


@dataclass(frozen=True)
class Bar:
    """Activity in a `row` of a Gantt chart. Bars of one `group` share a colour."""

    row: str
    start: float
    end: float
    group: str = ""
    label: str = ""


@dataclass(frozen=True)
class Load:
    """What a resource does between each two `edges`, by group, and what it could do."""

    resource: str
    edges: Sequence[float]
    amounts: Mapping[str, Sequence[float]]
    capacity: Sequence[float]


@dataclass(frozen=True, kw_only=True)
class Schedule:
    """`windows` show when a row may be active. `tables` are rows, the header first, by name."""

    bars: Sequence[Bar]
    windows: Sequence[Bar] = ()
    loads: Sequence[Load] = ()
    tables: Mapping[str, Sequence[Sequence[object]]] = field(default_factory=dict)
    notes: Sequence[str] = ()
    time_label: str = "time"


@runtime_checkable
class Scheduled(Protocol):
    """A problem whose solutions take place over time."""

    def schedule(self, solution: Any) -> Schedule: ...
