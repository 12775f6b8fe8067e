"""Proofs with time windows: `python -m benchmarks.routing_rich TABLE [--only REGEX] [--limit S]`.

MATHEUR_DATA holds rich/solomon, with Solomon's files and optima.csv. Runs have one worker, and are
measured and limited in seconds of the processor, so that other work on the machine counts little.
"""

import argparse
import csv
import os
import re
import signal
import time
from pathlib import Path

import matheur

FOLDER = Path(os.environ.get("MATHEUR_DATA", ".")) / "rich/solomon"


def solomon(name: str, customers: int, second: str) -> matheur.RoutingProblem:
    """The first customers of a file, with distances cut off after one decimal."""
    whole = matheur.read(FOLDER / f"{name}.vrp", precision=1, rounding="down")
    assert isinstance(whole, matheur.RoutingProblem) and whole.time_windows is not None
    nodes = slice(customers + 1)
    return matheur.RoutingProblem(
        whole.distances[nodes, nodes],
        whole.demands[nodes],
        whole.capacity,
        vehicles=whole.vehicles,
        fleet=whole.fleet,
        service_times=whole.service_times[nodes],
        time_windows=whole.time_windows[nodes],
        precision=1,
        objectives=("cost", second),
    )


def timed(
    problem: matheur.RoutingProblem, cutoff: float | None, limit: float
) -> tuple[matheur.Result, float]:
    """A result with its seconds. At the limit, the run is stopped as if by Ctrl-C."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job ignores it
    signal.signal(signal.SIGPROF, lambda *_: signal.raise_signal(signal.SIGINT))
    signal.setitimer(signal.ITIMER_PROF, limit)
    began = time.process_time()
    result = matheur.solve(problem, "branch-and-price", cutoff=cutoff)
    signal.setitimer(signal.ITIMER_PROF, 0)
    seconds = time.process_time() - began
    matheur.verify(problem, result)
    return result, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=("optima", "longest_route", "vehicles"))
    parser.add_argument("--only", default="", metavar="REGEX")
    parser.add_argument("--customers", type=int, choices=(25, 50, 100))
    parser.add_argument("--limit", type=float, metavar="SECONDS")
    given = parser.parse_args()
    is_front = given.table != "optima"
    customers = given.customers or (25 if is_front else 100)
    limit = given.limit or (30 if is_front else 60)
    with (FOLDER / "optima.csv").open() as file:
        optima = {row["instance"]: row[f"n{customers}"] for row in csv.DictReader(file)}
    matheur.solve(solomon("RC101", 50, "longest_route"), cutoff=1, incumbents="none")  # compiles
    print("| Instance | Least cost | Published | Points | Proven | Status | Seconds |")
    print("|" + " --- |" * 7)
    for name, published in optima.items():
        if re.search(given.only, name) and (is_front or re.match("R?C?1", name)):
            problem = solomon(name, customers, given.table if is_front else "longest_route")
            result, seconds = timed(problem, None if is_front else 1, limit)
            least = min((point.values[0] for point in result.points), default="")
            counts = len(result.points), sum(point.proven for point in result.points)
            row = name, least, published, *counts, result.status, f"{seconds:.1f}"
            print(f"| {' | '.join(map(str, row))} |", flush=True)


if __name__ == "__main__":
    main()
