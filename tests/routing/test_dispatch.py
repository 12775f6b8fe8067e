"""What a dispatcher takes away from a plan."""

import csv
import json

import matheur
from matheur import RoutingPlan

PLAN = RoutingPlan(((2, 3), (4,)), vehicle_types=(0, 1))


def day():
    builder = matheur.RoutingBuilder()
    builder.add_depot("Yard", (0, 0), window="7:00-18:00")
    builder.add_depot("Hub", (100, 0))
    builder.add_stop("Café", (30, 0), demand=4, window="8:00-12:00", service_time=10)
    builder.add_stop("Mill", (30, 40), demand=5, window="after 2 pm", service_time=15)
    builder.add_stop("=Inn", (100, 20), demand=1, window="9-10")
    builder.add_vehicles("van", capacity=9, fixed_cost=40, distance_cost=0.5, depot="Yard")
    builder.add_vehicles("bike", capacity=1, number=1, depot="Hub")
    return builder.build(speed=40, units={"distance": "km", "cost": "€"})


def test_a_plan_has_one_row_a_stop_and_a_timeline(tmp_path):
    view = matheur.write_plan(day(), PLAN, tmp_path)
    stops = (tmp_path / "stops.csv").read_text(encoding="utf-8-sig").splitlines()
    assert stops == [
        "vehicle,vehicle type,order,stop,arrival,waiting (min),departure,earliest,latest,leg (km),"
        "demand,load,x,y",
        "1,van,1,Café,12:00,0,12:10,08:00,12:00,30,4,5,30,0",
        "1,van,2,Mill,13:10,50,14:15,14:00,,40,5,0,30,40",
        "2,bike,1,'=Inn,09:00,0,09:00,09:00,10:00,20,1,0,100,20",
    ]
    van = [1, "van", "Yard", "11:15", "15:30", 100, 9, 120, 255, "Café, Mill"]
    assert (view.tables["routes"][1], view.route_depots, view.scale_bar) == (
        van,
        [0, 1],
        (20, "20 km"),
    )
    mill = [(x.group, x.label) for x in view.timeline.bars if x.row == "route 1: Mill"]
    assert mill == [
        ("driving", "12:10 to 13:10"),
        ("waiting", "13:10 to 14:00"),
        ("service", "14:00 to 14:15"),
    ]
    assert (tmp_path / "timeline.png").stat().st_size


def test_geojson_has_longitude_first_and_closed_routes():
    places = [(48.1, 11.3), (48.2, 11.4)]
    problem = matheur.RoutingProblem.from_coordinates(places, [0, 1], 1, geographic=True)
    features = problem.route_map(RoutingPlan(((1,),))).geojson["features"]
    assert [each["geometry"] for each in json.loads(json.dumps(features))] == [
        {"type": "LineString", "coordinates": [[11.3, 48.1], [11.4, 48.2], [11.3, 48.1]]},
        {"type": "Point", "coordinates": [11.3, 48.1]},
        {"type": "Point", "coordinates": [11.4, 48.2]},
    ]


def test_a_front_shows_units_vehicles_and_readable_names(cli, tmp_path):
    text = "name,x (km),y (km),demand\nYard,0,0,0\nCafé,3,0,4\nMill,3,4,5\n"
    (tmp_path / "stops.csv").write_text(text, encoding="utf-8")
    flags = "--capacity", 9, "--method", "heuristic", "--evaluations", 5000, "-o", "front.csv"
    header, *rows = map(str.split, cli("solve", "stops.csv", *flags).out.splitlines()[:3])
    assert header == ["#", "cost", "[km]", "longest_route", "[km]", "proven", "vehicles"]
    assert [(row[1], row[-1]) for row in rows] == [("12", "1"), ("16", "2")]
    with (tmp_path / "front.csv").open(encoding="utf-8-sig") as stream:
        assert "Café" in next(csv.DictReader(stream))["solution"]
