"""Routing files, and the problem's entry in the registry."""

from matheur.core.kind import Option, ProblemKind

KIND = ProblemKind(
    name="routing",
    summary="capacitated vehicle routing, total cost against the longest route",
    problem_type="matheur.models.routing.problem:RoutingProblem",
    read="matheur.instances.routing.vrp:read_vrp",
    suffixes=(".vrp",),
    recognise="matheur.instances.routing.tsplib:is_tsplib",
    options=(
        Option("vehicles", int, "The number of routes, instead of the file's.", "K"),
        Option("fleet", str, "Whether all vehicles must be used.", "exact|at-most|free"),
        Option("precision", int, "Decimals to keep in distances (default 0).", "DIGITS"),
        Option("metric_closure", bool, "Replace rounded distances by shortest paths."),
    ),
    generate="matheur.instances.routing.generator:generate_routing",
    write="matheur.instances.routing.writer:write_vrp",
    generator_options=(
        Option("customers", int, "The number of customers (default 20).", "N"),
        Option("vehicles", int, "The number of routes (default: one for five customers).", "K"),
        Option("clusters", int, "Groups to gather the customers in (default: none).", "N"),
    ),
    example="routing.vrp",
    methods={
        "branch-and-price": "matheur.models.routing.methods:BranchAndPrice",
        "branch-and-cut": "matheur.models.routing.methods:BranchAndCut",
    },
    method_options=(
        Option("cutoff", float, "End the front at this factor of the least cost.", "FACTOR"),
        Option("incumbents", str, "The heuristic of an exact method.", "anneal|ga|nsga2|none"),
    ),
)
