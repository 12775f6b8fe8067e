"""The tables and plots of a study."""

import os
from collections.abc import Iterator, Sequence
from itertools import chain
from pathlib import Path

from matheur.api.fronts import reference_front
from matheur.assess.comparison import INDICATORS, Comparison, compare
from matheur.assess.fronts import Front, best_known, is_whole_front
from matheur.core.result import Result
from matheur.io.files import PathLike, check_writable, make_folder, write_atomically
from matheur.io.loading import read_result
from matheur.report import comparison_tables
from matheur.report.comparison_plots import plot_attainment, plot_boxes
from matheur.report.tables import WRITERS, Cell, Table
from matheur.study.design import Instance, Study
from matheur.study.runs import Record, file_name


def check_report_paths(output: Path) -> None:
    """Fail before the runs if something in the folder would keep the report out."""
    for path in (output / "report.md", output / "tables" / "runs.csv", output / "plots" / "a.pdf"):
        if os.path.lexists(path.parent):
            check_writable(path)


def write_report(
    study: Study, records: Sequence[Record], output: PathLike
) -> dict[str, Comparison]:
    """Write report.md, tables/ and plots/. Return the comparison for each instance with points."""
    output = Path(output)
    for folder in ("tables", "plots"):
        make_folder(output / folder)
    comparisons: dict[str, Comparison] = {}
    runs: list[Sequence[Cell]] = []
    references: list[Sequence[Cell]] = []
    for name in study.instances:
        results: dict[str, list[Result]] = {}
        for record in records:
            if record.instance == name and record.failure is None:
                results.setdefault(record.method, []).append(read_result(record.path))
        reference, origin = _reference(study.instance(name), [*chain(*results.values())])
        if reference is None:
            references.append([name, origin, 0])
            continue
        comparison = comparisons[name] = compare(results, reference, margin=study.margin)
        references.append([name, origin, len(comparison.reference)])
        runs += _rows(name, results, comparison)
        stem = output / "plots" / file_name(name)
        plot_boxes(comparison, study.indicators, title=name, path=f"{stem}.boxes.pdf")
        plot_attainment(comparison, title=name, path=f"{stem}.attainment.pdf")
    header = ["instance", "method", "seed", "status", "seconds", "evaluations", *INDICATORS]
    Table("Every run.", header, runs).save(output / "tables" / "runs.csv")
    failed: list[Sequence[Cell]] = [
        [each.instance, each.method, each.seed, each.failure] for each in records if each.failure
    ]
    tables = {
        "references": Table("Reference fronts.", ["instance", "origin", "points"], references),
        "failures": Table("Failed runs.", ["instance", "method", "seed", "cause"], failed),
        **dict(_tables(comparisons, study.indicators)),
    }
    for name, table in tables.items():
        for suffix in WRITERS:
            table.save(output / "tables" / f"{name}{suffix}")
    sections = [f"## {name}\n\n{x.to_markdown()}" for name, x in tables.items() if x.rows]
    write_atomically(output / "report.md", "\n".join(["# Study\n", *sections]))
    return comparisons


def _reference(instance: Instance, results: list[Result]) -> tuple[Front | None, str]:
    if not results:
        return None, "none: every run failed"
    if instance.reference is not None:
        return instance.reference, "given"
    if (shipped := reference_front(instance.problem)) is not None:
        results = [shipped, *results]
    for result in results:
        if is_whole_front(result):
            return result, "exact, shipped" if result is shipped else "exact, proven here"
    best = best_known(results)
    return (best, "best known") if len(best) else (None, "none: no run found a solution")


def _rows(name: str, results: dict[str, list[Result]], scored: Comparison) -> Iterator[list[Cell]]:
    for method, each in results.items():
        for index, run in enumerate(each):
            scores = [float(scored.scores[indicator][method][index]) for indicator in INDICATORS]
            yield [name, method, run.seed, run.status, run.seconds, run.evaluations, *scores]


def _tables(
    comparisons: dict[str, Comparison], indicators: Sequence[str]
) -> Iterator[tuple[str, Table]]:
    for name in indicators:
        yield name, comparison_tables.summary_table(comparisons, name)
        if (ranks := comparison_tables.ranks_table(comparisons, name)) is not None:
            yield f"{name}-ranks", ranks
        yield f"{name}-tests", comparison_tables.tests_table(comparisons, name)
    yield "mutual-coverage", comparison_tables.coverage_table(comparisons)
