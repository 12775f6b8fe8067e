"""A guess at which portfolios are worth an LP. It orders the search, and values nothing."""

import numpy as np

from matheur.core.arrays import Bools, Floats

# The guesses rest on the latest so many portfolios, and on at least so many.
_MAX_KNOWN, _MIN_KNOWN = 300, 30
_REFIT_EVERY = 4
# In units of the variance: overtime jumps when the LP takes another optimum.
_NOISE = 0.003


class Screen:
    """Predicts the root of the overtime cost by Gaussian process regression."""

    def __init__(self, sizes: Floats) -> None:
        self._weights: Floats = np.sqrt(sizes / (sizes.sum() or 1))
        self._places: list[Floats] = []
        self._values: list[tuple[float, float]] = []
        self._fitted_at = 0

    def add(self, chosen: Bools, gain: float, cost: float) -> None:
        self._places.append(self._weights * chosen)
        self._values.append((gain, cost**0.5))

    def is_promising(self, chosen: Bools, gain: float, optimism: float) -> bool:
        """Whether nothing known dominates it at a cost `optimism` deviations below the guess."""
        if len(self._values) < _MIN_KNOWN:
            return True
        if len(self._values) >= self._fitted_at + _REFIT_EVERY:
            self._fit()
        place = (self._weights * chosen)[None, :]
        likeness = _covariance(self._known, place)[:, 0]
        doubt = _covariance(place, place)[0, 0] + _NOISE - likeness @ self._inverse @ likeness
        deviation = self._spread * max(doubt, _NOISE) ** 0.5
        hope = self._mean + likeness @ self._coefficients - optimism * deviation
        return not np.any((self._gains >= gain) & (self._roots <= hope))

    def _fit(self) -> None:
        self._fitted_at = len(self._values)
        self._gains, self._roots = np.array(self._values).T
        self._known, roots = np.array(self._places[-_MAX_KNOWN:]), self._roots[-_MAX_KNOWN:]
        covariance = _covariance(self._known, self._known) + _NOISE * np.eye(len(roots))
        self._inverse, self._mean = np.linalg.inv(covariance), roots.mean()
        self._coefficients = self._inverse @ (roots - self._mean)
        self._spread = ((roots - self._mean) @ self._coefficients / len(roots)) ** 0.5


def _covariance(first: Floats, second: Floats) -> Floats:
    """Falls with the share of all work in which two portfolios differ."""
    distances = (first**2).sum(axis=1)[:, None] + (second**2).sum(axis=1) - 2 * first @ second.T
    covariance: Floats = np.exp(-distances)
    return covariance
