"""Files with windows, depots and vehicle types."""

import os
import re
from pathlib import Path

import pytest

import matheur
from matheur import RoutingPlan, RoutingProblem, VehicleType
from matheur.models.routing.obstacles import obstacle
from tests.routing.tiny_rich import exhaustive_plans, rich_problem

RICH = Path(os.environ.get("MATHEUR_DATA", "missing"), "rich")
needs_data = pytest.mark.skipif(not RICH.exists(), reason="needs MATHEUR_DATA")

SOLOMON = """\
T3

VEHICLE
NUMBER     CAPACITY
  2         20

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0    100      0
    1      3      4     10     20     30      5
    2      2      2      7      0     10      5
    3      0      9      6     50     60      5
"""
CORDEAU = """\
2 1 2 2
50 10
50 12
1 1 0 2 4 1 2 1 2
2 9 1 3 5 1 2 1 2
3 0 0 0 0 0 0
4 10 0 0 0 0 0
"""
GOLDEN = """\
//a comment
2 2 999999.0 0.0 1 1
2 10 20.0 1.0
1 30 35.0 1.1
0 0
3 4 7
6 8 20
"""
PYVRP = """\
NAME: mixed
TYPE: MDVRPTW
DIMENSION: 4
VEHICLES: 3
VEHICLES_MAX_DURATION: 90
EDGE_WEIGHT_TYPE: EUC_2D
NODE_COORD_SECTION
1 0 0
2 10 0
3 3 4
4 10 2
DEMAND_SECTION
1 0
2 0
3 5
4 6
TIME_WINDOW_SECTION
1 0 100
2 5 100
3 10 20
4 0 50
CAPACITY_SECTION
1 5
2 9
3 5
VEHICLES_DEPOT_SECTION
1 1
2 2
3 1
DEPOT_SECTION
1
2
EOF
"""


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "given.txt").write_text(text)
        return matheur.read(tmp_path / "given.txt", **options)

    return read


def test_solomons_distances_are_cut_off_after_one_decimal(read):
    problem = read(SOLOMON)
    assert (problem.name, problem.vehicles, problem.fleet, problem.capacity) == (
        "T3",
        2,
        "at-most",
        20,
    )
    assert problem.distances[3].tolist() == [9, 5.8, 7.2, 0]
    assert problem.evaluate(RoutingPlan(((2, 1), (3,)))) == (28, 23)
    assert read(SOLOMON, rounding="nearest").distances[3, 2] == 7.3
    cut = read(SOLOMON, customers=2)
    assert cut.time_windows.tolist() == [[0, 100], [20, 30], [0, 10]]
    assert read(SOLOMON, **cut.options()).fingerprint() == cut.fingerprint()


def test_cordeaus_depots_come_first_and_nodes_keep_their_numbers(read):
    problem = read(CORDEAU)
    assert problem.names == ("depot 3", "depot 4", "1", "2")
    assert problem.vehicle_types == (VehicleType(10, 1), VehicleType(12, 1, depot=1))
    assert problem.length_limit == 50
    assert problem.evaluate(RoutingPlan(((2,), (3,)), vehicle_types=(0, 1))) == (4.8284, 5.8284)
    timed = re.sub(r"(?m)^(\d \d+ \d \d \d .*)$", r"\1 5 70", CORDEAU).replace("2", "6", 1)
    assert read(timed).time_windows.tolist() == [[5, 70]] * 4


def test_goldens_vehicles_have_fixed_and_running_costs(read):
    assert read(GOLDEN).evaluate(RoutingPlan(((1,), (2,)), vehicle_types=(0, 1))) == (87, 20)


