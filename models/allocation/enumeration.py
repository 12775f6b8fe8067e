"""The exact front. Stages do not meet in any queue, so their costs and durations add up."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from matheur.core.arrays import Ints
from matheur.core.budget import Budget, StopReason
from matheur.core.errors import BudgetSpentError
from matheur.core.front import Point, Region
from matheur.core.method import Outcome, Run, Status
from matheur.core.problem import Problem
from matheur.models.allocation.annealing import anneal
from matheur.models.allocation.arrays import Arrays, Network
from matheur.models.allocation.data import TICKS_PER_DAY
from matheur.models.allocation.front import Front, best_rows
from matheur.models.allocation.problem import AllocationProblem
from matheur.models.allocation.proof import Proof
from matheur.models.allocation.teams import all_teams

_MAX_TASKS = 100
_MAX_TEAMS_OF_STAGE = 2**19
# The default enumerates up to 2^bits plans a stage. Bounds weaken as more tasks run side by side,
# and for the sum of times.
_MOST_BITS, _LEAST_BITS, _BITS_PER_WIDTH, _BITS_FOR_SUM = 60, 28, 4, 5
_REACH_IN_TASKS = 40
# A good first front prunes most of the tree, and is what a stopped run has to show.
_STEPS_PER_SQUARED_GENE, _MAX_STEPS, _MAX_FIRST_POINTS = 100, 1_000_000, 500
_FIRST_SHARE = 0.4
_PAIRS_PER_LOT = 200_000
_POINTS_PER_LOT = 500


@dataclass(frozen=True, kw_only=True)
class EnumerateTeams:
    """Tries every team for every task, but for those that a bound rules out."""

    name: ClassVar[str] = "enumerate"

    def misfit(self, problem: Problem) -> str | None:
        if not isinstance(problem, AllocationProblem):
            return "it is written for allocation"
        network = problem._network
        if len(network.tasks) > _MAX_TASKS:
            return f"it takes at most {_MAX_TASKS} tasks"
        teams = max(sum(2 ** len(network.candidates[x]) - 1 for x in y) for y in network.stages)
        if teams > _MAX_TEAMS_OF_STAGE:
            return f"it takes at most {_MAX_TEAMS_OF_STAGE:,} teams for the tasks of one stage"
        return None

    def solve(self, problem: Problem, run: Run) -> Outcome:
        assert isinstance(problem, AllocationProblem)
        network = problem._network
        known = _first_front(network.whole, run)
        if len(network.stages) == 1:
            return _in_one_stage(network, known, run)
        try:
            points = _by_stages(network, run)
        except BudgetSpentError:
            return _partial(known.points(network), None, run.budget)
        return Outcome(status=Status.COMPLETE, stop_reason=StopReason.EXHAUSTED, points=points)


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
    count = math.ceil(min(steps + 1, _FIRST_SHARE * run.budget.evaluations_left))
    budget = run.budget.part(_FIRST_SHARE, count)
    front = anneal(arrays, replace(run, budget=budget), math.inf, _MAX_FIRST_POINTS)
    run.budget.spend(budget.evaluations)
    return front


def _in_one_stage(network: Network, known: Front, run: Run) -> Outcome:
    proof = Proof(network.whole, known, run)
    try:
        proof.complete()
    except BudgetSpentError:
        points = Front.of(proof.archive).points(network, proof.proven_up_to)
        return _partial(points, proof.proven_up_to / TICKS_PER_DAY, run.budget)
    points = Front.of(proof.archive).points(network, math.inf)
    return Outcome(status=Status.COMPLETE, stop_reason=StopReason.EXHAUSTED, points=points)


def _partial(points: tuple[Point, ...], proven_up_to: float | None, budget: Budget) -> Outcome:
    assert budget.stop_reason is not None
    return Outcome(
        status=Status.PARTIAL,
        stop_reason=budget.stop_reason,
        points=points,
        unexplored=(Region((None, proven_up_to), (None, None)),),
    )


def _by_stages(network: Network, run: Run) -> tuple[Point, ...]:
    fronts = [_stage_front(network.arrays(stage), run) for stage in network.stages]
    scores, picks = np.zeros((1, 2), dtype=np.int64), []
    for front in fronts:
        earlier, own = _best_sums(scores, front.scores, run.budget)
        scores = scores[earlier] + front.scores[own]
        picks.append((earlier, own))
    points: list[Point] = []
    for begin in range(0, len(scores), _POINTS_PER_LOT):
        run.budget.check()
        rows = np.arange(begin, min(begin + _POINTS_PER_LOT, len(scores)))
        genomes = np.zeros((len(rows), len(network.whole.employee)), dtype=np.bool_)
        lot = Front(scores[rows], genomes, np.full(len(rows), run.budget.elapsed))
        for index in reversed(range(len(fronts))):
            rows, own = (each[rows] for each in picks[index])
            genomes[:, network.genes_of(network.stages[index])] = fronts[index].genomes[own]
        points += lot.points(network, math.inf)
    return tuple(points)


def _stage_front(arrays: Arrays, run: Run) -> Front:
    run.budget.check()
    if len(arrays.release) > 1:
        proof = Proof(arrays, _first_front(arrays, run), run)
        proof.complete()
        return Front.of(proof.archive)
    teams = all_teams(arrays)
    scores = np.column_stack([teams.cost, teams.longest + (0 if arrays.is_sum else arrays.release)])
    rows = best_rows(scores)
    return Front(scores[rows], teams.genes(0, rows), np.zeros(len(rows)))


def _best_sums(first: Ints, second: Ints, budget: Budget) -> tuple[Ints, Ints]:
    """The rows of two fronts whose sums make up the front of all sums."""
    count, pairs = len(first) * len(second), np.empty(0, dtype=np.int64)
    for begin in range(0, count, _PAIRS_PER_LOT):
        budget.check()
        pairs = np.append(pairs, np.arange(begin, min(begin + _PAIRS_PER_LOT, count)))
        pairs = pairs[best_rows(first[pairs // len(second)] + second[pairs % len(second)])]
    return pairs // len(second), pairs % len(second)
