"""The exact front: for each deadline, the front of the costs."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from matheur.core.budget import StopReason
from matheur.core.checks import check_count
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.core.events import Progress
from matheur.core.method import Outcome, Run, Status
from matheur.core.problem import Problem
from matheur.models.crashing import labels
from matheur.models.crashing.bounds import Bounds, Pricing
from matheur.models.crashing.corners import corners_of
from matheur.models.crashing.ledger import Ledger
from matheur.models.crashing.network import Network, network_for
from matheur.models.crashing.problem import CrashingProblem
from matheur.runtime.checkpoints import CheckpointTimer

_FIRST_WIDTH, _WIDENING = 64, 6
# What a label and a stage take, in the cells of a round of pricing. Both get about equal time.
_LABEL_WORK, _STAGE_WORK, _MAX_ROUNDS = 40, 7000, 500
_MAX_TRAIL = 30_000_000
# Rounded times give weak bounds, and many costs slow filters, so the solver takes over sooner.
_COARSE_WIDTH, _MANY_COSTS, _MANY_COSTS_WIDTH = 5000, 5, 20_000
_SURVEYED_DEADLINES, _SURVEY_WIDTH = 6, 32
_MAX_MIP_TIME = 10**8
_SAVE_SECONDS = 2.0


@dataclass(frozen=True, kw_only=True)
class Labelling:
    """Proves the front by dynamic programming with bounds, from the longest deadline down.

    A deadline that needs more than `max_labels` partial plans at once goes to the MIP solver.
    """

    name: ClassVar[str] = "labelling"

    max_labels: int = 200_000

    def __post_init__(self) -> None:
        check_count("max_labels", self.max_labels, 0)

    def misfit(self, problem: Problem) -> str | None:
        return None if isinstance(problem, CrashingProblem) else "it is written for crashing"

    def solve(self, problem: Problem, run: Run) -> Outcome:
        assert isinstance(problem, CrashingProblem)
        sweep = _Sweep(problem, run, self.max_labels)
        try:
            sweep.run()
        except BudgetSpentError:
            return sweep.outcome(run.budget.stop_reason or StopReason.TIME_LIMIT)
        except SolverError as error:
            return sweep.outcome(StopReason.SOLVER_FAILURE, str(error))
        return sweep.outcome(StopReason.EXHAUSTED)


class _Sweep:
    def __init__(self, problem: CrashingProblem, run: Run, max_labels: int) -> None:
        self._arrays, self._run, self._budget = problem._arrays, run, run.budget
        self._ledger, self._dearest = Ledger(problem, run.budget), self._arrays.modes.dearest
        self._max_width = min(max_labels, _MAX_TRAIL // len(problem.activities))
        if len(problem.costs) >= _MANY_COSTS:
            self._max_width = min(self._max_width, _MANY_COSTS_WIDTH)
        self._width, self._rounds = _FIRST_WIDTH, 0  # what the last deadline suggests
        self._counts = Counter(deadlines=0, labels=0, mip_deadlines=0)
        self._timer = CheckpointTimer(run, self.outcome, _SAVE_SECONDS)

    def run(self) -> None:
        if self._run.previous is None:
            self._survey()
        else:
            self._ledger.restore(self._run.previous)
        while not self._ledger.is_complete:
            self._budget.check()
            if not self._cover_by_labels(self._ledger.deadline):
                self._cover_by_mip(self._ledger.deadline)
            self._ledger.settle()
            self._budget.spend(1)
            self._counts["deadlines"] += 1
            self._report()

    def outcome(self, reason: StopReason, message: str = "") -> Outcome:
        return replace(self._ledger.outcome(reason, message), details=dict(self._counts))

    def _survey(self) -> None:
        """A few plans from all over the front, for a run that is cut short."""
        spread = np.linspace(self._ledger.shortest, self._ledger.deadline, _SURVEYED_DEADLINES)
        for deadline in np.unique(spread.astype(np.int64)).tolist():
            network, pricing = self._priced(deadline)
            bounds = pricing.improved(_rounds_for(network, pricing, 0), self._budget)
            self._search(deadline, network, bounds, _SURVEY_WIDTH)

    def _cover_by_labels(self, deadline: int) -> bool:
        """Search ever wider, with better plans and bounds, until no label is left out."""
        if self._max_width == 0:
            return False
        network, pricing = self._priced(deadline)
        prefers_mip = pricing.grain > 1 and deadline <= _MAX_MIP_TIME
        most = min(self._max_width, _COARSE_WIDTH) if prefers_mip else self._max_width
        width = min(self._width, most)
        self._rounds = rounds = self._rounds // 3 + _rounds_for(network, pricing, 0)
        while True:
            found = self._search(deadline, network, pricing.improved(rounds, self._budget), width)
            if found.is_complete or width == most:
                self._width = max(_FIRST_WIDTH, 3 * len(self._ledger.costs_within(deadline)))
                return found.is_complete
            width, rounds = (
                min(width * _WIDENING, most),
                _rounds_for(network, pricing, found.labels),
            )
            self._rounds += rounds

    def _cover_by_mip(self, deadline: int) -> None:
        from matheur.models.crashing.formulation import Formulation

        if deadline > _MAX_MIP_TIME:
            raise SolverError("the durations have too many digits for a proof. Round them")
        inner = replace(self._run.inner(), workers=1, executor=None)
        outcome, choices = Formulation(self._arrays, deadline).solve(inner)
        is_sound = self._ledger.add_within(deadline, choices)
        self._counts["mip_deadlines"] += 1
        if outcome.stop_reason in (StopReason.TIME_LIMIT, StopReason.INTERRUPTED):
            raise BudgetSpentError
        if outcome.status != Status.COMPLETE or not is_sound:
            raise SolverError(outcome.message or "the MIP solver's answer contradicts a known plan")

    def _priced(self, deadline: int) -> tuple[Network, Pricing]:
        self._budget.check()
        network = network_for(self._arrays.graph, self._arrays.useful, deadline)
        return network, Pricing(network, self._dearest)

    def _search(self, deadline: int, network: Network, bounds: Bounds, width: int) -> labels.Found:
        known = self._ledger.costs_within(deadline)
        corners = corners_of(known, self._dearest, self._arrays.floors[1:], self._budget)
        found = labels.search(network, bounds, corners, width, self._budget)
        self._ledger.add(found.choices)
        self._counts["labels"] += found.labels
        return found

    def _report(self) -> None:
        self._run.emit(Progress(len(self._ledger), len(self._ledger.proven)))
        if not self._ledger.is_complete:
            self._timer.save_if_due()


def _rounds_for(network: Network, pricing: Pricing, count: int) -> int:
    """As many rounds of pricing as take the time of a search with this count of labels."""
    work = _STAGE_WORK * len(network.activities) + _LABEL_WORK * count
    return min(work // pricing.work + 1, _MAX_ROUNDS)
