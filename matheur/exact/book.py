"""What the drivers need from a ledger, whatever the number of objectives."""

from collections.abc import Sequence
from typing import Any, Protocol

from matheur.core.errors import SolverError
from matheur.core.front import Point, Region, Scale, Values


class Book(Protocol):
    """Solutions above the front and proofs below it. A bound limits all objectives but the first.

    As a row, a proof is the levels of its bound, then the least first level within that bound.
    """

    is_contradicted: bool

    @property
    def scales(self) -> tuple[Scale, ...]: ...

    @property
    def cutoff(self) -> float: ...

    @property
    def entries(self) -> Sequence[Any]: ...

    def enter(self, values: Values, solution: Any, now: float) -> tuple[int, ...]:
        """Take in a feasible solution, and give its levels."""

    def proof_rows(self) -> list[Sequence[float]]: ...

    def add_proof_row(self, row: Sequence[float]) -> None: ...

    def zone_at(self, bound: Any) -> Any: ...

    def add_zone(self, zone: Any) -> None: ...

    def distrust(self) -> None: ...

    def points(self) -> tuple[Point, ...]: ...

    def unexplored(self) -> tuple[Region, ...]: ...


def contradiction(witness: Values) -> SolverError:
    return SolverError(
        f"a solution with the values {list(witness)} contradicts a proven bound, "
        "so all proofs were dropped"
    )
