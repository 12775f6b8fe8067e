"""Random crashing instances, after section 4.2 of Doerner et al. (2008)."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from numpy.random import Generator

from matheur.core.checks import check_count, check_number, check_path
from matheur.core.errors import InputError
from matheur.instances.crashing.psplib import read_project
from matheur.io.files import PathLike
from matheur.io.places import PlacedError
from matheur.io.text import stem_of
from matheur.models.crashing.data import Activity, Mode
from matheur.models.crashing.problem import CrashingProblem
from matheur.models.crashing.validation import MAX_ACTIVITIES, MAX_COSTS

_LONGEST, _MAX_MEASURES = 10, 10
_MARGINAL_CENTS = (50, 150)
_USUAL_ACTIVITIES, _REACH = 30, 10


def generate_crashing(
    rng: Generator,
    *,
    network: PathLike | None = None,
    activities: int | None = None,
    costs: int = 2,
    crashability: float = 0.8,
) -> CrashingProblem:
    """An activity has k measures with a chance in proportion to `crashability` ** k, up to 10."""
    check_count("costs", costs, 1, MAX_COSTS)
    check_number("crashability", crashability, 0, 1)
    if network is not None and activities is not None:
        raise InputError("a network has its own activities. Give only one of the two.")
    names = [f"cost{number + 1}" for number in range(costs)]
    if network is None:
        count = _USUAL_ACTIVITIES if activities is None else activities
        check_count("activities", count, 1, MAX_ACTIVITIES)
        name, predecessors, dummies = f"crashing-{count}", _random_network(rng, count), set()
    else:
        check_path("network", network)
        project = read_project(Path(network))
        name, predecessors = stem_of(Path(network), "crashing"), project.predecessors()
        ends = (0, len(project.jobs) - 1) if project.jobs else ()
        dummies = {job for job in ends if not any(mode[0] for mode in project.jobs[job].modes)}
    parts = []
    for job, earlier in enumerate(predecessors):
        modes = (Mode(0),) if job in dummies else _modes(rng, names, crashability)
        parts.append(Activity(str(job + 1), modes, earlier))
    try:
        return CrashingProblem(costs=names, activities=parts, name=name)
    except PlacedError as error:
        raise InputError(f"{network}: {error.fault}") from None


def _modes(rng: Generator, costs: list[str], crashability: float) -> tuple[Mode, ...]:
    duration = int(rng.integers(1, _LONGEST, endpoint=True))
    chances = crashability ** np.arange(_MAX_MEASURES + 1)
    measures = rng.choice(len(chances), p=chances / chances.sum())
    cents = rng.integers(*_MARGINAL_CENTS, (measures, len(costs)), endpoint=True).cumsum(axis=0)
    crashed = (
        Mode(max(duration - level, 1), dict(zip(costs, row, strict=True)))
        for level, row in enumerate((cents / 100).tolist(), start=1)
    )
    return Mode(duration), *crashed


def _random_network(rng: Generator, count: int) -> list[tuple[str, ...]]:
    """After three that start at once, each activity follows one or two of the last few."""
    draws: Iterator[list[int]] = (
        rng.integers(max(job - _REACH, 0), job, rng.integers(1, 3)).tolist() if job >= 3 else []
        for job in range(count)
    )
    return [tuple(str(job + 1) for job in sorted(set(each))) for each in draws]
