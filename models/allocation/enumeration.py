"""The exact front, by decomposition into stages and branch-and-bound within each.

1. Split the tasks into stages, each of which ends before the next can start.
2. Anneal for a stage's upper bound set. Then prove it by biobjective branch-and-bound (Sourd and
   Spanjaard, 2008), in bands of durations from the shortest up.
3. Stages meet in no queue, so the front is the nondominated sums of the stages' fronts.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from matheur.core.arrays import Ints
from matheur.core.budget import Budget, StopReason
from matheur.core.front import Point, Region
from matheur.core.method import Outcome, Run
from matheur.exact.bound_sets import run_until_stopped
from matheur.exact.reporting import report, restoring
from matheur.models.allocation.annealing import anneal
from matheur.models.allocation.arrays import Arrays, Network
from matheur.models.allocation.data import TICKS_PER_DAY
from matheur.models.allocation.front import Front, best_rows
from matheur.models.allocation.problem import AllocationProblem
from matheur.models.allocation.proof import Proof
from matheur.models.allocation.teams import all_teams
from matheur.models.plain import OwnMethod
from matheur.runtime.checkpoints import CheckpointTimer

_MAX_TASKS = 100
_MAX_TEAMS_OF_STAGE = 2**19
# The default enumerates up to 2^bits plans a stage. Bounds weaken as more tasks run side by side,
# and for the sum of times.
_MOST_BITS, _LEAST_BITS, _BITS_PER_WIDTH, _BITS_FOR_SUM = 60, 28, 4, 5
_REACH_IN_TASKS = 40
# A good first front prunes most of the tree, and is what a stopped run has to show.
_STEPS_PER_SQUARED_GENE, _MAX_STEPS, _MAX_FIRST_POINTS = 100, 1_000_000, 500
_FIRST_SHARE = 0.4
_PAIRS_PER_BATCH = 200_000
_POINTS_PER_BATCH = 500
_SAVE_EVERY_SECONDS = 2


@dataclass(frozen=True, kw_only=True)
class EnumerateTeams(OwnMethod[AllocationProblem]):
    """Tries every team for every task, but for those that a bound rules out."""

    name = "enumerate"
    _problem_type = AllocationProblem

    def _misfit(self, problem: AllocationProblem) -> str | None:
        network = problem._network
        if len(network.tasks) > _MAX_TASKS:
            return f"it takes at most {_MAX_TASKS} tasks"
        teams = max(sum(2 ** len(network.candidates[x]) - 1 for x in y) for y in network.stages)
        if teams > _MAX_TEAMS_OF_STAGE:
            return f"it takes at most {_MAX_TEAMS_OF_STAGE:,} teams for the tasks of one stage"
        return None

    def _solve(self, problem: AllocationProblem, run: Run) -> Outcome:
        search = _Search(problem, run)
        return search.outcome(*run_until_stopped(search.complete, run.budget))


def is_within_reach(problem: AllocationProblem) -> bool:
    """Whether a proof usually takes less than a minute."""
    network = problem._network
    if len(network.tasks) > _REACH_IN_TASKS or EnumerateTeams().misfit(problem) is not None:
        return False
    for stage in network.stages:
        bits = sum(math.log2(2 ** len(network.candidates[task]) - 1) for task in stage)
        reach = max(_MOST_BITS - _BITS_PER_WIDTH * network.width(stage), _LEAST_BITS)
        if bits > reach - _BITS_FOR_SUM * problem.sum_of_times:
            return False
    return True


def _first_front(arrays: Arrays, run: Run) -> Front:
    steps = min(_STEPS_PER_SQUARED_GENE * len(arrays.employee) ** 2, _MAX_STEPS)
    budget = run.budget.portion(_FIRST_SHARE, steps + 1)
    return anneal(arrays, replace(run, budget=budget), math.inf, _MAX_FIRST_POINTS)


class _Search:
    def __init__(self, problem: AllocationProblem, run: Run) -> None:
        self._problem, self._network, self._run = problem, problem._network, run
        self._stages = [self._network.arrays(stage) for stage in self._network.stages]
        self._save = CheckpointTimer(run, self.outcome, _SAVE_EVERY_SECONDS).save_if_due
        self._points: tuple[Point, ...] | None = None  # the whole front
        with restoring(run) as state:
            self._proofs = {
                int(index): Proof.restored(self._stages[int(index)], own, run)
                for index, own in state.get("stages", {}).items()
            }
        self._first = None if run.previous else _first_front(self._network.whole, run)
        if len(self._stages) == 1 and self._first is not None:
            self._proofs[0] = Proof(self._stages[0], self._first, run)

    def complete(self) -> None:
        fronts = [self._stage_front(index) for index in range(len(self._stages))]
        if len(fronts) == 1:
            self._points = fronts[0].points(self._network)
        else:
            self._points = _sums(self._network, fronts, self._run)

    def outcome(self, reason: StopReason, message: str = "") -> Outcome:
        if self._points is not None:
            return report(self._problem, self._run, self._points, [], reason)
        known, least = self._first, None
        if len(self._stages) == 1 and (proof := self._proofs.get(0)):
            known, least = Front.of(proof.archive), (proof.proven_up_to + 1) / TICKS_PER_DAY
        points = () if known is None else known.points(self._network)
        regions = [Region((None, least), (None, None))]
        state = {"stages": {str(index): proof.state() for index, proof in self._proofs.items()}}
        return report(self._problem, self._run, points, regions, reason, message, checkpoint=state)

    def _stage_front(self, index: int) -> Front:
        arrays, run = self._stages[index], self._run
        if index not in self._proofs:
            run.budget.check()
            if len(arrays.release) == 1:
                return _task_front(arrays)
            self._proofs[index] = Proof(arrays, _first_front(arrays, run), run)
        self._proofs[index].complete(self._save)
        return Front.of(self._proofs[index].archive)


def _sums(network: Network, fronts: list[Front], run: Run) -> tuple[Point, ...]:
    scores, picks = np.zeros((1, 2), dtype=np.int64), []
    for front in fronts:
        earlier, own = _best_sums(scores, front.scores, run.budget)
        scores = scores[earlier] + front.scores[own]
        picks.append((earlier, own))
    points: list[Point] = []
    for begin in range(0, len(scores), _POINTS_PER_BATCH):
        run.budget.check()
        rows = np.arange(begin, min(begin + _POINTS_PER_BATCH, len(scores)))
        genomes = np.zeros((len(rows), len(network.whole.employee)), dtype=np.bool_)
        batch = Front(scores[rows], genomes, np.full(len(rows), run.budget.elapsed))
        for index in reversed(range(len(fronts))):
            rows, own = (each[rows] for each in picks[index])
            genomes[:, network.genes_of(network.stages[index])] = fronts[index].genomes[own]
        points += batch.points(network)
    return tuple(points)


def _task_front(arrays: Arrays) -> Front:
    teams = all_teams(arrays)
    scores = np.column_stack([teams.cost, teams.longest + (0 if arrays.is_sum else arrays.release)])
    rows = best_rows(scores)
    return Front(scores[rows], teams.genes(0, rows), np.zeros(len(rows)))


def _best_sums(first: Ints, second: Ints, budget: Budget) -> tuple[Ints, Ints]:
    """The rows of two fronts whose sums make up the front of all sums."""
    count, pairs = len(first) * len(second), np.empty(0, dtype=np.int64)
    for begin in range(0, count, _PAIRS_PER_BATCH):
        budget.check()
        pairs = np.append(pairs, np.arange(begin, min(begin + _PAIRS_PER_BATCH, count)))
        pairs = pairs[best_rows(first[pairs // len(second)] + second[pairs % len(second)])]
    return pairs // len(second), pairs % len(second)
