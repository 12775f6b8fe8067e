"""One solution as files for those who carry it out."""

from pathlib import Path
from typing import Any

from matheur.core.errors import InputError
from matheur.core.files import PathLike, csv_text, write_atomically
from matheur.core.problem import Problem
from matheur.core.schedule import Schedule, Scheduled
from matheur.report.gantt import gantt_chart, load_chart
from matheur.report.plots import save_figure


def write_plan(problem: Problem, solution: Any, folder: PathLike) -> Schedule:
    """Write a solution's tables as CSV, `gantt.png` and `load.png` into a folder."""
    if not isinstance(problem, Scheduled):
        raise InputError(f"the {problem.kind} problem has no schedule. Use --plot for a picture.")
    schedule = problem.schedule(solution)
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        message = f"cannot be made a folder ({error.strerror}). Choose another path."
        raise InputError.at(folder, None, message) from error
    for name, rows in schedule.tables.items():
        write_atomically(Path(folder, f"{name}.csv"), csv_text(rows))
    save_figure(gantt_chart(schedule), Path(folder, "gantt.png"))
    if schedule.loads:
        save_figure(load_chart(schedule), Path(folder, "load.png"))
    return schedule
