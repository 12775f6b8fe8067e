"""Export of one solution as CSV tables and charts."""

import json
import re
from pathlib import Path
from typing import Any

from matheur.core.errors import InputError
from matheur.core.maps import RouteMap
from matheur.core.problem import Problem
from matheur.core.schedule import Schedule
from matheur.io.files import PathLike, check_writable, csv_text, make_folder, write_atomically
from matheur.report.figures import save_figure
from matheur.report.gantt import gantt_chart, load_chart
from matheur.report.routes import route_chart
from matheur.report.views import view_of


def write_plan(problem: Problem, solution: Any, folder: PathLike) -> Schedule | RouteMap:
    """Write a plan into a folder: CSV tables, and `gantt.png` and `load.png` or `routes.png`.

    Routes also get `timeline.png` if they have times, and `routes.geojson` if they have places.
    """
    view = view_of(problem, solution)
    if view is None:
        cure = "See its solutions with `matheur report`."
        raise InputError(f"the {problem.kind} problem has no schedule and no routes. {cure}")
    make_folder(folder)
    tables = {re.sub(r"[^\w-]+", "_", x) + ".csv": rows for x, rows in view.tables.items()}
    charts = ["routes.png"] if isinstance(view, RouteMap) else ["gantt.png", "load.png"]
    if isinstance(view, RouteMap):
        charts += ["timeline.png"] * bool(view.timeline) + ["routes.geojson"] * bool(view.geojson)
    for name in (*tables, *charts):
        check_writable(Path(folder, name))
    for name, rows in tables.items():
        write_atomically(Path(folder, name), csv_text(rows))
    if isinstance(view, RouteMap):
        save_figure(route_chart(view), Path(folder, "routes.png"))
        if view.timeline:
            save_figure(gantt_chart(view.timeline), Path(folder, "timeline.png"))
        if view.geojson:
            text = json.dumps(view.geojson, ensure_ascii=False)
            write_atomically(Path(folder, "routes.geojson"), f"{text}\n")
        return view
    save_figure(gantt_chart(view), Path(folder, "gantt.png"))
    if view.loads:
        save_figure(load_chart(view), Path(folder, "load.png"))
    return view