def test_like_vehicles_are_one_type_and_a_sol_file_numbers_them(read, tmp_path):
    problem = read(PYVRP)
    assert problem.vehicle_types == (VehicleType(5, 2), VehicleType(9, 1, depot=1))
    (path := tmp_path / "plan.sol").write_text("Route #1:\nRoute #2: 3\nRoute #3: 2\n")
    plan = matheur.read_sol(path, problem)
    assert problem.evaluate(plan) == (14, 10)
    matheur.write_sol(problem, plan, path)
    assert path.read_text().startswith("Route #1: 2\nRoute #2: 3\n")


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (SOLOMON, "20     30", "40     30", "line 11: the window opens at 40"),
        (
            SOLOMON,
            "    2      2      2      7      0     10      5\n",
            "",
            "line 12: node 2 should",
        ),
        (SOLOMON, "60      5", "60", "line 13: a customer has 6 values"),
        (SOLOMON, "READY TIME  DUE DATE", "DUE DATE  READY TIME", "line 8: these are not"),
        (SOLOMON, "  2         20\n", "", "Add --capacity"),
        (CORDEAU, "50 12", "60 12", "line 3: depots with different durations"),
        (CORDEAU, "5 1 2 1 2", "5 1 1 2", "line 5: only one visit from any depot"),
        (CORDEAU, "4 10 0 0 0 0 0\n", "", "ends before node 4"),
        (GOLDEN, "6 8 20\n", "6 8 20\n1 1 1\n", "line 8: this follows the last"),
        (PYVRP, "3 10 20", "3 30 20", "line 20: the window is 30 to 20"),
        (PYVRP, "2 2\n3 1", "2 3\n3 1", "line 28: node 3 is no depot"),
        (PYVRP, "2 9\n3 5", "2 9", "CAPACITY_SECTION lacks vehicle 3"),
        (PYVRP, "VEHICLES_DEPOT_SECTION\n1 1\n2 2\n3 1\n", "", "Add a VEHICLES_DEPOT_SECTION"),
        (PYVRP, "VEHICLES_MAX_DURATION", "DISTANCE", "line 5: DISTANCE may or may not"),
        (PYVRP, "MAX_DURATION", "MAX_DISTANCE", "line 5: limits on the distance alone"),
        (PYVRP, "EOF", "RELEASE_TIME_SECTION\n1 0", "release times"),
    ],
    ids=range(16),
)
def test_a_faulty_file_is_refused_with_place_and_cause(read, text, old, new, message):
    with pytest.raises(matheur.InputError, match=f"given.txt.*{message}"):
        read(text.replace(old, new))


def test_a_written_problem_reads_back(tmp_path):
    for seed in range(64):
        problem, path = rich_problem(seed), tmp_path / "written.vrp"
        if problem._has_own_types and problem.vehicles:
            with pytest.raises(matheur.InputError, match="read it with --vehicles"):
                matheur.write(problem, path)
            continue
        matheur.write(problem, path)
        assert matheur.read(path, **problem.options()).fingerprint() == problem.fingerprint()


@needs_data
def test_published_plans_have_their_published_costs():
    plans = [x for x in sorted(RICH.glob("*/*.sol")) if "_10_" not in x.name]
    for path in plans:
        is_fleet = path.parent.name == "hfvrp-x"  # whose costs are scaled by 100
        options = {"precision": 4} if is_fleet else {"precision": 1, "rounding": "down"}
        problem = matheur.read(path.with_suffix(".vrp"), **options)
        cost = problem.evaluate(matheur.read_sol(path, problem))[0]
        published = float(re.search(r"Cost:? (\S+)", path.read_text())[1])
        if published > 1e8:  # stated in thousandths of the scaled costs
            published /= 100_000
        assert cost == (pytest.approx(100 * published, abs=1) if is_fleet else published), path
    assert len(plans) == 73


def test_an_obstacle_is_named_only_where_there_is_no_plan():
    problems = [rich_problem(seed, ("cost", "vehicles"), customers=4) for seed in range(500)]
    blocked = [each for each in problems if obstacle(each)]
    assert len(blocked) > 50
    assert not any(map(exhaustive_plans, blocked))


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        (
            {"time_windows": [(0, 99), (0, 99), (0, 1)]},
            "'B' .* arrives at 2 at best, .* closes at 1",
        ),
        ({"time_windows": [(0, 99), (5, 99), (0, 2)]}, "'B' .* arrives at 6 at best"),
        ({"time_windows": [(0, 9), (0, 99), (8, 99)]}, "'B' .* back at 'Yard' by 9"),
        ({"speed": 1, "length_limit": 3}, "'B' .* at least 4 long"),
        ({"time_windows": [(0, 4), (0, 99), (0, 2)]}, None),  # by way of A, both ways
    ],
)
def test_a_stop_that_cannot_be_served_is_named(options, reason):
    roads = [[0, 1, 50], [1, 0, 1], [50, 1, 0]]
    found = obstacle(RoutingProblem(roads, [0, 1, 1], 5, names=["Yard", "A", "B"], **options))
    assert re.search(reason, found) if reason else found is None
