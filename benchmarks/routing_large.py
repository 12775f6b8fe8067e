"""The routing heuristic: `python -m benchmarks.routing_large TABLE [--only REGEX] [--limit S]`.

Hypervolumes have their reference point 10% of the range beyond the nadir.
"""

import json
import statistics
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import moocore
import numpy as np

import matheur
from benchmarks.routing import Bench, Row, command, count, main

X_SET = ("X-n101-k25", "X-n106-k14", "X-n110-k13", "X-n200-k36", "X-n502-k39")
RICH_SET = (
    *(f"cordeau-mdvrp/p0{number}.txt" for number in (1, 2, 3)),
    *(f"hfvrp-classic/vfmpfv0{number}.txt" for number in (3, 4, 5, 6)),
    *(f"gehring-homberger/{kind}_2_1.vrp" for kind in ("C1", "C2", "R1", "R2", "RC1", "RC2")),
)


def share(front: np.ndarray, rival: np.ndarray, nadir_of: np.ndarray) -> float:
    reference = nadir_of.max(axis=0) + np.maximum(0.1 * np.ptp(nadir_of, axis=0), 1)
    ours, theirs = (moocore.hypervolume(each, ref=reference) for each in (front, rival))
    return ours / theirs


def gap(bench: Bench, name: str, cost: float) -> str:
    problem = matheur.read(bench.path(name))
    best = problem.evaluate(matheur.read_sol(bench.path(name).with_suffix(".sol")))[0]
    return f"{cost / best - 1:.2%}"


def thesis(bench: Bench) -> Iterator[Row]:
    """One worker for 5 s, against the proven fronts."""
    yield ["Instance", "Hypervolume", "Points found"]
    shares, found, total = [], 0, 0
    for name in bench.chosen(bench.thesis):
        exact = matheur.reference_front(matheur.read(bench.path(name), metric_closure=True))
        result = bench.solve(name, "heuristic", 5)
        shares.append(share(result.values, exact.values, exact.values))
        hits = len({x.values for x in result.points} & {x.values for x in exact.points})
        found, total = found + hits, total + len(exact.points)
        yield [name, f"{shares[-1]:.2%}", f"{hits} of {len(exact.points)}"]
    yield ["mean", f"{statistics.mean(shares):.2%}", f"{found} of {total}"]


def peer(bench: Bench) -> Iterator[Row]:
    """PyVRP and matheur side by side, on one core each."""
    from benchmarks.routing_peer import pyvrp_front

    yield ["Instance", "Hypervolume, of PyVRP's", "Points", "PyVRP", "Cheap end", "PyVRP"]
    seconds = bench.limit or 30
    with ProcessPoolExecutor(1) as other_core:
        for name in bench.chosen(X_SET):
            rival = other_core.submit(pyvrp_front, str(bench.path(name)), seconds, 0)
            ours = matheur.solve(matheur.read(bench.path(name)), "heuristic", time_limit=seconds)
            theirs = moocore.filter_dominated(np.array(rival.result(), dtype=float))
            ratio = share(ours.values, theirs, np.vstack([ours.values, theirs]))
            gaps = (gap(bench, name, each[:, 0].min()) for each in (ours.values, theirs))
            yield [name, f"{ratio:.1%}", len(ours.points), len(theirs), *gaps]


def auto(bench: Bench) -> Iterator[Row]:
    """The whole command, with its default method."""
    yield ["Instance", "Points proven", "Cheap end", "Seconds", "MiB"]
    for name in bench.chosen(["X-n101-k25", "X-n200-k36", "X-n1001-k43"]):
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "front.json")
            flags = "--time-limit", bench.limit or 30, "--workers", bench.workers, "-q"
            seconds, memory = command("solve", bench.path(name), "-o", path, *flags)
            result = matheur.load(path)
        matheur.verify(matheur.read(bench.path(name)), result)
        cheap_end = gap(bench, name, result.values[0, 0])
        yield [name, count(result), cheap_end, f"{seconds:.1f}", round(memory)]


def rich(bench: Bench) -> Iterator[Row]:
    """The whole front on one worker, with depots, vehicle types or windows."""
    yield ["Instance", "Limit, s", "Of the processor", "Points", "Least cost", "Best known", "Gap"]
    for name in bench.chosen(RICH_SET):
        path = bench.data / "rich" / name
        is_large = path.suffix == ".vrp"
        problem = matheur.read(path, **({"precision": 1, "rounding": "down"} if is_large else {}))
        seconds, began = bench.limit or (60 if is_large else 20), time.process_time()
        result = matheur.solve(problem, "heuristic", time_limit=seconds)
        used = f"{time.process_time() - began:.0f}"
        matheur.verify(problem, result)
        least, best = round(result.values[0, 0], 2), best_known(path)
        excess = f"{least / best - 1:z.2%}"
        yield [path.stem, f"{seconds:g}", used, len(result.points), least, best, excess]


def best_known(path: Path) -> float:
    if path.suffix == ".vrp":
        return float(path.with_suffix(".sol").read_text().split()[-1])
    if path.with_name("BKS.json").exists():
        return json.loads(path.with_name("BKS.json").read_text())[path.stem]["best_known_cost"]
    return float(path.read_text().splitlines()[5].split()[-1])


if __name__ == "__main__":
    main(thesis, peer, auto, rich)
