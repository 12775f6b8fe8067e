"""Branch-and-cut on the two-index model (Reiter, 2010, section 4.3), for a length bound D.

x[e] counts the uses of edge e: up to 2 at the depot, and else 0 or 1.

    minimise    sum of distance[e] x[e]
    subject to  x(edges at i) = 2 for each customer i, and 2 x the routes at the depot
                x(edges inside S) <= |S| - vehicles(S) for each set S of customers
                no route is longer than D

vehicles(S) is what the load of S needs, or what D needs if that is more. SCIP starts from the
degree constraints. A constraint handler adds the others, and the cuts of `matheur.cuts`.
"""

import math
from collections.abc import Collection
from typing import Any

import numpy as np
import pyscipopt
from pyscipopt import SCIP_PARAMSETTING, SCIP_RESULT

from matheur.core.arrays import Floats
from matheur.core.errors import BudgetSpentError, SolverError
from matheur.core.method import Run
from matheur.cuts.clusters import merges
from matheur.cuts.inequality import MIN_VIOLATION, Inequality
from matheur.cuts.integral import read_flow
from matheur.cuts.network import Network, usable_arcs
from matheur.cuts.separator import Separator
from matheur.exact.zone import Zone
from matheur.models.routing.bounds import MAX_CUT_COST, length_bound
from matheur.models.routing.data import RoutingPlan
from matheur.solvers.scip_session import ScipSession

_CARRIED_CUTS = 300
_SETTINGS = {
    "presolving/maxrestarts": 0,
    "estimation/restarts/restartpolicy": "n",
    "misc/usesymmetry": 0,
    "conflict/enable": False,
    "separating/maxstallroundsroot": 20,
    "separating/maxstallrounds": 2,
    # Separation is the costly part of a node, so more strong branching for fewer nodes pays.
    "branching/relpscost/minreliable": 4,
    "branching/relpscost/maxreliable": 10,
    "branching/relpscost/maxlookahead": 20,
    "branching/relpscost/sbiterquot": 2.0,
    "limits/memory": 3000,
}


class TwoIndexEngine:
    """Builds one SCIP model a zone. The cuts that bound the root go on to the next."""

    def __init__(self, network: Network, families: Collection[str]) -> None:
        self._network, self._families = network, families
        self._separator: Separator | None = None
        self._carried: list[Inequality] = []

    def minimise(self, zone: Zone, run: Run) -> None:
        network, bound = self._network, length_bound(self._network, zone.bound)
        if zone.limit > MAX_CUT_COST:
            raise SolverError("costs are too large for branch-and-cut. Lower the precision")
        if self._separator is None:
            self._separator = Separator(network, self._families, run.rng, run.budget)
        session = ScipSession()
        self._carried = [cut for cut in self._carried if cut.bound >= bound]
        edges = _Edges(session.model, network, bound, run)
        handler = _Handler(session, edges, self._separator, self._carried, zone, run)
        _install(session.model, handler, zone)
        try:
            session.optimise(run.budget)
            handler.offer_solutions()
            zone.close()
        except BudgetSpentError:
            handler.offer_solutions()
            raise
        finally:
            self._carried = handler.binding_cuts[:_CARRIED_CUTS]
            session.model.free()


class _Edges:
    """The variables and degree constraints of the edges that the length bound leaves."""

    def __init__(self, model: Any, network: Network, bound: int, run: Run) -> None:
        self.network, self.bound = network, bound
        nodes = len(network.demand)
        self.tails, self.heads = np.nonzero(np.triu(usable_arcs(network, bound)))
        self.index = np.full((nodes, nodes), -1)
        self.index[self.tails, self.heads] = np.arange(len(self.tails))
        self.variables = []
        at_node: list[list[Any]] = [[] for _ in range(nodes)]
        for tail, head in zip(self.tails.tolist(), self.heads.tolist(), strict=True):
            run.budget.check()
            cost = int(network.distance[tail, head])
            is_round_trip = tail == 0 and 2 * cost + network.service[head] <= bound
            self.variables.append(model.addVar(vtype="I", ub=2 if is_round_trip else 1, obj=cost))
            at_node[tail].append(self.variables[-1])
            at_node[head].append(self.variables[-1])
        # The numbers of routes and of entries into clusters are variables, for SCIP to branch on.
        routes = model.addVar(vtype="I", lb=network.min_routes, ub=network.max_routes)
        model.addCons(pyscipopt.quicksum(at_node[0]) == 2 * routes)
        for incident in at_node[1:]:
            model.addCons(pyscipopt.quicksum(incident) == 2)
        for one, other in merges(network):
            if (cluster := one | other).sum() > 2:
                inside = np.flatnonzero(cluster[self.tails] & cluster[self.heads])
                entries = model.addVar(vtype="I", lb=1, ub=int(cluster.sum()))
                edges = pyscipopt.quicksum(self.variables[index] for index in inside)
                model.addCons(edges + entries == int(cluster.sum()))

    def flow(self, values: list[float]) -> Floats:
        flow = np.zeros(self.index.shape)
        flow[self.tails, self.heads] = flow[self.heads, self.tails] = values
        return flow


