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
from matheur.exact.steps import Steps
from matheur.runtime.cancellation import interrupted_on_recall

# A worker reports after its first solve past this time, so that points are saved as they come.
_SLICE_SECONDS = 0.25
# The most that a piece is charged for its way to the worker, whose clock may be set differently.
_MAX_TRANSIT_SECONDS = 3.0

_kept = threading.local()


@dataclass(frozen=True)
class Piece:
    """What is known about some zones. `bounds` yields theirs, given the worker's own ledger."""

    entries: Sequence[Any]
    proofs: Sequence[Sequence[float]]
    bounds: Callable[[Any], Iterable[Any]]


@dataclass(frozen=True)
class Order:
    """A piece on its way to a worker."""

    steps: Steps
    search_id: str
    piece: Piece
    seconds: float
    seed: int
    lease: Path | None
    sent_at: float = field(default_factory=time.time)


@dataclass(frozen=True)
class Report:
    """What a worker learnt. It holds also when the piece ended in a failure."""

    entries: Sequence[Any]
    proofs: Sequence[Sequence[float]]
    solves: int
    is_out_of_time: bool
    failure: str | None
    is_contradicted: bool


def engine_for(steps: Steps, search_id: str) -> Any:
    """This worker's engine, which carries its cuts and columns from piece to piece."""
    if getattr(_kept, "search_id", None) != search_id:
        _kept.engine, _kept.search_id = steps.make_engine(), search_id
    return _kept.engine


def prepare(steps: Steps, search_id: str) -> None:
    """Do a worker's imports before its first piece."""
    engine_for(steps, search_id)


def run_piece(order: Order) -> Report:
    transit = min(max(time.time() - order.sent_at, 0.0), _MAX_TRANSIT_SECONDS)
    run = Run(Budget(order.seconds - transit), np.random.default_rng(order.seed))
    with interrupted_on_recall(run.budget, order.lease):
        return _work(order, run)


def _work(order: Order, run: Run) -> Report:
    ledger = order.steps.new_ledger()
    is_out_of_time, failure = False, None
    try:
        for entry in order.piece.entries:
            ledger.enter(entry.values, entry.solution, entry.found_at)
        for row in order.piece.proofs:
            ledger.add_proof_row(row)
        engine = engine_for(order.steps, order.search_id)
        for bound in order.piece.bounds(ledger):
            order.steps.settle(bound, engine, ledger, run)
            if run.budget.elapsed > _SLICE_SECONDS:
                break
    except BudgetSpentError:
        is_out_of_time = True
    except SolverError as error:
        failure = str(error)
    solves, proofs = run.budget.evaluations, ledger.proof_rows()
    return Report(ledger.entries, proofs, solves, is_out_of_time, failure, ledger.is_contradicted)
