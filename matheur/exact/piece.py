"""A part of a sweep, as a worker runs it."""

import threading
import time
from dataclasses import dataclass, field

import numpy as np

from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.core.method import Run
from matheur.exact.ledger import Entry, Ledger, Proof
from matheur.exact.sweep import Sweep
from matheur.exact.zone import Subproblem

# A worker reports after its first solve past this time, so that points are saved as they come.
_SLICE_SECONDS = 0.25
# The most that a piece is charged for its way to the worker, whose clock may be set differently.
_MAX_TRANSIT_SECONDS = 3.0

_kept = threading.local()


@dataclass(frozen=True)
class Piece:
    """The zones with bounds above `bottom` and up to `top`, and what is known about them."""

    sweep: Sweep
    sweep_id: str
    top: float
    bottom: float
    entries: list[Entry]
    lower: float
    seconds: float
    seed: int
    sent_at: float = field(default_factory=time.time)


@dataclass(frozen=True)
class Report:
    """What a worker learnt. It holds also when the piece ended in a failure."""

    entries: list[Entry]
    proofs: list[Proof]
    solves: int
    is_out_of_time: bool
    failure: str | None
    is_contradicted: bool


def engine_for(sweep: Sweep, sweep_id: str) -> Subproblem:
    """This worker's engine, which carries its cuts and columns from piece to piece."""
    if getattr(_kept, "sweep_id", None) != sweep_id:
        _kept.engine, _kept.sweep_id = sweep.make_engine(), sweep_id
    engine: Subproblem = _kept.engine
    return engine


def prepare(sweep: Sweep, sweep_id: str) -> None:
    """Do a worker's imports before its first piece."""
    engine_for(sweep, sweep_id)


def run_piece(piece: Piece) -> Report:
    transit = min(max(time.time() - piece.sent_at, 0.0), _MAX_TRANSIT_SECONDS)
    run = Run(Budget(piece.seconds - transit), np.random.default_rng(piece.seed))
    ledger = Ledger(piece.sweep.space, piece.sweep.cutoff)
    is_out_of_time, failure = False, None
    try:
        for entry in piece.entries:
            ledger.add_entry(entry)
        ledger.add_proof(Proof(piece.top, piece.lower))
        engine = engine_for(piece.sweep, piece.sweep_id)
        while (zone := next(ledger.open_zones(piece.top), None)) and zone.bound > piece.bottom:
            piece.sweep.settle(zone.bound, engine, ledger, run)
            if run.budget.elapsed > _SLICE_SECONDS:
                break
    except BudgetSpentError:
        is_out_of_time = True
    except SolverError as error:
        failure = str(error)
    solves = run.budget.evaluations
    return Report(
        ledger.entries, ledger.proofs, solves, is_out_of_time, failure, ledger.is_contradicted
    )
