"""Time and memory of reading each format, at its usual size and at ten times that.

python -m benchmarks.input [WORD]   only the formats with WORD in their name
"""

import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import matheur
from matheur.assess.reading import read_fronts
from matheur.core.front import Objective, Point
from matheur.instances.periodic.cordeau import read_plan
from matheur.io.files import csv_text
from matheur.study.reading import read_study

_TINY = 4


class Case(NamedTuple):
    """`write` makes a file with so many of the `unit`."""

    file: str
    usual: int
    unit: str
    write: Callable[[Path, int], object]
    read: Callable[[Path], object] = matheur.read


def _generated(problem: str, option: str, **fixed: Any) -> Callable[[Path, int], None]:
    return lambda path, n: matheur.write(matheur.generate(problem, **{option: n}, **fixed), path)


def _lines(make: Callable[[int], Iterable[Iterable[object]]]) -> Callable[[Path, int], int]:
    return lambda path, n: path.write_text("".join(f"{' '.join(map(str, x))}\n" for x in make(n)))


def _numbers(*shape: int) -> list[Any]:
    return list(np.random.default_rng(0).integers(1, 999, shape).tolist())


def _explicit(path: Path, size: int) -> None:
    matheur.write(matheur.RoutingProblem(_numbers(size, size), [0] + [1] * (size - 1), 9), path)


def _stops(path: Path, size: int) -> None:
    rows = [(f"s{n}", x, y, min(n, 1)) for n, (x, y) in enumerate(_numbers(size, 2))]
    path.write_text(csv_text([("name", "x", "y", "demand"), *rows]))


def _square(path: Path, size: int) -> None:
    _stops(path.with_name("stops.csv"), size)
    path.write_text(csv_text(_numbers(size, size)))


def _pairs(path: Path, size: int) -> None:
    _stops(path.with_name("stops.csv"), size)
    roads = enumerate(_numbers(size, size))
    rows = [(f"s{i}", f"s{j}", road) for i, row in roads for j, road in enumerate(row)]
    path.write_text(csv_text([("from", "to", "distance"), *rows]))


def _read_matrix(path: Path) -> object:
    return matheur.read(path.with_name("stops.csv"), capacity=9, matrix=path)


def _psplib(size: int) -> Iterable[Iterable[object]]:
    yield ["PRECEDENCE RELATIONS:\njobnr."]
    yield from ([job, 3, 1, job + 1] if job < size else [job, 3, 0] for job in range(1, size + 1))
    yield ["REQUESTS/DURATIONS:\njobnr. mode duration N 1"]
    yield from ([job, mode, mode, 9 - mode] for job in range(1, size + 1) for mode in (1, 2, 3))
    yield ["RESOURCEAVAILABILITIES:"]


def _patterson(size: int) -> Iterable[Iterable[object]]:
    return [[size, 1], [9], *([4, 1, 1, job + 1] for job in range(1, size)), [0, 0, 0]]


def _cordeau(size: int) -> Iterable[Iterable[object]]:
    nodes = (
        [n, x, y, 0, 5, 1, 5, 1, 2, 4, 8, 16] for n, (x, y) in enumerate(_numbers(size + 1, 2))
    )
    return [[1, size, size, 5], *[[0, 99]] * 5, *nodes]


def _read_res(path: Path) -> object:
    return read_plan(path, matheur.generate("periodic", customers=_TINY))


def _result(path: Path, size: int) -> None:
    plan = matheur.RoutingPlan(tuple(map(tuple, _numbers(20, 10))))
    matheur.Result(
        problem="routing",
        status=matheur.Status.APPROXIMATE,
        stop_reason=matheur.StopReason.TIME_LIMIT,
        objectives=(Objective("cost"), Objective("longest_route")),
        points=tuple(Point((n, size - n), plan) for n in range(size)),
    ).save(path)


def _study(size: int) -> Iterable[Iterable[object]]:
    entries = ([f"[[instances]]\ngenerate = 'routing'\nseed = {n}"] for n in range(size))
    return [["methods = 'nsga2'"], *entries]


