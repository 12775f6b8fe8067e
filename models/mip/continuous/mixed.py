"""The front of a mixed-integer model with two continuous objectives.

Each integer part has a convex chain as its front, and the whole front is their lower envelope.
For each open zone of the envelope, one MIP minimises the weighted sum that is normal to it. That
closes the zone, or gives an integer part whose chain improves the envelope. The approach is that
of Soylu and Yildiz (2016) and Perini et al. (2020), with the zones in any order.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.budget import StopReason
from matheur.core.errors import BudgetSpentError, InvalidSolutionError, SolverError
from matheur.core.events import Notice, Progress
from matheur.core.front import Point, Region, Segment, Values
from matheur.core.method import Outcome, Run
from matheur.exact.bound_sets import outcome_of, run_until_stopped
from matheur.exact.envelope import MARGIN, Piece, noise, shifted, touch
from matheur.exact.envelope_bounds import EnvelopeBoundSets, Proof, Zone
from matheur.exact.incumbents import IncumbentRequest, IncumbentSource
from matheur.exact.reporting import restoring
from matheur.models.mip.checked import SolveResult
from matheur.models.mip.claims import qualified
from matheur.models.mip.continuous.chains import Chains
from matheur.models.mip.continuous.reports import Reporter, point_of, value_of
from matheur.models.mip.continuous.solves import Task, solves_for
from matheur.models.mip.continuous.sums import with_upper_bounds
from matheur.models.mip.picking import nondominated
from matheur.models.mip.problem import MipProblem
from matheur.solvers.registry import SolverEntry

# A solve is put off after this share of the time limit, or these seconds. Its next attempt gets
# many times as long, and all other solves a little longer.
_PATIENCE_SHARE, _PATIENCE_SECONDS = 0.08, 20.0
_OWN_GROWTH, _COMMON_GROWTH = 4, 1.1
# A gap that is higher than this share of the envelope is first tried in the middle.
_WIDE_GAP = 0.1
_INCUMBENT_SHARE = 0.5
# A solve that is repeated this often, and neither closes its zone nor changes it, is stuck.
_MAX_REPEATS, _MAX_ATTEMPTS = 3, 12


class MixedSearch:
    """One run. Its claims follow from the bound sets alone."""

    def __init__(self, problem: MipProblem, solver: SolverEntry, run: Run) -> None:
        self._problem, self._solver, self._run = problem, solver, run
        self._bound_sets = EnvelopeBoundSets()
        self._chains = Chains(problem, self._bound_sets)
        self._evidence: set[str] = set()
        self._untraced: list[Floats] = []
        self._attempts: Counter[Proof] = Counter()
        self._answers: Counter[Proof] = Counter()
        self._restored: set[Proof] = set()
        self._seconds = min(_PATIENCE_SECONDS, _PATIENCE_SHARE * run.budget.seconds_left)
        self._ends: dict[Piece, tuple[Point, Point]] = {}
        self._reporter = Reporter(run, self._outcome, self._progress)

    def solve(self, incumbents: IncumbentSource | None) -> Outcome:
        def search() -> None:
            if self._run.previous is not None:
                self._restore(self._run.previous)
            elif incumbents is not None:
                self._add_incumbents(incumbents)
            self._search()

        return self._outcome(*run_until_stopped(search, self._run.budget))

    def _search(self) -> None:
        budget = self._run.budget
        bounded = with_upper_bounds(self._problem, budget)
        with solves_for(bounded, self._solver, self._run) as solves:
            while not self._bound_sets.is_complete:
                budget.check()
                for wanted in self._wanted_proofs():
                    if not solves.has_room:
                        break
                    if wanted not in solves.running.values():
                        solves.send(Task(wanted, self._patience(wanted), self._answers[wanted] > 0))
                if (result := solves.collect()) is not None:
                    self._enter(*result)
                    budget.spend(1)
                    self._reporter.update()

    def _wanted_proofs(self) -> Iterator[Proof]:
        """The ends come first, then the largest errors, and last the solves that were put off."""
        attempts, put_off = self._attempts, []
        for zone in self._bound_sets.open_zones():
            if not zone.is_outermost:
                probes = (each for each in self._probes(zone) if each not in self._restored)
                yield from (probe for probe in probes if not attempts[probe])
            if attempts[wanted := zone.wanted_proof()]:
                put_off.append(wanted)
            else:
                yield wanted
        yield from sorted(put_off, key=attempts.__getitem__)

    def _probes(self, zone: Zone) -> Iterator[Proof]:
        """Solves that close no zone, but show the front's ranges and spread the known points."""
        bound_sets, pieces = self._bound_sets, self._bound_sets.envelope.pieces
        width, height = bound_sets.least_ranges()
        x, y = shifted((pieces[0].left[0], pieces[-1].right[1]), MARGIN)
        if height <= 0:
            yield Proof(x, math.inf, 0.0, 1.0, pieces[0].left[1])
        if width <= 0:
            yield Proof(math.inf, y, 1.0, 0.0, pieces[-1].right[0])
        if zone.left == zone.right:
            top = zone.left[1]
            bottom = next(each.left[1] for each in pieces if each.left[0] > zone.left[0])
            if top - bottom > max(_WIDE_GAP * bound_sets.extents[1], 4 * MARGIN * noise(top)):
                yield zone.wanted_proof()._replace(top=(top + bottom) / 2)

    def _patience(self, wanted: Proof) -> float:
        if self._run.budget.max_evaluations < math.inf:
            return math.inf  # a run that stops by count must not depend on the clock
        return float(self._seconds * _OWN_GROWTH ** self._attempts[wanted])

    def _enter(self, wanted: Proof, solved: SolveResult) -> None:
        bound_sets = self._bound_sets
        self._evidence |= solved.evidence
        self._attempts[wanted] += 1
        self._seconds *= 1 if solved.is_final else _COMMON_GROWTH
        limit = wanted.limit if solved.is_final else min(wanted.limit, solved.lower - MARGIN)
        if solved.best is not None:
            x, y = shifted(self._chains.point_of(solved.best), -1)
            limit = min(limit, wanted.first_weight * x + wanted.second_weight * y)
        if limit > -math.inf:
            bound_sets.add_proofs([wanted._replace(limit=limit)])
        for vector in solved.vectors:
            self._offer(vector)
        # Both ends are shown before any chain is traced.
        while self._untraced and len(self._attempts) > 1:
            self._chains.enter(self._untraced.pop(), self._run.budget)
        self._answers[wanted] += solved.is_final
        if self._answers[wanted] > _MAX_REPEATS:
            raise SolverError("tolerances hide whether a solution is new: rescale the model")
        if self._attempts[wanted] > _MAX_ATTEMPTS:
            raise BudgetSpentError  # the solver stops for a reason of its own

    def _offer(self, vector: Floats) -> None:
        worse, envelope = shifted(self._chains.point_of(vector), 1), self._bound_sets.envelope
        if envelope.dominates(worse, worse):
            return
        if not (has_ends := len(self._attempts) > 1):
            self._untraced.append(vector)
        self._chains.enter(vector, self._run.budget, is_traced=has_ends)
        self._reporter.reserve_time(self._problem, len(envelope.pieces), vector)

    def _add_incumbents(self, source: IncumbentSource) -> None:
        problem, run = self._problem, self._run
        for solution in source(IncumbentRequest(problem, run.inner(_INCUMBENT_SHARE))):
            try:
                problem.evaluate(solution)
            except InvalidSolutionError as error:
                run.emit(Notice(f"An incumbent was left out: {error}."))
            else:
                self._offer(problem.vector(solution))

    def _restore(self, previous: Outcome) -> None:
        pairs = [(each.solutions, 0.0) for each in previous.segments]
        pairs += [((each.solution, each.solution), each.found_at) for each in previous.points]
        for solutions, found_at in pairs:
            first, second = vectors = np.array([self._problem.vector(each) for each in solutions])
            if self._problem.logic is not None:
                self._problem.logic.set_switches(vectors, np.abs(vectors).max(axis=0))
            left, right = map(self._chains.point_of, (first, second))
            self._bound_sets.enter(Piece(left, right, (first, second), found_at))
        with restoring(self._run) as state:
            self._evidence = set(map(str, state["evidence"]))
            proofs = [Proof(*(math.inf if x is None else x for x in row)) for row in state["sums"]]
            self._bound_sets.add_proofs(proofs)
            self._restored = set(proofs)

    def _progress(self) -> Progress:
        ends = list(self._closed_ends())
        proven = sum(is_proven for _, _, is_proven in ends)
        pieces, outer = self._bound_sets.envelope.pieces, tuple[Values, ...]()
        if pieces and all(-math.inf not in best for best, _ in self._bound_sets.unexplored()):
            outer = self._ends_of(pieces[0])[0].values, self._ends_of(pieces[-1])[1].values
        return Progress(len(ends), proven, max_error=self._bound_sets.max_error(), ends=outer)

    def _closed_ends(self) -> Iterator[tuple[Piece, int, bool]]:
        """Each point of the result: a piece, which of its ends, and whether it is proven."""
        before = None
        for piece, _, is_open, is_proven in self._bound_sets.claims():
            is_joined = before is not None and all(touch(before, piece))
            if not (is_joined or is_open[0] or (piece.is_point and is_open[1])):
                yield piece, 0, is_proven[0]
            if not (piece.is_point or is_open[1]):
                yield piece, 1, is_proven[1]
            before = piece

    def _outcome(self, reason: StopReason, message: str = "") -> Outcome:
        problem, bound_sets = self._problem, self._bound_sets
        self._ends = ends = {
            piece: self._ends.get(piece) or self._ends_of(piece)
            for piece in bound_sets.envelope.pieces
        }
        points = (replace(ends[p][side], proven=flag) for p, side, flag in self._closed_ends())
        segments = tuple(
            Segment(
                values=(ends[piece][0].values, ends[piece][1].values),
                open=is_open,
                proven=is_proven,
                solutions=(ends[piece][0].solution, ends[piece][1].solution),
            )
            for piece, is_proven, is_open, _ in bound_sets.claims()
            if not piece.is_point
        )
        regions = tuple(
            Region(*(tuple(map(value_of, problem.criteria, corner)) for corner in corners))
            for corners in bound_sets.unexplored()
        )
        proofs = [[None if x == math.inf else x for x in row] for row in bound_sets.proofs.tolist()]
        outcome = outcome_of(
            nondominated(points, problem.objectives),
            regions,
            reason,
            message,
            segments=segments,
            max_error=bound_sets.max_error(),
            checkpoint={"sums": proofs},
        )
        return qualified(problem, outcome, self._evidence)

    def _ends_of(self, piece: Piece) -> tuple[Point, Point]:
        left, right = (point_of(self._problem, each, piece.found_at) for each in piece.solutions)
        return left, right
