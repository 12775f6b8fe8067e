"""The whole front of a linear program, by weighted sums on one warm LP.

The corners found so far span an inner approximation, whose facets are the edges of a cone. Each
has a gap: how far the true front may lie beyond it. The front is complete when no gap is more than
noise. An unbounded sum gives a ray, which rules out the weights under which it improves.
"""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from operator import mul
from typing import Any

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.budget import StopReason
from matheur.core.errors import InputError, SolverError
from matheur.core.events import Progress
from matheur.core.front import Point, Segment, ends_of, minimised
from matheur.core.method import Outcome, Run
from matheur.exact.bound_sets import outcome_of, run_until_stopped
from matheur.exact.cone import Cone, Edge
from matheur.exact.envelope import MARGIN, noise
from matheur.exact.reporting import anywhere, restoring
from matheur.models.mip.claims import qualified
from matheur.models.mip.continuous.facets import faces, weights_of
from matheur.models.mip.continuous.reports import Reporter, point_of
from matheur.models.mip.continuous.sums import level_costs
from matheur.models.mip.continuous.vertices import Vertices
from matheur.models.mip.problem import MipProblem, MipSolution
from matheur.solvers.registry import SolverEntry

# A round takes the facets whose error is at least this share of the largest. They are solved in
# the order of their weights, since near weights need few pivots.
_ROUND_SHARE = 0.25
# Directions are rounded to fractions, so that opposite ones stay opposite.
_MAX_DENOMINATOR = 10**10


