"""What the parts of a run cost, so that a helper can be held to its share."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from matheur.core.budget import Budget


class Stopwatch:
    """Adds up seconds. A run that stops by count must not depend on the clock, and estimates."""

    def __init__(self) -> None:
        self.seconds = 0.0

    @contextmanager
    def running(self, budget: Budget, estimate: float) -> Iterator[None]:
        began = budget.elapsed
        try:
            yield
        finally:
            is_counted = budget.max_evaluations < math.inf
            self.seconds += estimate if is_counted else budget.elapsed - began
