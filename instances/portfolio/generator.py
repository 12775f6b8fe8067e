"""Random portfolio instances, after sections 3.5.1 and 3.5.3 of Reiter (2010)."""

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Floats
from matheur.core.checks import check_choice, check_count
from matheur.io.places import product_at
from matheur.models.portfolio.data import Competency, Employee, Project, Task
from matheur.models.portfolio.problem import PortfolioProblem
from matheur.models.portfolio.validation import MAX_PERIODS, check_size

# All projects' work, as a multiple of employees x periods.
_LOADS = {"tight": 1.25, "loose": 1.0}
_MAX_LEARNING_RATE = 0.8
_MAX_DEPRECIATION_RATE = _MAX_LEARNING_RATE / 800
_COMPETENCIES_PER_TASK = 5
_MAX_TASKS = 10_000


def generate_portfolio(
    rng: Generator,
    *,
    projects: int = 12,
    employees: int = 20,
    competencies: int = 20,
    periods: int = 24,
    tasks: int = 1,
    capacity: str = "tight",
    weights: str = "random",
    risk: str = "varying",
) -> PortfolioProblem:
    """Projects of 1 to `tasks` tasks, with one benefit and one profile."""
    for name, count in (("projects", projects), ("employees", employees), ("tasks", tasks)):
        check_count(name, count, 1, 1000)
    check_count("competencies", competencies, 1, 1000)
    check_count("periods", periods, 1, MAX_PERIODS)
    check_choice("capacity", capacity, _LOADS)
    check_choice("weights", weights, ("random", "counter-economic"))
    check_choice("risk", risk, ("varying", "equal"))
    check_size(employees, competencies, periods, projects * tasks * _COMPETENCIES_PER_TASK)
    product_at((), _MAX_TASKS, projects=projects, tasks=tasks)
    names = [f"C{number + 1}" for number in range(competencies)]
    sizes = rng.random(projects)
    sizes *= periods * employees * _LOADS[capacity] / sizes.sum()
    profits = (sizes * rng.uniform(0.5, 1.5, projects)).round(2).tolist()
    factors = [_effort_factor(rng) for _ in sizes]
    candidates = []
    for index, size in enumerate(sizes):
        own = _tasks(rng, size, int(rng.integers(tasks)) + 1, names, periods)
        factor = factors[index if risk == "varying" else 0]
        candidates.append(Project(f"P{index + 1}", {"profit": profits[index]}, own, factor))
    staff = [
        Employee(
            f"E{number + 1}",
            tuple(rng.uniform(0.5, 1, periods).round(2).tolist()),
            dict(zip(names, rng.random(competencies).round(2).tolist(), strict=True)),
            round(rng.uniform(1, 2), 2),
        )
        for number in range(employees)
    ]
    rates = rng.random((competencies, 2)) * [_MAX_LEARNING_RATE, _MAX_DEPRECIATION_RATE]
    profile = rng.random(competencies).round(2)
    if weights == "counter-economic":
        profile *= _bias_to_low_profit(candidates, names) >= 0
    return PortfolioProblem(
        name=f"random-p{projects}-e{employees}",
        periods=periods,
        competencies=list(map(Competency, names, *rates.round(6).T.tolist())),
        employees=staff,
        projects=candidates,
        profiles={"competence": dict(zip(names, profile.tolist(), strict=True))},
    )


def _tasks(
    rng: Generator, size: float, count: int, names: list[str], periods: int
) -> tuple[Task, ...]:
    width = min(_COMPETENCIES_PER_TASK, len(names))
    shares = rng.random((count, width))
    tasks = []
    for number, work in enumerate((size * shares / shares.sum()).round(3).tolist(), start=1):
        ready, due = sorted(max(1, round(periods * draw)) for draw in rng.random(2))
        needed = [names[index] for index in sorted(rng.choice(len(names), width, replace=False))]
        tasks.append(Task(f"T{number}", ready, due, dict(zip(needed, work, strict=True))))
    return tuple(tasks)


def _effort_factor(rng: Generator) -> tuple[float, float, float]:
    """Best, likely and worst, with a mean of 1."""
    worst = round(rng.uniform(1.5, 2), 3)
    best = int(1000 * (3 - worst) * (1 - rng.uniform(0.5, 1))) / 1000
    return best, round(3 - worst - best, 3), worst


def _bias_to_low_profit(projects: list[Project], names: list[str]) -> Floats:
    """Each competency's share of the work in the less profitable half, less that in the other."""
    ranked = sorted(projects, key=lambda project: project.benefits["profit"])
    work = np.array([[sum(t.work.get(x, 0) for t in each.tasks) for x in names] for each in ranked])
    lower, upper = (half.sum(axis=0) / (half.sum() or 1) for half in np.array_split(work, 2))
    bias: Floats = lower - upper
    return bias
