"""The gateway to SCIP."""

import contextlib
import ctypes
import math
import threading
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, TypeVar

import pyscipopt

from matheur.core.budget import Budget
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.solvers import gateway

_Answer = TypeVar("_Answer")

_PROOFS = ("optimal", "infeasible")
_LONG_STAGES = (pyscipopt.SCIP_STAGE.PRESOLVING, pyscipopt.SCIP_STAGE.SOLVING)


class _ErrorPrinting:
    """SCIP prints its errors whatever `hideOutput` says, through one function for the process."""

    def __init__(self) -> None:
        self._lock, self._solves = threading.Lock(), 0

    @contextlib.contextmanager
    def switched_off(self) -> Iterator[None]:
        """For as long as one of our solves runs, so that the user's own models still report."""
        self._count(1)
        try:
            yield
        finally:
            self._count(-1)

    def _count(self, change: int) -> None:
        # PySCIPOpt does not wrap these two, and not every platform lets us reach them.
        with self._lock, contextlib.suppress(OSError, AttributeError):
            self._solves += change
            if self._solves:
                self._library.SCIPmessageSetErrorPrinting(None, None)
            else:
                self._library.SCIPmessageSetErrorPrintingDefault()

    @cached_property
    def _library(self) -> ctypes.CDLL:
        return ctypes.CDLL(pyscipopt.scip.__file__)


_ERROR_PRINTING = _ErrorPrinting()


class ScipSession:
    """A silent SCIP model with zero gaps, whose callbacks cannot fail unnoticed."""

    def __init__(self, model: Any = None) -> None:
        self.model = pyscipopt.Model() if model is None else model
        self.model.hideOutput()
        # SCIP's own Ctrl-C handler prints, and would hide the signal from the run.
        self.model.setParams({"limits/gap": 0.0, "limits/absgap": 0.0, "misc/catchctrlc": False})
        self._error: BaseException | None = None
        self._options: dict[str, Any] = {}

    def take_options(self, log: str | bool = False, **options: Any) -> None:
        """The user's parameters, which win over any that are set before a solve."""
        known = self.model.getParams()
        for name, value in options.items():
            if name not in known:
                raise SolverError(f"SCIP has no parameter {name}")
            with contextlib.suppress(Exception), _ERROR_PRINTING.switched_off():
                self.model.setParam(name, value)
            if self.model.getParam(name) != value:
                raise SolverError(f"SCIP does not take {name}={value!r}")
        self._options = options
        if isinstance(log, str):
            self.model.setLogfile(log)
        elif log:
            self.model.hideOutput(False)

    @property
    def is_spoilt(self) -> bool:
        """Whether a callback has failed, after which SCIP's bounds mean nothing."""
        return self._error is not None

    def guarded(self, callback: Callable[[], _Answer], fallback: _Answer) -> _Answer:
        """Run a callback. PySCIPOpt would swallow its exception, so it is kept for `optimise`."""
        if self._error is None:
            try:
                return callback()
            except BaseException as error:
                self._error = error
        self.model.interruptSolve()
        return fallback

    def optimise(self, budget: Budget) -> str:
        """Solve to a proof and return "optimal" or "infeasible". Anything else raises."""
        status = self.solve(budget)
        if status in _PROOFS:
            return status
        if status == "timelimit":
            raise BudgetSpentError
        budget.check()
        raise SolverError(f"SCIP stopped with the status {status!r}")

    def solve(self, budget: Budget, may_abandon: bool = False) -> str:
        """Solve until SCIP stops, or Ctrl-C stops it, and return its status."""

        def run() -> str:
            self._error = None
            self.model.setParams(self._options)
            seconds = min(budget.seconds_left, self._options.get("limits/time", math.inf))
            self.model.setParam("limits/time", seconds if seconds < math.inf else 1e20)
            gateway.watch(self._optimise, self._interrupt, budget, may_abandon)
            if self._error is not None:
                raise self._error
            return str(self.model.getStatus())

        return gateway.call("SCIP", run, budget)

    def reset(self) -> None:
        """Drop the last solve, so that the model can be changed."""
        if self.model.getStage() != pyscipopt.SCIP_STAGE.PROBLEM:
            self.model.freeTransform()

    def _optimise(self) -> None:
        with _ERROR_PRINTING.switched_off():
            self.model.optimizeNogil()

    def _interrupt(self) -> None:
        # SCIP refuses while it passes from one stage to the next. It is asked again.
        with contextlib.suppress(Exception):
            if self.model.getStage() in _LONG_STAGES:
                self.model.interruptSolve()
