"""Plans for the metaheuristics, with the operators of Hanne and Nickel (2003, 3.3 to 3.5)."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Array, Floats
from matheur.core.budget import Budget, StopReason
from matheur.core.checks import check_choice
from matheur.core.encoding import Population
from matheur.models.inspection.arrays import (
    AUTHOR,
    CODING_RANK,
    INSPECTORS,
    RANKS,
    TEAM_SIZE,
    TEST_LEVEL,
    TEST_RANK,
    TESTER,
    USUAL_LEVEL,
    Arrays,
)
from matheur.models.inspection.data import SCHEDULINGS, InspectionPlan, Scheduling
from matheur.models.inspection.moves import mutate_all
from matheur.models.inspection.simulation import new_workspace, simulate_all
from matheur.runtime.random_numbers import new_stream

# Standard deviations of a mutation.
_TEAM_STEP = 1.0
_LEVEL_STEP = USUAL_LEVEL / 4
# Items times people in all simulations between two looks at the clock.
_WORK_PER_CALL = 2_000_000
_DIGITS = 12


class InspectionEncoding:
    """An evaluated genome holds whom its `scheduling` has chosen, and so stands for one plan."""

    is_exact = True

    def __init__(self, arrays: Arrays, scheduling: Scheduling) -> None:
        check_choice("scheduling", scheduling, SCHEDULINGS)
        self._arrays, self._process = arrays, arrays.process
        self._mode, self._workspace = SCHEDULINGS.index(scheduling), new_workspace(arrays.process)
        self.batch = max(1, _WORK_PER_CALL // (len(arrays.items) * (len(arrays.people) + 20)))

    def sample(self, count: int, rng: Generator, budget: Budget) -> Array:
        genomes = self._arrays.blank(count)
        for column in (CODING_RANK, TEST_RANK):
            genomes[..., column] = rng.integers(RANKS, size=genomes.shape[:2])
        self._draw_people(genomes.reshape(-1, genomes.shape[2]), rng)
        return self._flat(genomes)

    def redraw(self, genomes: Array, share: float, rng: Generator) -> Array:
        changed = self._rows(genomes).copy()
        is_drawn = rng.random(changed.shape[:2]) < share
        rows = changed[is_drawn]
        steps = [(TEAM_SIZE, _TEAM_STEP, self._process.max_inspectors)]
        if self._process.max_level:
            steps.append((TEST_LEVEL, _LEVEL_STEP, self._process.max_level))
        for column, deviation, most in steps:
            rows[:, column] = np.rint(rng.normal(rows[:, column], deviation)).clip(0, most)
        self._draw_people(rows, rng)
        changed[is_drawn] = rows
        return self._flat(changed)

    def exchange(
        self, mothers: Array, fathers: Array, share: float, rng: Generator
    ) -> tuple[Array, Array]:
        items, width = self._arrays.shape
        is_swapped = (rng.random((len(mothers), items)) < share).repeat(width, axis=1)
        return np.where(is_swapped, fathers, mothers), np.where(is_swapped, mothers, fathers)

    def cross(self, mothers: Array, fathers: Array, rng: Generator) -> Array:
        return self.exchange(mothers, fathers, 0.5, rng)[0]

    def mutate(self, genomes: Array, rng: Generator) -> Array:
        changed = self._rows(genomes).copy()
        mutate_all(self._process, changed, new_stream(rng))
        return self._flat(changed)

    def evaluate(self, genomes: Array, rng: Generator, budget: Budget) -> Population:
        rows, values = self._rows(genomes).copy(), [np.empty((0, 3))]
        for start in range(0, len(rows), self.batch):
            if start and budget.stop_reason in (StopReason.TIME_LIMIT, StopReason.INTERRUPTED):
                break
            values.append(self.simulate(rows[start : start + self.batch]))
        found = np.concatenate(values)
        return Population(self._flat(rows[: len(found)]), found, np.zeros(len(found)))

    def decode(self, genome: Array) -> InspectionPlan:
        return self._arrays.plan_of(genome.reshape(self._arrays.shape))

    def simulate(self, genomes: Array, test_hours: Floats | None = None) -> Floats:
        """The values of genomes in rows by item, into which the scheduling writes its choices."""
        hours = self._arrays.test_hours(genomes) if test_hours is None else test_hours
        values = simulate_all(self._process, self._workspace, genomes, hours, self._mode)
        # Equal sums differ in their last digits with the order of the tasks, which would keep
        # dominated plans in a front.
        scales = 10.0 ** (_DIGITS - np.ceil(np.log10(np.maximum(values, 1e-100))))
        rounded: Floats = np.rint(values * scales) / scales
        return rounded

    def reschedule(self, plan: InspectionPlan) -> InspectionPlan:
        genomes = self._arrays.genome_of(plan)[None]
        hours = None if plan.test_times is None else np.array([plan.test_times], dtype=float)
        self.simulate(genomes, hours)
        return replace(self.decode(genomes[0]), test_times=plan.test_times)

    def _draw_people(self, rows: Array, rng: Generator) -> None:
        people, seats = len(self._arrays.people), self._process.max_inspectors
        # Each inspector is the n-th of those not yet taken, counted on from the author.
        offsets = rng.integers(1, people - np.arange(seats)[:, None], (seats, len(rows)))
        for seat in reversed(range(seats)):
            offsets[seat + 1 :] += offsets[seat + 1 :] >= offsets[seat]
        rows[:, AUTHOR] = authors = rng.integers(people, size=len(rows))
        rows[:, TESTER] = (authors + rng.integers(1, people, len(rows))) % people
        rows[:, INSPECTORS:] = ((authors + offsets) % people).T

    def _rows(self, genomes: Array) -> Array:
        return genomes.reshape(len(genomes), *self._arrays.shape)

    def _flat(self, genomes: Array) -> Array:
        return genomes.reshape(len(genomes), genomes.shape[1] * genomes.shape[2])
