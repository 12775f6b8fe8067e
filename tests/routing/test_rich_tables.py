"""Tables of stops with clock times, depots and vehicles, and the builder that does the same."""

import datetime

import openpyxl
import pytest

import matheur
from matheur import RoutingPlan, VehicleType
from matheur.io.clock import window_of

PLACES = ["name,x (km),y (km),demand (kg)", "Yard,0,0,", "Café,30,0,4", "Mill,30,40,5"]
WINDOWS = [[420, 1080], [480, 720], [840, 990]]
FLEET = "Vehicle type,Count,Capacity (kg),Fixed cost (€),Cost per km\n"
FLEET += "van,2,5,40,0.5\ntruck,,9,€90,1.25\n"


def table(*columns, rows=PLACES):
    return "\n".join(",".join(map(str, x)) for x in zip(rows, *columns, strict=True)) + "\n"


@pytest.fixture
def read(tmp_path):
    def read(text, **options):
        (tmp_path / "stops.csv").write_text(text, encoding="utf-8")
        for name in options.keys() & {"matrix", "travel_times", "vehicle_types"}:
            (tmp_path / f"{name}.csv").write_text(options[name], encoding="utf-8")
            options[name] = tmp_path / f"{name}.csv"
        capacity = {} if "vehicle_types" in options else {"capacity": 9}
        problem = matheur.read(tmp_path / "stops.csv", **capacity | options)
        again = matheur.read(tmp_path / "stops.csv", **problem.options())
        assert again.fingerprint() == problem.fingerprint()
        return problem

    return read


@pytest.mark.parametrize(
    "columns",
    [
        [("From", "7:00", "08:00", "14:00"), ("To", "18:00", "12:00:00", "16:30")],
        [("Opens", "7 am", "8AM", "2 pm"), ("Closes", "6 p.m.", "noon", "4:30 PM")],
        [("Time window", "07:00-18:00", "8am \u2013 12pm", "2-4:30 pm")],
        [("Opening hours", "7-18", "8 to 12", "14h-16h30")],
        [("Zeitfenster", "7-18 Uhr", "0800-12:00", "14.00 bis 16.30 Uhr")],
        [("Delivery time", "7:00-18:00", "8:00 - 12:00", "14:00-16:30")],
        [("Earliest", 7, 8, 14), ("Latest", 18, 12, 16.5)],
        [("tw_start (min)", 420, 480, 840), ("tw_end (min)", 1080, 720, 990)],
        [("Ready time", 0.291667, 0.333333, 0.583333), ("Due time", 0.75, 0.5, 0.6875)],
        [
            ("Window start", *(f"2024-05-01 {x}" for x in ("07:00", "08:00", "14:00"))),
            ("Window end", *(f"2024-05-01T{x}:00" for x in ("18:00", "12:00", "16:30"))),
        ],
    ],
    ids=range(10),
)
def test_every_way_to_type_windows_gives_the_same_minutes(columns, read):
    problem = read(table(*columns, ("Service", "", 10, 15)), speed=40)
    assert problem.time_windows.tolist() == WINDOWS
    # Leaves at 11:15, is at the café at 12:00, waits 50 minutes at the mill, and is back at 15:30.
    assert problem.evaluate(RoutingPlan(((1, 2),))) == (120, 255)


@pytest.mark.parametrize(
    ("text", "window"),
    [
        ("11-2pm", (660, 840)),
        ("12-1 pm", (720, 780)),
        ("12am-12pm", (0, 720)),
        ("18:00-00:00", (1080, 1440)),
        ("22:00-26:00", (1320, 1560)),
        ("before 10:00", (None, 600)),
        ("after 2 pm", (840, None)),
        ("any", (None, None)),
    ],
)
def test_a_window_in_words(text, window):
    assert window_of(text) == window


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ([("Window", "", "8:00-10:00 / 14:00-16:00", "")], "line 3: .* several windows"),
        ([("Window", "", "9:00-5:00", "")], "line 3: the window closes before it opens"),
        ([("Window", "", "morning", "")], "line 3: 'Window' has 'morning'"),
        ([("Window", "", "10:00", "")], "line 3: .* Give both ends"),
        ([("From", "", "8.30", "")], "line 3: 'From' has '8.30'"),
        ([("From", "", "830", "")], "line 3: 'From' has '830'"),
        ([("To", "", "13 pm", "")], "no time of day"),
        ([("Due date", "", "2024-05-01", "")], "line 3: 'Due date' has"),
        ([("To", "", "2024-05-01 8:00", "2024-05-02 8:00")], "one day's stops"),
        ([("From", "", "8:00", ""), ("Start", "", "9:00", "")], "'Start' may hold time windows"),
        ([("Closed", "", "12:00-13:00", "")], "'Closed' may hold"),
        ([("Service (h)", "", "0:15", 0.5)], "line 3: service_time is '0:15'"),
        ([("Service", "", "15:00", "")], "line 3: service_time is '15:00'"),
    ],
    ids=range(13),
)
def test_a_time_that_we_could_misread_is_refused(columns, message, read):
    with pytest.raises(matheur.InputError, match=message):
        read(table(*columns), speed=40)


