"""Bounds on every portfolio, from prices for the employees' time. No solver is trusted here."""

from typing import NamedTuple

import numpy as np

from matheur.core.arrays import Array, Floats
from matheur.models.portfolio.arrays import ROUNDING, Arrays


class Cut(NamedTuple):
    """`constant + coefficients @ chosen` is at least the gain, or at least 0 if not `is_gain`."""

    constant: float
    coefficients: Floats
    is_gain: bool

    def at(self, chosen: Array) -> float:
        return float(self.constant + self.coefficients @ chosen)


class Cuts:
    """A growing list of cuts, for many portfolios at once."""

    def __init__(self, projects: int) -> None:
        self.cuts: list[Cut] = []
        self._constants, self._coefficients = np.empty(0), np.empty((projects, 0))

    def add(self, cut: Cut) -> None:
        self.cuts.append(cut)
        self._constants = np.append(self._constants, cut.constant)
        self._coefficients = np.column_stack([self._coefficients, cut.coefficients])

    def least(self, chosen: Array) -> Floats:
        least: Floats = (self._constants + chosen @ self._coefficients).min(-1, initial=np.inf)
        return least

    def tightest(self, chosen: Array) -> Cut:
        return self.cuts[(self._constants + chosen @ self._coefficients).argmin()]


def priced_cut(arrays: Arrays, prices: Floats, rates: Floats | None = None) -> Cut:
    """The Lagrangian bound for any prices of at least 0, by employee and span.

    Once time is paid for and not limited, each package takes the best employees and spans on its
    own. With `rates` this bounds the gain. Without, it says that the cheapest staffing cannot cost
    more than all the time there is. A solver's errors can make the cut weak, but never wrong.
    """
    margins = (0 if rates is None else rates[:, :, None]) - prices[:, None, :]
    per_work = np.full(arrays.is_able.shape, -np.inf)
    np.divide(margins, arrays.efficiency[:, :, None], out=per_work, where=arrays.is_able)
    worth = np.where(arrays.is_open, per_work.max(axis=0)[arrays.competency], -np.inf)
    worth = -np.sort(-worth, axis=1)
    limit = arrays.limit[:, None]
    amounts = np.clip(arrays.work[:, None] - limit * np.arange(worth.shape[1]), 0, limit)
    values = (amounts * np.where(np.isfinite(worth), worth, 0)).sum(axis=1)
    values += ROUNDING * np.abs(values)
    coefficients = np.bincount(arrays.owner, values, len(arrays.project_names)).astype(float)
    constant = float((prices * arrays.span_capacity).sum()) * (1 + ROUNDING)
    return Cut(constant, coefficients, rates is not None)


def plain_obstacles(arrays: Arrays) -> dict[int, str]:
    """The projects with a package that cannot be done even on its own, and why."""
    supply = arrays.efficiency.T @ arrays.span_capacity
    obstacles = {}
    for package, is_open in zip(arrays.packages, arrays.is_open, strict=True):
        task, name = package.task, arrays.competency_names[package.competency]
        offered = supply[package.competency, is_open]
        allowed = np.minimum(offered, package.limit).sum()
        if allowed >= package.work * (1 - ROUNDING):
            continue
        if not arrays.efficiency[:, package.competency].any():
            cause = "no employee has that competency"
        elif allowed < offered.sum():
            cause = f"its max_per_period and the staff allow {allowed:.6g}"
        else:
            cause = f"the whole staff can do {allowed:.6g}"
        need = f"{package.work:g} of {name!r} in periods {task.ready} to {task.due}"
        obstacles[package.project] = f"task {task.name!r} needs {need}, and {cause}"
    return obstacles
