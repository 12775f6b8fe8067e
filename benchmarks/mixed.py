"""The fronts of the mixed-integer programs of Boland, Charkhgard and Savelsbergh (2015).

python -m benchmarks.mixed [--only REGEX] [--time-limit 60] [--checks 10] [--solver NAME]

The files are under `mixed/` in MATHEUR_DATA. Limits and times are in seconds of the processor. Each
front is compared with the published one, and with direct solves by SciPy.
"""

import argparse
import os
import re
import sys
import time
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import matheur
from matheur.core.arrays import Floats
from matheur.core.clock import CLOCK

# Of the second objective's range. A direct solve has the solver's usual tolerances.
_AGREEMENT = 1e-5


def general(lines: list[Floats]) -> dict[str, Any]:
    continuous, binary = int(lines[1][0]), int(lines[2][0])
    *columns, diagonal, sides = lines[7:]
    rows = np.hstack([np.transpose(columns), np.eye(len(sides), binary) * diagonal])
    is_binary = np.arange(continuous + binary) >= continuous
    return {
        "costs": np.array([np.concatenate(lines[3:5]), np.concatenate(lines[5:7])]),
        "matrix": np.vstack([rows, is_binary]),
        "row_lower": -np.inf,
        "row_upper": np.append(sides, binary // 3),
        "upper": np.where(is_binary, 1, np.inf),
        "integer": is_binary,
    }


def facility(lines: list[Floats]) -> dict[str, Any]:
    sites, customers = int(lines[0][0]), int(lines[1][0])
    first, second = lines[2 : 3 + customers], [*lines[3 + customers :], np.zeros(sites)]
    pairs = sites * customers
    served = sparse.kron(sparse.eye(customers), np.ones((1, sites)))
    opened = sparse.kron(np.ones((customers, 1)), sparse.eye(sites))
    return {
        "costs": np.array([np.concatenate(first), np.concatenate(second)]),
        "matrix": sparse.bmat([[served, None], [sparse.eye(pairs), -opened]], "csr"),
        "row_lower": np.append(np.ones(customers), np.full(pairs, -np.inf)),
        "row_upper": np.append(np.ones(customers), np.zeros(pairs)),
        "upper": 1,
        "integer": np.arange(pairs + sites) >= pairs,
    }


def read_arrays(path: Path) -> dict[str, Any]:
    lines = [
        np.array(line.split(), float) for line in path.read_text().splitlines() if line.strip()
    ]
    return {"general": general, "facility": facility}[path.parent.name](lines)


def height(result: matheur.Result, limit: float) -> float:
    """The least second objective on the front, with the first at most `limit`."""
    heights = [point.values[1] for point in result.points if point.values[0] <= limit]
    ends = (np.transpose(each.values) for each in result.segments if each.values[0][0] <= limit)
    return float(min([*heights, *(np.interp(limit, *each) for each in ends)], default=np.inf))


def direct_height(arrays: dict[str, Any], limit: float) -> float:
    rows = LinearConstraint(arrays["matrix"], arrays["row_lower"], arrays["row_upper"])
    first, second = arrays["costs"]
    answer = milp(
        second,
        constraints=[rows, LinearConstraint(first, ub=limit)],
        integrality=arrays["integer"],
        bounds=Bounds(0, arrays["upper"]),
        options={"mip_rel_gap": 0},
    )
    return float(answer.fun)


def measure(path: Path, options: argparse.Namespace) -> bool:
    """Print a row, and say whether the front is as near to the direct solves as it claims."""
    arrays = read_arrays(path)
    problem = matheur.MipProblem.from_matrices(**arrays)
    with mock.patch.object(CLOCK, "now", time.process_time):
        result = matheur.solve(problem, solver=options.solver, time_limit=options.time_limit)
    matheur.verify(problem, result)
    (left, _), (width, span) = result.values.min(axis=0), np.ptp(result.values, axis=0)
    # A stopped run claims only that its front, moved by `max_error`, is at least as good.
    error = np.inf if result.max_error is None else result.max_error
    limits = left + width * np.random.default_rng(0).random(options.checks)
    pairs = [(x, direct_height(arrays, x)) for x in limits]
    above = max((height(result, x + error * width) - y for x, y in pairs), default=0) / span - error
    below = max((y - height(result, x) for x, y in pairs), default=0) / span
    published = np.loadtxt(path.with_name(path.name.replace("dat", "out")))
    missed = max(height(result, x + _AGREEMENT * width) - y for x, y, _ in published) / span
    status = "complete" if result.status == "complete" else f"within {error:.1%}"
    print(
        f"| {path.parent.name} {path.name.removesuffix('dat.txt')} | {status} "
        f"| {len(result.segments)} | {result.evaluations} | {result.seconds:.1f} "
        f"| {max(above, below, 0):.0e} | {max(missed, 0):.0e} |",
        flush=True,
    )
    return bool(max(above, below) <= _AGREEMENT)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", default="", help="a pattern for names such as general/12")
    parser.add_argument("--time-limit", type=float, default=60)
    parser.add_argument("--checks", type=int, default=10, help="direct solves an instance")
    parser.add_argument("--solver", default="auto")
    options = parser.parse_args()
    files = Path(os.environ["MATHEUR_DATA"], "mixed").glob("*/*dat.txt")
    named = {(each.parent.name, int(each.name.removesuffix("dat.txt"))): each for each in files}
    # The clock of the processor does not stand while the tree is compiled.
    matheur.solve(matheur.MipProblem.from_matrices(**read_arrays(named["general", 7])))
    print("| Instance | Front | Segments | MIPs | Seconds | Off direct | Above published |")
    print("| --- | --- | ---: | ---: | ---: | ---: | ---: |")
    chosen = [key for key in sorted(named) if re.search(options.only, "{}/{}".format(*key))]
    verdicts = [measure(named[key], options) for key in chosen]
    if not all(verdicts):
        sys.exit("A front differs from the direct solves.")


if __name__ == "__main__":
    main()
