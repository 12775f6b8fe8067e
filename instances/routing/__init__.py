"""Routing files, and the problem's entry in the registry."""

from matheur.core.kind import Option, ProblemKind
from matheur.instances.input import TABLE_SUFFIXES

# Of any number in a file. Squares and sums of such numbers cannot overflow.
MAX_NUMBER = 1e15

KIND = ProblemKind(
    name="routing",
    summary="vehicle routing, cost against the longest route, the vehicles and more",
    problem_type="matheur.models.routing.problem:RoutingProblem",
    read="matheur.instances.routing.files:read_routing",
    suffixes=(".vrp", *TABLE_SUFFIXES),
    recognise="matheur.instances.routing.files:is_routing",
    options=(
        Option("vehicles", int, "The number of routes, instead of the file's.", "K"),
        Option("fleet", str, "Whether all vehicles must be used.", "exact|at-most|free"),
        Option("precision", int, "Decimals to keep in distances.", "DIGITS"),
        Option("metric_closure", bool, "Replace rounded distances by shortest paths."),
        Option("capacity", float, "What a vehicle holds. A table of stops needs it.", "LOAD"),
        Option("length_limit", float, "The longest route allowed.", "LENGTH"),
        Option("matrix", str, "A table of the distances between the stops.", "FILE"),
        Option("depot", str, "The stops where routes begin, if not the first.", "NAME,..."),
        Option("travel_times", str, "A table of the travel times between the stops.", "FILE"),
        Option("vehicle_types", str, "A table of the vehicles, in place of --capacity.", "FILE"),
        Option(
            "objectives",
            str,
            "cost, then any of longest_route (the default), makespan, "
            "vehicles, max_load and max_stops.",
            "LIST",
        ),
        Option("rounding", str, "How distances and travel times are rounded.", "nearest|down"),
        Option("speed", float, "Distance per unit of time. In a table of stops, per hour.", "V"),
        Option("customers", int, "Keep only the first customers of a benchmark file.", "N"),
    ),
    generate="matheur.instances.routing.generator:generate_routing",
    write="matheur.instances.routing.files:write_routing",
    generator_options=(
        Option("customers", int, "The number of customers (default 20).", "N"),
        Option("vehicles", int, "The number of routes (default: one for five customers).", "K"),
        Option("clusters", int, "Groups to gather the customers in (default: none).", "N"),
    ),
    example="routing.vrp",
    methods={
        "anytime": "matheur.models.routing.anytime:Anytime",
        "heuristic": "matheur.models.routing.heuristic:RoutingHeuristic",
        "branch-and-price": "matheur.models.routing.methods:BranchAndPrice",
        "branch-and-cut": "matheur.models.routing.methods:BranchAndCut",
    },
    method_options=(
        Option("cutoff", float, "End the front at this factor of the least cost.", "FACTOR"),
        Option("incumbents", str, "The heuristic of an exact method.", "anneal|ga|nsga2|none"),
    ),
)
