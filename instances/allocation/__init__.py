"""Allocation files, and the problem's entry in the registry."""

from matheur.core.kind import Option, ProblemKind

KIND = ProblemKind(
    name="allocation",
    summary="skill-based staffing of tasks, cost against duration",
    problem_type="matheur.models.allocation.problem:AllocationProblem",
    read="matheur.instances.allocation.files:read_allocation",
    recognise="matheur.instances.allocation.files:is_allocation",
    options=(Option("sum_of_times", bool, "Sum all tasks' queueing and processing times."),),
    generate="matheur.instances.allocation.generator:generate_allocation",
    write="matheur.instances.input.documents:write_document",
    generator_options=(
        Option("projects", int, "The number of projects (default 2).", "N"),
        Option("tasks", int, "The number of tasks in a project (default 4).", "N"),
        Option("employees", int, "The number of employees (default 6).", "N"),
        Option("skills", int, "The number of skills (default 10).", "N"),
        Option("shape", str, "The precedences in a project (default chain).", "chain|branching"),
    ),
    example="allocation.json",
    methods={
        "enumerate": "matheur.models.allocation.enumeration:EnumerateTeams",
        "anneal": "matheur.models.allocation.annealing:AnnealTeams",
    },
)
