"""The expected cost of overtime, by sampling (Reiter, 2010, sections 3.3.1 and 3.4.4)."""

from dataclasses import dataclass
from typing import Literal, Self, TypeAlias

import numpy as np
from numpy.random import Generator

from matheur.core.arrays import Floats, Ints
from matheur.core.checks import check_choice, check_count
from matheur.core.errors import InvalidSolutionError
from matheur.models.portfolio.arrays import Arrays
from matheur.models.portfolio.data import PortfolioPlan

Importance: TypeAlias = Literal["auto", "always", "never"]

_NORMAL_95 = 1.959964
_PILOT = 500
# The pilot is noisy, so importance sampling must promise to leave at most this much variance.
_WORTHWHILE = 0.9
_MAX_SHIFT = 0.99
_BLOCK = 256
# Keeps the streams of final estimates apart from those of a search with the same seed.
_FINAL_STREAM = 2010
# A plan fills a capacity only up to rounding, and that is no overtime.
_ROUNDING = 1e-9


@dataclass(frozen=True)
class Estimate:
    """A sample mean, its 95% confidence interval, and the variance of one scenario's term."""

    mean: float
    low: float
    high: float
    variance: float
    samples: int
    used_importance: bool


@dataclass(frozen=True, eq=False)
class Exposure:
    """The employees and periods of a plan in which overtime can arise.

    Each has a row of `loads`, the shares of its capacity by project, and the `cost` of going a
    whole capacity over. Equal rows are merged. `shift` is the thesis's alpha.
    """

    loads: Floats
    cost: Floats
    factors: Floats
    shift: float

    @classmethod
    def of_plan(cls, arrays: Arrays, plan: PortfolioPlan) -> Self:
        projects = {name: index for index, name in enumerate(arrays.project_names)}
        employees = {name: index for index, name in enumerate(arrays.employee_names)}
        try:
            cells = [(projects[x.project], employees[x.employee], x.period - 1) for x in plan.work]
        except KeyError as error:
            raise InvalidSolutionError(f"the plan names {error}, which is unknown") from None
        project, employee, period = np.array(cells, dtype=np.int64).reshape(-1, 3).T
        return cls.of(arrays, project, employee, period, np.array([x.time for x in plan.work]))

    @classmethod
    def of(cls, arrays: Arrays, project: Ints, employee: Ints, period: Ints, times: Floats) -> Self:
        loads = np.zeros((*arrays.capacity.shape, len(arrays.factors)))
        np.add.at(loads, (employee, period, project), times)
        is_used = loads.any(axis=2) & (arrays.capacity > 0)
        capacity = arrays.capacity[is_used]
        shares = loads[is_used] / capacity[:, None]
        cost = (arrays.wages[:, None] * arrays.capacity)[is_used]
        is_at_risk = shares @ arrays.factors[:, 2] > 1 + _ROUNDING
        shares, cost = shares[is_at_risk], cost[is_at_risk]
        alike: dict[bytes, int] = {}
        first = [alike.setdefault(row.tobytes(), i) for i, row in enumerate(shares.round(12))]
        rows = list(alike.values())
        cost = np.bincount(np.array(first, dtype=np.int64), cost)[rows].astype(float)
        sizes = arrays.sizes * loads.any(axis=(0, 1))
        best, _, worst = sizes @ arrays.factors
        room = (capacity.sum() - best) / (worst - best) if worst > best else 0.0
        shift = float(np.clip(room / 2 + 0.5, 0.5, _MAX_SHIFT))
        return cls(shares[rows], cost, arrays.factors, shift)

    def costs(self, efforts: Floats) -> Floats:
        """The cost of overtime in each scenario, a row of effort factors."""
        costs = np.empty(len(efforts))
        for begin in range(0, len(efforts), _BLOCK):
            excess = efforts[begin : begin + _BLOCK] @ self.loads.T
            excess -= 1
            costs[begin : begin + _BLOCK] = np.maximum(excess, 0, out=excess) @ self.cost
        return costs

    def estimate(self, samples: int, seed: int, importance: Importance) -> Estimate:
        check_count("samples", samples, 2, 10**7)
        check_count("seed", seed, 0)
        check_choice("importance", importance, ("auto", "always", "never"))
        pilot, rng = np.random.default_rng([seed, _FINAL_STREAM]).spawn(2)
        shifted = self._shifted()
        is_shifted = self._helps(shifted, pilot) if importance == "auto" else importance == "always"
        efforts = draw_efforts(shifted if is_shifted else self.factors, samples, rng)
        terms = self.costs(efforts) * (_ratios(efforts, self.factors, shifted) if is_shifted else 1)
        mean, variance = float(terms.mean()), float(terms.var(ddof=1))
        margin = _NORMAL_95 * (variance / samples) ** 0.5
        return Estimate(mean, max(mean - margin, 0.0), mean + margin, variance, samples, is_shifted)

    def _shifted(self) -> Floats:
        """The factors with their modes moved up. A mode at the best case stays, or its likelihood
        ratio would have no bound."""
        best, likely, worst = self.factors.T
        moved = np.maximum(likely, best + self.shift * (worst - best))
        is_moved = self.loads.any(axis=0) & (likely > best)
        return np.column_stack([best, np.where(is_moved, moved, likely), worst])

    def _helps(self, shifted: Floats, rng: Generator) -> bool:
        """Compare both variances on a pilot from both distributions, which leaves no bias."""
        efforts = np.vstack([draw_efforts(each, _PILOT, rng) for each in (self.factors, shifted)])
        costs, ratios = self.costs(efforts), _ratios(efforts, self.factors, shifted)
        weights = ratios / (1 + ratios) / _PILOT
        square = (weights @ costs) ** 2
        plain, weighted = weights @ costs**2 - square, weights @ (costs**2 * ratios) - square
        return bool(plain > 0 and weighted < _WORTHWHILE * plain)


def draw_efforts(factors: Floats, count: int, rng: Generator) -> Floats:
    """Scenarios of independent triangular factors, one a row."""
    best, likely, worst = factors.T
    width = worst - best
    mode = (likely - best) / np.where(width > 0, width, 1)
    efforts: Floats = best + width * rng.triangular(0, mode, 1, (count, len(factors)))
    return efforts


def _ratios(efforts: Floats, factors: Floats, shifted: Floats) -> Floats:
    """The likelihood of each scenario, over its likelihood under the shifted factors."""
    is_moved = shifted[:, 1] != factors[:, 1]
    efforts, (best, likely, worst) = efforts[:, is_moved], factors[is_moved].T

    def height(mode: Floats) -> Floats:
        rising, falling = (efforts - best) / (mode - best), (worst - efforts) / (worst - mode)
        heights: Floats = np.maximum(np.minimum(rising, falling), 1e-300)
        return heights

    ratios: Floats = (height(likely) / height(shifted[is_moved, 1])).prod(axis=1)
    return ratios
