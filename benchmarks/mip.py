"""The published fronts of multi-objective integer programs, and the speed beside pyaugmecon.

python -m benchmarks.mip fronts [--solver highs] [--only REGEX]
python -m benchmarks.mip tuning [--only REGEX]
python -m benchmarks.mip peer PYTHON [--only REGEX]

PYTHON is an interpreter that has pyaugmecon 2 and highspy. One worker each.
"""

import argparse
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple
from unittest import mock

import matheur
from benchmarks.mip_data import Case, cases
from benchmarks.mip_plain import LOOPS
from matheur.solvers import gateway


class Timing(NamedTuple):
    seconds: float
    calls: int
    verdict: str


def verdict(points: Any, front: Any) -> str:
    return "equal" if sorted(map(tuple, points)) == sorted(map(tuple, front)) else "DIFFERENT"


def measure(case: Case, **options: Any) -> Timing:
    problem, front = case
    with mock.patch.object(gateway, "invoke", wraps=gateway.invoke) as invoke:
        began = time.perf_counter()
        result = matheur.solve(problem, **options)
        seconds = time.perf_counter() - began
    matheur.verify(problem, result)
    if result.status == "complete":
        return Timing(seconds, invoke.call_count, verdict(result.values, front))
    proven = {point.values for point in result.points if point.proven}
    is_sound = proven <= set(map(tuple, front))
    text = f"{result.stop_reason}, {len(proven)} proven" if is_sound else "DIFFERENT"
    return Timing(seconds, invoke.call_count, text)


def fronts(loaders: dict[str, Callable[[], Case]], options: argparse.Namespace) -> list[str]:
    print("| Instance | Objectives | Points | Front | Seconds | MIP calls a point |")
    print("| --- | ---: | ---: | --- | ---: | ---: |")
    verdicts = []
    for name, load in loaders.items():
        points, count = (case := load())[1].shape
        ours = measure(case, solver=options.solver, time_limit=options.time_limit)
        figures = f"{ours.seconds:.2f} | {ours.calls / points:.2f}"
        print(f"| {name} | {count} | {points} | {ours.verdict} | {figures} |", flush=True)
        verdicts.append(ours.verdict)
    return verdicts


def peer(loaders: dict[str, Callable[[], Case]], options: argparse.Namespace) -> list[str]:
    print("| Instance | pyaugmecon, s | Its front | matheur, s | Our front | Speed-up |")
    print("| --- | ---: | --- | ---: | --- | ---: |")
    script, verdicts = Path(__file__).with_name("mip_peer.py").resolve(), []
    for name in (name for name in loaders if name.startswith("augmecon/")):
        front = (case := loaders[name]())[1]
        ours = measure(case, solver=options.solver)
        command = [options.python.absolute(), script, Path(name).name, str(front.shape[1])]
        with tempfile.TemporaryDirectory() as folder:  # for its logs
            done = subprocess.run(command, cwd=folder, text=True, capture_output=True)
        if done.returncode:
            sys.exit(done.stderr[-2000:])
        theirs = json.loads(done.stdout.splitlines()[-1])
        print(
            f"| {name} | {theirs['seconds']:.1f} | {verdict(theirs['points'], front)} "
            f"| {ours.seconds:.2f} | {ours.verdict} | {theirs['seconds'] / ours.seconds:.1f} |",
            flush=True,
        )
        verdicts.append(ours.verdict)
    return verdicts


def tuning(loaders: dict[str, Callable[[], Case]], options: argparse.Namespace) -> list[str]:
    """Assignment and set partitioning, beside a plain loop on each solver's default settings."""
    print("| Instance | SCIP, plain | SCIP, matheur | HiGHS, plain | HiGHS, matheur |")
    print("| --- | ---: | ---: | ---: | ---: |")
    verdicts = []
    for name in (name for name in loaders if re.search(r"AP_n[25]0|spp", name)):
        case, seconds = loaders[name](), []
        for solver, loop in LOOPS.items():
            began = time.perf_counter()
            verdicts.append(verdict(loop(case[0]), case[1]))
            seconds.append(time.perf_counter() - began)
            ours = measure(case, solver=solver)
            seconds.append(ours.seconds)
            verdicts.append(ours.verdict)
        print(f"| {name} | {' | '.join(f'{each:.2f} s' for each in seconds)} |", flush=True)
    return verdicts


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "table", choices=(tables := {"fronts": fronts, "tuning": tuning, "peer": peer})
    )
    parser.add_argument("python", nargs="?", type=Path)
    parser.add_argument("--solver", default="auto")
    parser.add_argument("--only", default="", metavar="REGEX")
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="for each front")
    options = parser.parse_args()
    if options.table == "peer" and options.python is None:
        parser.error("peer needs the interpreter that has pyaugmecon")
    loaders = cases(Path(os.environ["MATHEUR_DATA"]))
    chosen = {name: load for name, load in loaders.items() if re.search(options.only, name)}
    matheur.solve(matheur.example("mip"), solver=options.solver)  # imports, and the kernel
    verdicts = tables[options.table](chosen, options)
    sys.exit("DIFFERENT" in verdicts)


if __name__ == "__main__":
    main()
