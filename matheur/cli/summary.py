"""A result as a table, and in plain words what it proves."""

import re

from matheur.core.budget import StopReason
from matheur.core.front import Objective, Region
from matheur.core.method import Status
from matheur.core.result import Result

_MAX_ROWS = 200
_MAX_REGIONS = 5
_STOPS = {
    StopReason.TIME_LIMIT: "the time limit was reached",
    StopReason.EVALUATIONS: "the evaluations were used up",
    StopReason.INTERRUPTED: "the run was interrupted",
    StopReason.SOLVER_FAILURE: "a solver failed",
    StopReason.RUNNING: "the run was ended from outside",
}


def print_result(result: Result) -> None:
    lines = [*_table(result), *verdict(result)]
    # A name from a file must not send commands to the terminal.
    print("\n".join(re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", line) for line in lines), flush=True)


def number(value: float) -> str:
    return str(value) if isinstance(value, int) else f"{value:.12g}"


def verdict(result: Result) -> list[str]:
    count, proven = len(result.points), sum(point.proven for point in result.points)
    points = "1 point" if count == 1 else f"{count} points"
    took = f"{result.method.name}, {result.seconds:.1f} s"
    message = [result.message[:1].upper() + result.message[1:] + "."] if result.message else []
    if result.status == Status.INFEASIBLE:
        return [f"Infeasible: it is proven that there is no solution ({took}).", *message]
    if result.status == Status.APPROXIMATE:
        return [f"Approximate: {points}, with no proof that this is the front ({took}).", *message]
    if result.status == Status.COMPLETE:
        scope = ""
        if result.cutoff is not None:
            scope = f" up to a {result.objectives[0].name} of {number(result.cutoff)}"
        return [
            f"Complete: {points}, proven to be the whole Pareto front{scope} ({took}).",
            *message,
        ]
    stop = _STOPS.get(result.stop_reason, "the proof is not finished")
    regions = [f"  {_region(each, result.objectives)}" for each in result.unexplored]
    if len(regions) > _MAX_REGIONS:
        regions[_MAX_REGIONS:] = [f"  and {len(regions) - _MAX_REGIONS} more regions"]
    return [
        f"Partial: {stop} ({took}).",
        *message,
        f"Of {points}, {proven} proven Pareto-optimal; the others are the best known.",
        *(["Further points may lie in:", *regions] if regions else []),
    ]


def _table(result: Result) -> list[str]:
    if not result.points:
        return []
    count = len(result.points)
    shown = sorted({index * (count - 1) // (_MAX_ROWS - 1) for index in range(_MAX_ROWS)})
    rows = [["#", *(each.name for each in result.objectives), "proven"]]
    for index in shown:
        point = result.points[index]
        rows.append([str(index + 1), *map(number, point.values), "yes" if point.proven else "no"])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
    if len(shown) < count:
        lines.append(f"({len(shown)} of {count} points are shown. The -o file holds all.)")
    return [*lines, ""]


def _region(region: Region, objectives: tuple[Objective, ...]) -> str:
    spans = []
    for objective, best, worst in zip(objectives, region.best, region.worst, strict=True):
        low, high = (best, worst) if objective.sense == "min" else (worst, best)
        before = "" if low is None else f"{number(low)} <= "
        after = "" if high is None else f" <= {number(high)}"
        spans.append(f"{before}{objective.name}{after}" if before or after else "")
    return ", ".join(filter(None, spans)) or "the whole objective space"