def _install(model: Any, handler: "_Handler", zone: Zone) -> None:
    model.setPresolve(SCIP_PARAMSETTING.OFF)
    model.setHeuristics(SCIP_PARAMSETTING.OFF)
    model.setSeparating(SCIP_PARAMSETTING.OFF)
    model.setParams(_SETTINGS)
    model.includeConshdlr(
        handler,
        "routes",
        "capacity and length of routes",
        sepapriority=1,
        enfopriority=-1,  # after integrality, so that enforcement sees whole numbers only
        chckpriority=-1,
        sepafreq=1,
    )
    model.addPyCons(model.createCons(handler, "routes"))
    model.setObjIntegral()
    # Half a unit of room, so that no tolerance cuts off a plan that costs exactly the limit.
    model.setObjlimit(zone.limit + 0.5)


class _Handler(pyscipopt.Conshdlr):  # type: ignore[misc]
    def __init__(
        self,
        session: ScipSession,
        edges: _Edges,
        separator: Separator,
        carried: list[Inequality],
        zone: Zone,
        run: Run,
    ) -> None:
        self._session, self._edges, self._separator = session, edges, separator
        self._zone, self._run = zone, run
        self._waiting = list(carried)
        self._root_cuts: list[Inequality] = []
        self._transformed: list[Any] = []
        self.binding_cuts = list(carried)

    def offer_solutions(self) -> None:
        for solution in self.model.getSols():
            if (plan := self._plan(solution)) is not None:
                self._zone.offer(plan)
            elif not self._session.is_spoilt:
                raise SolverError("SCIP accepted a plan that is not feasible")

    def conslock(self, constraint: Any, locktype: int, positive: int, negative: int) -> None:
        # Rounding any edge either way can break a cut that SCIP has not seen yet.
        is_original = constraint is not None and constraint.isOriginal()
        for variable in self._edges.variables:
            locked = variable if is_original else self.model.getTransformedVar(variable)
            self.model.addVarLocksType(locked, locktype, positive + negative, positive + negative)

    def consinitsol(self, _: object) -> None:
        self._transformed = [self.model.getTransformedVar(each) for each in self._edges.variables]

    def conscheck(self, _: object, solution: Any, *__: object) -> dict[str, int]:
        is_feasible = self._session.guarded(lambda: self._plan(solution) is not None, False)
        return {"result": SCIP_RESULT.FEASIBLE if is_feasible else SCIP_RESULT.INFEASIBLE}

    def consenfolp(self, *_: object) -> dict[str, int]:
        return {"result": self._session.guarded(self._enforce, SCIP_RESULT.CUTOFF)}

    def consenfops(self, *_: object) -> dict[str, int]:
        return {"result": SCIP_RESULT.SOLVELP}

    def conssepalp(self, *_: object) -> dict[str, int]:
        return {"result": self._session.guarded(self._separate, SCIP_RESULT.DIDNOTRUN)}

    def _plan(self, solution: Any) -> RoutingPlan | None:
        edges = self._edges
        flow = edges.flow([self.model.getSolVal(solution, each) for each in edges.variables])
        decoded = read_flow(edges.network, flow, edges.bound)
        return None if decoded is None or decoded.cuts else RoutingPlan(decoded.routes)

    def _lp_flow(self) -> Floats:
        self._run.budget.check()
        return self._edges.flow([variable.getLPSol() for variable in self._transformed])

    def _enforce(self) -> int:
        decoded = read_flow(self._edges.network, self._lp_flow(), self._edges.bound)
        if decoded is None:
            raise SolverError("SCIP took a flow for integral that breaks a degree constraint")
        if decoded.cuts:
            return self._add(decoded.cuts, is_forced=True)
        self._zone.offer(RoutingPlan(decoded.routes))
        return int(SCIP_RESULT.FEASIBLE)

    def _separate(self) -> int:
        flow = self._lp_flow()
        if not self.model.isInfinity(abs(lower := self.model.getDualbound())):
            self._zone.raise_lower(math.ceil(lower - 0.5))
        cuts, self._waiting = self._waiting, []
        cuts = cuts or self._separator.separate(flow, self._edges.bound)
        if self.model.getDepth() == 0:
            self._root_cuts += cuts
            near = (
                cut for cut in reversed(self._root_cuts) if cut.violation(flow) > -MIN_VIOLATION
            )
            self.binding_cuts = list(near)
        return self._add(cuts, is_forced=False) if cuts else int(SCIP_RESULT.DIDNOTFIND)

    def _add(self, cuts: list[Inequality], is_forced: bool) -> int:
        model = self.model
        for cut in cuts:
            row = model.createEmptyRowUnspec(lhs=None, rhs=cut.upper, local=False, removable=True)
            model.cacheRowExtensions(row)
            places = self._edges.index[cut.tails, cut.heads]
            for place, coefficient in zip(places.tolist(), cut.coefficients.tolist(), strict=True):
                if place >= 0:
                    model.addVarToRow(row, self._transformed[place], coefficient)
            model.flushRowExtensions(row)
            is_infeasible = model.addCut(row, forcecut=is_forced)
            model.addPoolCut(row)
            model.releaseRow(row)
            if is_infeasible:
                return int(SCIP_RESULT.CUTOFF)
        return int(SCIP_RESULT.SEPARATED)
