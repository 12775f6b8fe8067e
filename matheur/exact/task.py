"""A part of an exact search, as a worker runs it."""

import threading
import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.core.method import Run
from matheur.exact.driver import Driver, Search
from matheur.runtime.cancellation import interrupted_on_cancellation

# A worker reports after its first solve past this time, so that points are saved as they come.
_SLICE_SECONDS = 0.25
# The most that a task is charged for its way to the worker, whose clock may be set differently.
_MAX_TRANSIT_SECONDS = 3.0

_kept = threading.local()


@dataclass(frozen=True)
class Task:
    """What is known about some zones. `bounds` yields theirs, given the worker's own bound sets."""

    entries: Sequence[Any]
    proofs: Sequence[Sequence[float]]
    bounds: Callable[[Any], Iterable[Any]]


@dataclass(frozen=True)
class Submission:
    """A task on its way to a worker."""

    search: Search[Any]
    search_id: str
    task: Task
    seconds: float
    seed: int
    token: Path | None
    sent_at: float = field(default_factory=time.time)


@dataclass(frozen=True)
class TaskResult:
    """What a worker learnt. It holds also when the task ended in a failure."""

    entries: Sequence[Any]
    proofs: Sequence[Sequence[float]]
    solves: int
    is_out_of_time: bool
    failure: str | None
    is_contradicted: bool
    evidence: frozenset[str]


def engine_for(search: Search[Any], search_id: str) -> Any:
    """This worker's engine, which carries its cuts and columns from task to task."""
    if getattr(_kept, "search_id", None) != search_id:
        _kept.engine, _kept.search_id = search.make_engine(), search_id
    return _kept.engine


def prepare(search: Search[Any], search_id: str) -> None:
    """Do a worker's imports before its first task."""
    engine_for(search, search_id)


def run_task(submission: Submission) -> TaskResult:
    transit = min(max(time.time() - submission.sent_at, 0.0), _MAX_TRANSIT_SECONDS)
    run = Run(Budget(submission.seconds - transit), np.random.default_rng(submission.seed))
    with interrupted_on_cancellation(run.budget, submission.token):
        return _work(submission, run)


def _work(submission: Submission, run: Run) -> TaskResult:
    driver = Driver(submission.search, run)
    bound_sets = driver.bound_sets
    is_out_of_time, failure = False, None
    try:
        for entry in submission.task.entries:
            bound_sets.enter(entry.values, entry.solution, entry.found_at)
        for row in submission.task.proofs:
            bound_sets.add_proof_row(row)
        engine = engine_for(submission.search, submission.search_id)
        for bound in submission.task.bounds(bound_sets):
            driver.settle(bound, engine)
            if run.budget.elapsed > _SLICE_SECONDS:
                break
    except BudgetSpentError:
        is_out_of_time = True
    except SolverError as error:
        failure = str(error)
    solves, proofs = run.budget.evaluations, bound_sets.proof_rows()
    return TaskResult(
        list(bound_sets.entries),
        proofs,
        solves,
        is_out_of_time,
        failure,
        bound_sets.is_contradicted,
        frozenset(submission.search.evidence),
    )