_PORTFOLIO = _generated("portfolio", "projects", employees=50, tasks=3)
_CRASHING, _MIP = _generated("crashing", "activities"), _generated("mip", "items", objectives=3)
_SCHEDULING = _generated("scheduling", "tasks", employees=30)
CASES = [
    Case("coordinates.vrp", 200, "customers", _generated("routing", "customers")),
    Case("matrix.vrp", 200, "nodes", _explicit),
    Case(
        "plan.sol",
        100,
        "routes",
        _lines(lambda n: ([f"Route #{k}: 1 2 3"] for k in range(n))),
        matheur.read_sol,
    ),
    Case("stops.csv", 200, "stops", _stops, lambda path: matheur.read(path, capacity=9)),
    Case("square.csv", 100, "stops", _square, _read_matrix),
    Case("pairs.csv", 50, "stops", _pairs, _read_matrix),
    Case("mip.lp", 5000, "variables", _MIP),
    Case("mip.mps", 5000, "variables", _MIP),
    Case("portfolio.json", 50, "projects", _PORTFOLIO),
    Case("portfolio.xlsx", 50, "projects", _PORTFOLIO),
    Case("crashing.json", 120, "activities", _CRASHING),
    Case("crashing.csv", 120, "activities", _CRASHING),
    Case("crashing.xlsx", 120, "activities", _CRASHING),
    Case("psplib.mm", 120, "jobs", _lines(_psplib)),
    Case(
        "patterson.rcp",
        120,
        "jobs",
        _lines(_patterson),
        lambda path: matheur.generate("crashing", network=path),
    ),
    Case("scheduling.json", 100, "tasks", _SCHEDULING),
    Case("scheduling.conf", 100, "tasks", _SCHEDULING),
    Case("allocation.json", 25, "projects", _generated("allocation", "projects", employees=20)),
    Case("inspection.json", 100, "items", _generated("inspection", "items")),
    Case("periodic.json", 200, "customers", _generated("periodic", "customers")),
    Case("cordeau.txt", 200, "customers", _lines(_cordeau)),
    Case(
        "plan.res",
        100,
        "routes",
        _lines(lambda n: [[1], *([1, k, "9 9 0 1 2 3 0"] for k in range(n))]),
        _read_res,
    ),
    Case("result.json", 200, "points", _result, matheur.load),
    Case("front.txt", 10_000, "points", _lines(lambda n: _numbers(n, 3)), read_fronts),
    Case("study.toml", 30, "instances", _lines(_study), read_study),
]


def _measure(case: Case, folder: Path) -> None:
    """In a process of its own. A tiny file goes first, so that imports are not timed."""
    case.read(folder / "tiny" / case.file)
    cells = []
    for size in ("usual", "large"):
        began = time.process_time()
        case.read(folder / size / case.file)
        cells.append(f"{time.process_time() - began:.3f}")
    peak = re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text())
    print(" | ".join([*cells, str(int(peak[1]) >> 10) if peak else "?"]))


def main(word: str = "") -> None:
    print("| File | Usual size | File at 10x, MiB | Seconds | Seconds at 10x | Peak MiB at 10x |")
    print("| --- " * 6 + "|")
    for case in (each for each in CASES if word in each.file):
        with tempfile.TemporaryDirectory() as folder:
            for name, size in (("tiny", _TINY), ("usual", case.usual), ("large", 10 * case.usual)):
                Path(folder, name).mkdir()
                case.write(path := Path(folder, name, case.file), size)
            command = [sys.executable, "-m", "benchmarks.input", "--measure", case.file, folder]
            figures = subprocess.check_output(command, text=True).strip()
            mib = path.stat().st_size / 2**20
        print(f"| {case.file} | {case.usual} {case.unit} | {mib:.2f} | {figures} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--measure"]:
        _measure(next(each for each in CASES if each.file == sys.argv[2]), Path(sys.argv[3]))
    else:
        main(*sys.argv[1:])