class LinearSearch:
    """One run. Points and rays share one numbering."""

    def __init__(self, problem: MipProblem, solver: SolverEntry, run: Run) -> None:
        self._problem, self._run, self._costs = problem, run, level_costs(problem)
        self._vertices = Vertices(problem, solver)
        self._points: dict[int, Point] = {}
        self._levels: dict[int, list[int]] = {}
        self._rays: dict[int, Floats] = {}
        self._cone: Cone | None = None
        self._is_infeasible = False
        self._reporter = Reporter(run, self._outcome, self._progress)

    def solve(self) -> Outcome:
        return self._outcome(*run_until_stopped(self._search, self._run.budget))

    def _search(self) -> None:
        if self._run.previous is not None:
            self._restore(self._run.previous)
        if self._cone is None:
            if (first := self._vertices.first(self._run.budget)) is None:
                self._is_infeasible = True
                return
            self._add_point(*first)
        assert self._cone is not None
        is_backwards = False
        while errors := self._errors():
            least = _ROUND_SHARE * max(errors.values())
            chosen = [edge for edge, error in errors.items() if error >= least]
            is_backwards = not is_backwards
            for edge in sorted(chosen, key=weights_of, reverse=is_backwards):
                if edge in self._cone.edges:
                    self._examine(self._cone, edge)
                    self._run.budget.spend(1)
                    self._reporter.update()

    def _examine(self, cone: Cone, edge: Edge) -> None:
        budget, weights = self._run.budget, weights_of(edge)
        if (optimum := self._vertices.optimum(weights, budget)) is None:
            self._add_ray(cone, self._vertices.ray(weights, budget), edge)
            return
        gap = edge[-1] - sum(map(mul, edge, self._rounded(optimum[0])))
        cone.gaps[edge], touched = gap, {edge}
        if not self._is_settled(edge):
            touched = cone.edges_on[self._add_point(*optimum, edge)]
        # A gap below 0 says that no solution is as good as a known one.
        if any(cone.gaps.get(each, 0) < -self._noise(each) for each in touched):
            cone.gaps = {each: gap for each, gap in cone.gaps.items() if not any(each[:-1])}
            self._points = {n: replace(each, proven=False) for n, each in self._points.items()}
            raise SolverError("a solution contradicts a proven bound, so all proofs were dropped")

    def _rounded(self, vector: Floats) -> list[int]:
        return [round(level) for level in (self._costs @ vector).tolist()]

    def _add_point(self, vector: Floats, is_efficient: bool, near: Edge | None = None) -> int:
        number, budget = len(self._points) + len(self._rays), self._run.budget
        point = point_of(self._problem, vector, budget.elapsed)
        self._points[number] = replace(point, proven=is_efficient)
        self._levels[number] = self._rounded(vector)
        if self._cone is None:
            self._cone = Cone(self._levels[number])
        else:
            self._cone.cut(number, self._levels[number], near)
        self._reporter.reserve_time(self._problem, len(self._points), vector)
        return number

    def _add_ray(self, cone: Cone, ray: Floats, near: Edge | None = None) -> None:
        direction = self._costs @ ray
        shares = (direction / np.abs(direction).max()).tolist()
        exact = [Fraction(each).limit_denominator(_MAX_DENOMINATOR) for each in shares]
        whole = [int(each * math.lcm(*(x.denominator for x in exact))) for each in exact]
        if near is not None and sum(map(mul, near, whole)) >= 0:
            raise SolverError("the solver cannot tell whether a sum is bounded: rescale the model")
        self._rays[number := len(self._points) + len(self._rays)] = ray
        cone.cut(number, whole, near, is_ray=True)
        for k, goal in enumerate(self._problem.objectives):
            # Then some direction improves this objective and worsens none.
            if not any(edge[k] for edge in cone.edges):
                raise InputError(
                    f"the model is unbounded: its objective {goal.name} can be made as "
                    f"{'small' if goal.sense == 'min' else 'large'} as one likes. "
                    "Bound its variables."
                )

    def _noise(self, edge: Edge) -> int:
        assert self._cone is not None
        levels = self._levels[min(n for n in self._cone.edges[edge] if n in self._levels)]
        return sum(w * round(MARGIN * noise(x)) for w, x in zip(edge, levels, strict=False))

    def _is_settled(self, edge: Edge) -> bool:
        assert self._cone is not None
        return edge in self._cone.gaps and self._cone.gaps[edge] <= self._noise(edge)

    def _errors(self) -> dict[Edge, float]:
        """The open edges, with their gaps as shares of the ranges."""
        if self._cone is None:
            return {}
        gaps, ranges = self._cone.gaps, [max(each, 1) for each in self._ranges()]
        return {
            edge: gaps[edge] / sum(map(mul, edge, ranges)) if edge in gaps else math.inf
            for edge in self._cone.edges
            if any(edge[:-1]) and not self._is_settled(edge)
        }

    def _ranges(self) -> list[int]:
        """Of the points that are known to be Pareto-optimal, so the true ones are no smaller."""
        proven = [self._levels[n] for n, point in self._points.items() if point.proven]
        columns = zip(*(proven or [self._levels[0]]), strict=True)
        return [max(column) - min(column) for column in columns]

    def _max_error(self, facets: list[frozenset[int]]) -> float | None:
        """With more than two objectives, a facet counts only by its best corner."""
        error = max(self._errors().values(), default=0.0)
        if self._cone is None or self._rays or error == math.inf or min(self._ranges()) == 0:
            return None
        ranges, width = np.array(self._ranges(), dtype=np.float64), 0.0
        for facet in facets if len(ranges) > 2 else ():
            corners = np.array([self._levels[n] for n in facet if n >= 0], dtype=np.float64)
            width = max(width, ((corners - corners.min(axis=0)) / ranges).max(axis=1).min())
        return error + float(width)

    def _progress(self) -> Progress:
        proven = sum(point.proven for point in self._points.values())
        error = self._max_error([]) if len(self._costs) == 2 else None
        has_ends = math.inf not in self._errors().values()
        rows = [point.values for point in self._points.values() if has_ends]
        ends = ends_of(rows, [each.sign for each in self._problem.objectives])
        return Progress(len(self._points), proven, max_error=error, ends=ends)

    def _restore(self, previous: Outcome) -> None:
        """The same points give the same edges, whose gaps then still hold."""
        with restoring(self._run) as state:
            self._vertices.evidence.update(map(str, state["evidence"]))
            for point in previous.points:
                self._add_point(self._problem.vector(point.solution), point.proven)
            if (cone := self._cone) is not None:
                for ray in previous.details.get("rays", ()):
                    self._add_ray(cone, self._problem.vector(MipSolution(ray["variables"])))
                gaps = {tuple(edge): int(gap, 16) for *edge, gap in state["gaps"]}
                cone.gaps |= {e: gaps[k] for e in cone.edges if (k := tuple(map(hex, e))) in gaps}

    def _outcome(self, reason: StopReason, message: str = "") -> Outcome:
        problem, cone = self._problem, self._cone
        is_open = bool(self._errors()) or (cone is None and not self._is_infeasible)
        corners, facets = ([], {}) if cone is None else faces(cone, self._levels)
        corners.sort(key=lambda n: minimised(self._points[n].values, problem.objectives))
        # As text, since other programs' JSON has no integers of this length.
        gaps = [[*map(hex, (*edge, gap))] for edge, gap in (cone.gaps if cone else {}).items()]
        points = {n: self._points[n] for n in corners}
        if not is_open:
            points = {n: replace(point, proven=True) for n, point in points.items()}
        proven = {facet for facet, edges in facets.items() if any(map(self._is_settled, edges))}
        segments, details = [], {}
        if len(self._costs) == 2:
            for left, right in pairwise(corners):
                segment = Segment(
                    values=(points[left].values, points[right].values),
                    proven=not is_open or frozenset((left, right)) in proven,
                    solutions=(points[left].solution, points[right].solution),
                )
                segments.append(segment)
        elif corners:
            places = {number: place for place, number in enumerate(corners)}
            details["facets"] = [
                self._facet(edges[0], {places[n]: points[n] for n in facet if n in places})
                | {"proven": facet in proven}
                for facet, edges in facets.items()
            ]
        if rays := [n for n in self._rays if any(n in facet for facet in facets)]:
            details["rays"] = [self._ray(number, list(facets)) for number in rays]
        outcome = outcome_of(
            tuple(points.values()),
            (anywhere(problem),) * is_open,
            reason,
            message,
            segments=tuple(segments),
            max_error=self._max_error(list(facets)),
            details=details,
            checkpoint={"gaps": gaps},
        )
        if rays and not outcome.message:
            outcome = replace(outcome, message="the front goes on for ever, along its rays")
        return qualified(problem, outcome, self._vertices.evidence)

    def _facet(self, edge: Edge, points: dict[int, Point]) -> dict[str, Any]:
        steps = [float(each.scale.step) for each in self._problem.criteria]
        weights = np.divide(weights_of(edge), steps)
        weights = weights / np.abs(weights).sum() + 0.0
        value = float(weights @ points[min(points)].values)
        return {"weights": weights.tolist(), "value": value, "points": sorted(points)}

    def _ray(self, number: int, facets: list[frozenset[int]]) -> dict[str, Any]:
        """It starts at the corner that shares most facets with it."""
        beside = [n for facet in facets if number in facet for n in facet if n in self._points]
        start, ray = self._points[max(sorted(beside), key=beside.count)], self._rays[number]
        return {
            "start": list(start.values),
            "direction": (self._problem.costs @ ray).tolist(),
            "variables": self._problem.solution(ray).variables,
        }
