"""Writing a result file."""

from pathlib import Path

from matheur.core.result import Result, as_json
from matheur.io.files import PathLike, csv_text, write_atomically


def is_table(path: PathLike) -> bool:
    """Whether a result saved here becomes a table, which cannot be loaded again."""
    return Path(path).suffix.lower() == ".csv"


def result_csv(result: Result) -> str:
    header = [*(each.name for each in result.objectives), "proven", "status", "solution"]
    rows = [
        [*point.values, as_json(point.proven), result.status, as_json(point.solution)]
        for point in result.points
    ]
    return csv_text([header, *rows])


def save_result(result: Result, path: PathLike) -> None:
    write_atomically(path, result.to_csv() if is_table(path) else result.to_json())
