"""The heuristics that feed the exact engines. The genetic ones are imported when asked for."""

import math
from collections.abc import Iterable
from functools import partial

from matheur.exact.incumbents import FrontFirst, IncumbentRequest, IncumbentSource
from matheur.models.routing.annealer import Annealer
from matheur.models.routing.problem import RoutingPlan, RoutingProblem

_FRONT_ITERATIONS_PER_CUSTOMER = 200
_ZONE_ITERATIONS_PER_CUSTOMER = 250


def source_named(name: str, cutoff: float | None) -> IncumbentSource | None:
    """`ga`, `nsga2` and `none` are the thesis's EPSS, EPSN and EPS."""
    if name == "nsga2":
        from matheur.heuristics.nsga2 import NSGA2

        return FrontFirst(NSGA2(generations=100, mutation=0.1, elitism=0.5, affinity=0))
    if name == "anneal":
        return partial(_anneal, cutoff=cutoff)
    return _evolve if name == "ga" else None


def _anneal(request: IncumbentRequest, cutoff: float | None) -> Iterable[RoutingPlan]:
    problem, bound = _routing_terms(request)
    annealer, budget = Annealer(problem._network, request.run.rng), request.run.budget
    if request.bounds is None:
        annealer.sweep(_FRONT_ITERATIONS_PER_CUSTOMER * problem.num_customers, budget, cutoff)
    else:
        iterations = _ZONE_ITERATIONS_PER_CUSTOMER * problem.num_customers
        annealer.search(bound, iterations, budget, request.start and request.start.routes)
    return annealer.take_new_plans()


def _evolve(request: IncumbentRequest) -> Iterable[RoutingPlan]:
    from matheur.heuristics.ga import GeneticAlgorithm
    from matheur.heuristics.search import Search
    from matheur.models.routing.encoding import GiantTours

    if request.bounds is None:
        return ()
    problem, bound = _routing_terms(request)
    search = Search(problem, request.run, GiantTours(problem._network, problem._scale, bound))
    limit = request.bounds[1]
    GeneticAlgorithm().minimise(search, math.inf if limit is None else limit)
    return [point.solution for point in search.outcome().points]


def _routing_terms(request: IncumbentRequest) -> tuple[RoutingProblem, int]:
    problem = request.problem
    assert isinstance(problem, RoutingProblem)
    limit = None if request.bounds is None else request.bounds[1]
    longest = problem._network.max_length
    return problem, longest if limit is None else min(problem._scale.level(limit), longest)
