"""A result on the terminal: a table, and what it proves."""

from matheur.core.result import Result
from matheur.report.wording import number, open_regions, printable, sample, verdict

_MAX_ROWS = 200


def print_result(result: Result) -> None:
    lines = [*_table(result), *verdict(result)]
    if regions := open_regions(result):
        lines += ["Further points may lie in:", *(f"  {region}" for region in regions)]
    print("\n".join(map(printable, lines)), flush=True)


def _table(result: Result) -> list[str]:
    if not result.points:
        return []
    count = len(result.points)
    shown = sample(count, _MAX_ROWS)
    rows = [["#", *(each.name for each in result.objectives), "proven"]]
    for index in shown:
        point = result.points[index]
        rows.append([str(index + 1), *map(number, point.values), "yes" if point.proven else "no"])
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = ["  ".join(map(str.rjust, row, widths)) for row in rows]
    if len(shown) < count:
        lines.append(f"({len(shown)} of {count} points are shown. The -o file holds all.)")
    return [*lines, ""]
