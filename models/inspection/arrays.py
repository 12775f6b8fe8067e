"""A problem and its plans as arrays.

A genome has one row of 16-bit genes for each item. Populations hold each genome flattened.
"""

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from matheur.core.arrays import Array, Floats
from matheur.models.inspection.data import InspectionPlan

if TYPE_CHECKING:
    from matheur.models.inspection.problem import InspectionProblem

# The columns of a row. From INSPECTORS on, the first TEAM_SIZE genes count.
CODING_RANK, TEST_RANK, TEST_LEVEL, TEAM_SIZE, AUTHOR, TESTER, INSPECTORS = range(7)
RANKS = 2**15  # a lower rank comes first
USUAL_LEVEL = 1000  # the level of the test time that the intensity gives


class Process(NamedTuple):
    """The data that kernels need. `lines` are sizes times complexities."""

    lines: Floats
    lines_per_defect: Floats
    usual_test_hours: Floats
    coding_pace: Floats  # lines an hour, by person
    inspection_pace: Floats
    defect_density: Floats
    oversight: Floats  # the probability that an inspector misses a defect
    find_rate: Floats
    removal: float  # the share of the defects found that rework removes
    hourly_cost: float
    max_inspectors: int
    max_level: int  # 0 where test times are fixed


class Arrays:
    """Turns plans into genomes and back."""

    def __init__(self, problem: "InspectionProblem") -> None:
        def skill(name: str) -> Floats:
            return np.array([getattr(each, name) for each in problem.people], dtype=float)

        size, complexity = np.array([(x.size, x.complexity) for x in problem.items], dtype=float).T
        self.process = Process(
            lines=size * complexity,
            lines_per_defect=complexity * problem.defect_size,
            usual_test_hours=problem.test_intensity * (size * complexity),
            coding_pace=problem.coding_rate * skill("coding_speed"),
            inspection_pace=problem.inspection_rate * skill("inspection_speed"),
            defect_density=problem.defect_density / skill("coding_quality"),
            oversight=1 - problem.inspection_effect * skill("inspection_quality"),
            find_rate=problem.find_rate * skill("test_quality"),
            removal=1.0 - float(problem.rework_defects),
            hourly_cost=float(problem.hourly_cost),
            max_inspectors=int(min(problem.max_inspectors, len(problem.people) - 1)),
            max_level=int(problem.max_test_factor * USUAL_LEVEL) if problem.free_test_times else 0,
        )
        self.items = np.array([each.name for each in problem.items], dtype=object)
        self.people = np.array([each.name for each in problem.people], dtype=object)
        self.usual_inspectors = min(problem.usual_inspectors, self.process.max_inspectors)
        self.shape = len(self.items), INSPECTORS + self.process.max_inspectors

    def blank(self, count: int) -> Array:
        """Genomes with the usual team sizes and test times, and nobody assigned yet."""
        genomes = np.zeros((count, *self.shape), dtype=np.int16)
        genomes[..., TEST_LEVEL], genomes[..., TEAM_SIZE] = USUAL_LEVEL, self.usual_inspectors
        return genomes

    def test_hours(self, genomes: Array) -> Floats:
        return self.process.usual_test_hours * (genomes[..., TEST_LEVEL] / USUAL_LEVEL)

    def plan_of(self, genome: Array) -> InspectionPlan:
        teams = self.people[genome[:, INSPECTORS:]].tolist()
        sizes = genome[:, TEAM_SIZE].tolist()
        return InspectionPlan(
            authors=tuple(self.people[genome[:, AUTHOR]]),
            inspectors=tuple(tuple(team[:size]) for team, size in zip(teams, sizes, strict=True)),
            testers=tuple(self.people[genome[:, TESTER]]),
            coding_order=tuple(self.items[np.argsort(genome[:, CODING_RANK], kind="stable")]),
            test_order=tuple(self.items[np.argsort(genome[:, TEST_RANK], kind="stable")]),
            test_times=tuple(self.test_hours(genome).tolist()) if self.process.max_level else None,
        )

    def genome_of(self, plan: InspectionPlan) -> Array:
        """All of a valid plan but its test times, which need not lie on a level."""
        genome: Array = self.blank(1)[0]
        seats = {name: seat for seat, name in enumerate(self.people)}
        roles = zip(genome, plan.authors, plan.testers, plan.inspectors, strict=True)
        for row, author, tester, team in roles:
            row[TEAM_SIZE] = len(team)
            row[AUTHOR : INSPECTORS + len(team)] = [seats[x] for x in (author, tester, *team)]
        rows = {name: row for row, name in enumerate(self.items)}
        for column, order in ((CODING_RANK, plan.coding_order), (TEST_RANK, plan.test_order)):
            genome[[rows[name] for name in order], column] = np.arange(len(rows))
        return genome
