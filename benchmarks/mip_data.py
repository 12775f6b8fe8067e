"""The public multi-objective integer programs under `moip/`, with their published fronts."""

import json
import re
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
from scipy import sparse

from matheur.core.arrays import Array
from matheur.instances.mip.files import read_mip
from matheur.instances.mip.lp import LpReader
from matheur.models.mip.problem import MipProblem

Case = tuple[MipProblem, Array]


def cases(data: Path) -> dict[str, Callable[[], Case]]:
    """A loader of the problem and its front, for each instance by its name."""
    readers = {
        "augmecon/*": _augmecon,
        "kirlik/*.dat": _kirlik,
        "tuyttens/*.raw": _tuyttens,
        "voptlib/2KP*.dat": _voptlib_knapsack,
        "voptlib/bio*.txt": _partitioning,
        "mobkp/*.in": _mobkp,
        "aira/*.out": _aira,
        "boland/*dat.txt": _boland,
    }
    return _loaders(data / "moip", readers)


def large_cases(data: Path) -> dict[str, Callable[[], Case]]:
    """Of Tamby's fronts only the size is published, so they are rows of NaN, if there are any."""
    readers = {
        "kirlik/*.dat": _kirlik,
        "kirlik/*dat.txt": _boland_assignment,
        "tamby/*.dat": _tamby,
    }
    return _loaders(data / "moip-large", readers)


def _loaders(
    folder: Path, readers: dict[str, Callable[[Path], Case]]
) -> dict[str, Callable[[], Case]]:
    return {
        f"{path.parent.name}/{path.stem}": partial(reader, path)
        for pattern, reader in readers.items()
        for path in sorted(folder.glob(pattern))
    }


def _numbers(path: Path) -> Array:
    text = re.sub(r"#.*", "", path.read_text())
    return np.array(re.findall(r"-?\d+\.?\d*", text), dtype=float)


def _knapsack(profits: Array, weights: Array, capacity: Array) -> MipProblem:
    return MipProblem.from_matrices(profits, weights, senses="max", row_upper=capacity, upper=1)


def _assignment(costs: Array, size: int) -> MipProblem:
    ones = np.ones((1, size))
    rows = sparse.vstack([sparse.kron(np.eye(size), ones), sparse.kron(ones, np.eye(size))])
    return MipProblem.from_matrices(
        costs.reshape(-1, size * size), rows, row_lower=1, row_upper=1, upper=1
    )


def _augmecon(folder: Path) -> Case:
    profits, weights, capacity, front = (
        np.loadtxt(folder / f"{name}.csv", delimiter=",", skiprows=1)[:, 1:]
        for name in ("c", "a", "b", "pareto_sols")
    )
    return _knapsack(profits, weights, capacity), front


def _kirlik(path: Path) -> Case:
    numbers = _numbers(path)
    count, size = int(numbers[0]), int(numbers[1])
    front = _numbers(path.with_name(f"EffSet_{path.stem}.txt")).reshape(-1, count)
    if path.name.startswith("AP"):
        return _assignment(numbers[2:], size), front
    rows = numbers[3:].reshape(count + 1, size)
    return _knapsack(rows[:-1], rows[-1], numbers[2]), -front


def _tuyttens(path: Path) -> Case:
    numbers = _numbers(path)
    points = json.loads(path.with_name(f"{path.stem}_result.json").read_text())["points"]
    return _assignment(numbers[1:], int(numbers[0])), np.array([[p["z1"], p["z2"]] for p in points])


def _voptlib_knapsack(path: Path) -> Case:
    numbers = _numbers(path)
    rows = numbers[3:-1].reshape(3, -1)
    front = _numbers(path.with_suffix(".min")).reshape(-1, 2)
    return _knapsack(rows[:2], rows[2], numbers[-1]), front


def _partitioning(path: Path) -> Case:
    numbers = iter(_numbers(path).astype(int))
    matrix = np.zeros((next(numbers), next(numbers)))
    costs = np.zeros((2, matrix.shape[1]))
    for column in range(matrix.shape[1]):
        costs[:, column] = next(numbers), next(numbers)
        matrix[[next(numbers) - 1 for _ in range(next(numbers))], column] = 1
    front = _numbers(path.with_name(path.name.replace("bio", "Y_N_")))[2:].reshape(-1, 2)
    return MipProblem.from_matrices(costs, matrix, row_lower=1, row_upper=1, upper=1), front


def _mobkp(path: Path) -> Case:
    numbers = _numbers(path)
    size, count = int(numbers[0]), int(numbers[1])
    end = 3 + size * (count + 1)
    items = numbers[3:end].reshape(size, -1).T
    return _knapsack(items[1:], items[0], numbers[2]), numbers[end + 1 :].reshape(-1, count)


def _aira(path: Path) -> Case:
    lines = path.read_text().partition("---")[0].splitlines()
    front = np.array([line.split() for line in lines if re.match(r"\s*-?\d", line)], dtype=float)
    if path.with_suffix(".mop").exists():
        return read_mip(path.with_suffix(".mop")), front
    # The last rows are the objectives, and the fronts are those of binary variables.
    builder = LpReader(path).read(path.with_suffix(".lp").read_text())
    count, sense = front.shape[1], builder.objectives[0].sense
    builder.rows, builder.objectives = builder.rows[:-count], builder.rows[-count:]
    for objective in builder.objectives:
        objective.sense = sense
    for variable in builder.variables:
        variable.upper = 1
    return builder.problem(), front


def _boland(path: Path) -> Case:
    numbers = _numbers(path)
    rows = numbers[3:].reshape(4, -1)
    front = _numbers(path.with_name(path.name.replace("dat", "out"))).reshape(-1, 2)
    return _knapsack(-rows[:2], rows[2:], numbers[1:3]), front


def _boland_assignment(path: Path) -> Case:
    numbers = _numbers(path)
    front = _numbers(path.with_name(path.name.replace("dat", "out"))).reshape(-1, 2)
    return _assignment(numbers[1:], int(numbers[0])), front


def _tamby(path: Path) -> Case:
    numbers = _numbers(path)
    count, size = int(numbers[0]), int(numbers[1])
    rows = numbers[3:].reshape(count + 1, size)
    key = f"{count},{size},{path.stem.rpartition('_')[2]},"
    lines = [
        line for line in path.with_name("times.csv").read_text().split() if line.startswith(key)
    ]
    points = int(lines[0].split(",")[5]) if lines else 0
    return _knapsack(rows[:-1], rows[-1], numbers[2]), np.full((points, count), np.nan)
