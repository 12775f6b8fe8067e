"""The heuristics that feed the exact engines. Some are imported only when asked for."""

import math
from collections.abc import Iterable
from dataclasses import replace
from functools import partial

from numpy.random import Generator

from matheur.core.budget import Budget
from matheur.cuts.network import Network
from matheur.exact.incumbents import FrontFirst, IncumbentRequest, IncumbentSource
from matheur.models.routing.data import RoutingPlan
from matheur.models.routing.problem import RoutingProblem
from matheur.models.routing.search.annealer import Annealer
from matheur.models.routing.search.parallel import ParallelSearch
from matheur.models.tours.routes import routes_in, tour_of

_FRONT_ITERATIONS_PER_PAIR = 50
_ZONE_ITERATIONS_PER_CUSTOMER = 250
# An iteration of PyVRP is a whole descent, so it takes far fewer.
_PYVRP_FRONT_PER_PAIR, _PYVRP_ZONE_PER_PAIR = 0.3, 0.04


def source_named(name: str, cutoff: float | None, effort: int) -> IncumbentSource | None:
    """`ga`, `nsga2` and `none` are the thesis's EPSS, EPSN and EPS.

    `anneal` is PyVRP's search unless the problem is plain, where `effort` scales its first search.
    """
    if name == "nsga2":
        from matheur.heuristics.nsga2 import NSGA2

        return FrontFirst(NSGA2(generations=100, mutation=0.1, elitism=0.5, affinity=0))
    if name == "anneal":
        return partial(_anneal, cutoff=cutoff, effort=effort)
    return _evolve if name == "ga" else None


def annealed(
    network: Network, bound: int, start: RoutingPlan | None, budget: Budget, rng: Generator
) -> list[RoutingPlan]:
    """The nondominated plans of one annealing run."""
    tour = None if start is None else tour_of(start.routes, len(network.demand) - 1)
    tours = Annealer(network).run(bound, tour, budget, rng).tours
    return [RoutingPlan(routes_in(each)) for each in tours]


def _anneal(request: IncumbentRequest, cutoff: float | None, effort: int) -> Iterable[RoutingPlan]:
    assert isinstance(request.problem, RoutingProblem)
    if request.problem._features:
        return _iterate(request.problem, request, cutoff)
    (problem, bound), run = _routing_terms(request), request.run
    if request.bounds is not None:
        budget = run.budget.part(evaluations=_ZONE_ITERATIONS_PER_CUSTOMER * problem.num_customers)
        return annealed(problem._network, bound, request.start, budget, run.rng)
    # The workers are starting meanwhile, and the engine is better at putting routes together.
    parallel = ParallelSearch(problem, cutoff, replace(run, workers=1))
    pairs = effort * problem.num_customers * min(problem.num_customers, 100)
    parallel.search(run.budget.portion(1, _FRONT_ITERATIONS_PER_PAIR * pairs), recombines=False)
    return [RoutingPlan(routes_in(entry.solution)) for entry in parallel.archive.entries]


def _iterate(
    problem: RoutingProblem, request: IncumbentRequest, cutoff: float | None
) -> Iterable[RoutingPlan]:
    from matheur.models.routing.search.rich import RichSearch

    run, pairs = request.run, problem.num_customers * min(problem.num_customers, 100)
    search = RichSearch(problem, cutoff, replace(run, workers=1))
    if request.bounds is None:
        search.search(run.budget.portion(1, _PYVRP_FRONT_PER_PAIR * pairs), recombines=False)
    else:
        triples = zip(problem.objective_names, problem._scales, request.bounds, strict=True)
        bounds = {name: scale.level(limit) for name, scale, limit in triples if limit is not None}
        search.improve(bounds, request.start, run.budget.portion(1, _PYVRP_ZONE_PER_PAIR * pairs))
    return [point.solution for point in search.archive.points(is_cut_off=False)]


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
