"""The payoff table: the optimum of each objective alone, found before the first zone."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol, runtime_checkable

from matheur.core.method import Run
from matheur.exact.bound_sets import BoundSets


@dataclass(frozen=True)
class PayoffTable:
    """Takes solutions, as a zone does, and bounds on single objectives."""

    _bound_sets: BoundSets
    offer: Callable[[Any], tuple[int, ...]]

    def floor(self, index: int) -> float:
        """The least level that an objective may have, by the proofs that speak of it alone."""
        floor = -math.inf
        for *bound, lower in self._bound_sets.proof_rows():
            limited = [k for k, level in enumerate(bound, start=1) if level < math.inf]
            if index == 0 and not limited:
                floor = max(floor, lower)
            elif lower == math.inf and limited in ([], [index]):
                floor = max(floor, bound[index - 1] + 1)
        return floor

    def raise_floor(self, index: int, level: float) -> None:
        """Claim that no solution has a level below this one. Infinity means that there is none."""
        if level > -math.inf:
            row = [math.inf] * len(self._bound_sets.scales)
            row[index - 1] = level if index == 0 else level - 1
            self._bound_sets.add_proof_row(row)


@runtime_checkable
class PayoffTableEngine(Protocol):
    """An engine that can minimise each objective alone. A resumed run asks it again."""

    def fill_payoff_table(self, table: PayoffTable, run: Run) -> None: ...
