"""The vehicles and plans of a routing problem, and its kinds of fleet and of rounding."""

from dataclasses import dataclass, field
from typing import Literal, TypeAlias

Fleet: TypeAlias = Literal["exact", "at-most", "free"]
Rounding: TypeAlias = Literal["nearest", "down"]

OBJECTIVES = ("cost", "longest_route", "makespan", "vehicles", "max_load", "max_stops")
DEFAULT_OBJECTIVES = OBJECTIVES[:2]


@dataclass(frozen=True)
class VehicleType:
    """Vehicles that are alike. Each makes at most one route, from and to the node `depot`.

    One that is used costs `fixed_cost`, plus `distance_cost` for each unit of distance. A `number`
    of None means as many as needed.
    """

    capacity: float
    number: int | None = None
    fixed_cost: float = 0
    distance_cost: float = 1
    depot: int = 0
    name: str = ""


@dataclass(frozen=True)
class RoutingPlan:
    """Routes as customers in the order of visit, by their nodes. The depots are left out.

    With one depot, the customers are numbered from 1. In a result of a problem with `names`,
    `stops` holds the same routes by name. If the problem has several `vehicle_types`, as it has
    with several depots, the plan gives the index of one for each route.
    """

    routes: tuple[tuple[int, ...], ...]
    stops: tuple[tuple[str, ...], ...] | None = field(
        default=None, compare=False, metadata={"is_optional": True}
    )
    vehicle_types: tuple[int, ...] | None = field(default=None, metadata={"is_optional": True})

    @property
    def _figures(self) -> dict[str, int]:
        """What the table of a front shows beside the objectives."""
        return {"vehicles": len(self.routes)}