def test_clock_times_need_a_speed_or_travel_times(read):
    text = table(("Window", "", "8:00-9:00", ""), ("Service (min)", "", 10, 15))
    with pytest.raises(matheur.InputError, match=r"'Window'.* travel in km. Add --speed"):
        read(text)
    square = "{},Yard,Café,Mill\nYard,0,600,900\nCafé,630,0,60\nMill,90,30,0\n"
    minutes = [[0, 10, 15], [10.5, 0, 1], [1.5, 0.5, 0]]
    for option in ("travel_times", "matrix"):
        assert read(text, **{option: square.format("seconds")}).travel_times.tolist() == minutes
    assert read(text, matrix=square.format("metres"), speed=3.6).travel_times.tolist() == minutes
    names = ["Yard", "Café", "Mill"]
    pairs = [f"{a},{b},7,{minutes[i][j]}" for i, a in enumerate(names) for j, b in enumerate(names)]
    both = read(text, matrix="\n".join(["from,to,distance (km),duration (min)", *pairs]))
    assert (both.distances[0, 1], both.travel_times.tolist()) == (7, minutes)


def test_without_units_windows_are_in_the_unit_of_the_distances(read):
    rows = ["CUST NO.,XCOORD.,YCOORD.,DEMAND", "1,0,0,0", "2,3,4,5"]
    problem = read(table(("READY TIME", 0, 912), ("DUE DATE", 1236, 967), rows=rows))
    assert (problem.time_windows.tolist(), problem.travel_times) == ([[0, 1236], [912, 967]], None)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (table(rows=[*PLACES, "Depot North,5,5,0"]), {}),
        (table(rows=[*PLACES, "Yard 2,5,5,0"]), {}),
        (table(("Type", "hub", "shop", "shop", "depot"), rows=[*PLACES, "E,5,5,0"]), {}),
        (table(("Depot?", "yes", "no", "", "x"), rows=[*PLACES, "E,5,5,0"]), {}),
        (table(rows=[*PLACES, "E,5,5,0"]), {"depot": "Yard, E"}),
        (table(rows=[*PLACES, "E,5,5,0"]), {"vehicle_types": "capacity,depot\n9,e\n9,YARD"}),
    ],
    ids=range(6),
)
def test_a_second_depot_comes_before_the_customers(text, options, read):
    problem = read(text, **options)
    assert (problem.depots, problem.coordinates[1].tolist()) == (2, [5, 5])
    assert sorted(each.depot for each in problem.vehicle_types) == [0, 1]


def test_a_table_of_vehicles(read):
    problem = read(table(), vehicle_types=FLEET)
    van, truck = (
        VehicleType(5, 2, 40, 0.5, name="van"),
        VehicleType(9, None, 90, 1.25, name="truck"),
    )
    assert problem.vehicle_types == (van, truck)
    assert problem.units == {"distance": "km", "load": "kg", "cost": "€"}
    listed = read(table(), vehicle_types="Vehicle,Payload,Driver\nV1,5,Ann\nV2,5,Bo\n")
    assert listed.vehicle_types == (VehicleType(5, 2, name="V1 / V2"),)
    counted = read(table(), vehicle_types="Trucks,Capacity\n3,5\n")
    assert counted.vehicle_types == (VehicleType(5, 3),)
    with pytest.raises(matheur.InputError, match="may count the vehicles, or name them"):
        read(table(), vehicle_types="Number,Capacity\n1,5\n2,5\n3,9\n")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("(kg)", "(t)", "capacities go by t"),
        ("per km", "per mile", "go by miles"),
        ("Cost per km", "Cost per hour", "'Cost per hour' is not modelled"),
        ("Count", "Shift end", "'Shift end' is not modelled"),
        ("van,2,", "van,2.5,", "line 2: number is 2.5"),
        (",0.5", ",", "line 2: distance_cost is empty"),
        ("Vehicle type", "Depot", "line 2: there is no depot 'van'"),
    ],
)
def test_a_faulty_table_of_vehicles_is_refused(old, new, message, read):
    with pytest.raises(matheur.InputError, match=message):
        read(table(), vehicle_types=FLEET.replace(old, new))


def test_a_workbook_the_builder_and_csv_files_give_one_problem(read, tmp_path):
    book, time = openpyxl.Workbook(), datetime.time
    book.active.append([*PLACES[0].split(","), "From", "To", "Service"])
    book.active.append(["Yard", 0, 0, None, time(7), datetime.timedelta(hours=18)])
    book.active.append(["Café", 30, 0, 4, time(8), time(12), time(0, 10)])
    book.active.append(["Mill", 30, 40, 5, "2 pm", time(16, 30), time(0, 15)])
    for line in FLEET.splitlines():
        (book["Vehicles"] if "Vehicles" in book else book.create_sheet("Vehicles")).append(
            line.split(",")
        )
    book.save(tmp_path / "day.xlsx")
    builder = matheur.RoutingBuilder()
    builder.add_stop("Café", (30, 0), demand=4, window="08:00-12:00", service_time=10)
    builder.add_depot("Yard", (0, 0), window=(time(7), "6 pm"))
    builder.add_stop("Mill", (30, 40), demand=5, window=(840, "16:30"), service_time=15)
    builder.add_vehicles("van", capacity=5, number=2, fixed_cost=40, distance_cost=0.5)
    builder.add_vehicles("truck", capacity=9, fixed_cost=90, distance_cost=1.25, depot="Yard")
    text = table(("Slot", "7:00-18:00", "8:00-12:00", "14:00-16:30"), ("Service", 0, 10, 15))
    expected = read(text, vehicle_types=FLEET, speed=40).fingerprint()
    assert matheur.read(tmp_path / "day.xlsx", speed=40).fingerprint() == expected
    assert builder.build(speed=40).fingerprint() == expected
    with pytest.raises(matheur.InputError, match="need a speed"):
        builder.build()
