"""Inspection files, and the problem's entry in the registry."""

from matheur.core.kind import Option, ProblemKind

KIND = ProblemKind(
    name="inspection",
    summary="coding, inspection and test of software, defects against duration and cost",
    problem_type="matheur.models.inspection.problem:InspectionProblem",
    read="matheur.instances.inspection.files:read_inspection",
    recognise="matheur.instances.inspection.files:is_inspection",
    options=(Option("free_test_times", bool, "Let each plan choose how long to test."),),
    generate="matheur.instances.inspection.generator:generate_inspection",
    write="matheur.instances.input.documents:write_document",
    generator_options=(
        Option("items", int, "The number of source code items (default 100).", "N"),
        Option("people", int, "The number of people (default 20).", "N"),
    ),
    example="inspection.json",
    methods={
        "load-annealing": "matheur.models.inspection.annealing:LoadAnnealing",
        "moea": "matheur.models.inspection.published:InspectionMOEA",
    },
    method_options=(
        Option("scheduling", str, "How moea schedules (default mixed).", "priority|fcfs|mixed"),
    ),
)
