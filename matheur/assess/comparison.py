"""All indicators for the runs of several methods on one instance."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple

import numpy as np

from matheur.assess import indicators, running
from matheur.assess.fronts import Front, Senses, best_known, normalise, to_minimise
from matheur.assess.segments import PiecewiseFront, segments_of
from matheur.assess.statistics import Ranking, kruskal_wallis
from matheur.core.arrays import Floats
from matheur.core.checks import check_choice, check_number
from matheur.core.dominance import nondominated
from matheur.core.errors import InputError
from matheur.core.front import Objective
from matheur.core.result import Result


class Indicator(NamedTuple):
    """`measure` takes a front and the reference, both scaled onto 1 to 2, and the far corner."""

    is_larger_better: bool
    measure: Callable[[PiecewiseFront, PiecewiseFront, float], float]


def _factor(front: PiecewiseFront, reference: PiecewiseFront, _: float) -> float:
    # A front may beat a given reference by more than its range, and so reach 0.
    return indicators.epsilon_multiplicative(np.maximum(front, 1e-9), reference)


def _of_pair(
    measure: Callable[[PiecewiseFront, PiecewiseFront], float], is_larger_better: bool
) -> Indicator:
    return Indicator(is_larger_better, lambda front, reference, _: measure(front, reference))


INDICATORS = {
    "points": _of_pair(lambda front, _: len(front.points), True),
    "hypervolume": Indicator(True, lambda front, _, corner: indicators.hypervolume(front, corner)),
    "hypervolume_ratio": Indicator(True, indicators.hypervolume_ratio),
    "relative_hypervolume": Indicator(False, indicators.relative_hypervolume),
    "epsilon_additive": _of_pair(indicators.epsilon_additive, False),
    "epsilon_multiplicative": Indicator(False, _factor),
    "igd": _of_pair(indicators.igd, False),
    "igd_plus": _of_pair(indicators.igd_plus, False),
    # An empty front must not pass for the most even one.
    "spacing": _of_pair(lambda x, _: indicators.spacing(x) if len(x.points) else math.inf, False),
    "range": _of_pair(lambda front, _: indicators.mean_range(front), True),
    "coverage": _of_pair(indicators.coverage, True),
    "convergence": _of_pair(running.convergence, False),
    "diversity": _of_pair(running.diversity, True),
}


@dataclass(frozen=True)
class Comparison:
    """Fronts by method and run, in the user's units, and `scores[indicator][method][run]`."""

    objectives: tuple[Objective, ...]
    fronts: Mapping[str, Sequence[Floats]]
    reference: Floats
    scores: Mapping[str, Mapping[str, Floats]]
    # The same fronts, with their segments where `fronts` has places on them.
    _whole: Mapping[str, Sequence[Front]] = field(default_factory=dict, repr=False, compare=False)

    @property
    def maximise(self) -> list[bool]:
        return [each.sense == "max" for each in self.objectives]

    def test(self, indicator: str) -> Ranking:
        """Whether the methods differ in an indicator, by Kruskal-Wallis."""
        check_choice("indicator", indicator, self.scores)
        return kruskal_wallis(self.scores[indicator])

    def coverage(self, first: str, second: str) -> float:
        """The share of a front of `second` that one of `first` covers, over all pairs of runs."""
        pairs = product((self._whole or self.fronts)[first], self.fronts[second])
        return float(np.mean([indicators.coverage(*x, maximise=self.maximise) for x in pairs]))


def compare(
    runs: Mapping[str, Sequence[Front]],
    reference: Front | None = None,
    *,
    margin: float = 0.1,
    maximise: Senses = None,
) -> Comparison:
    """Score each run of each method against a reference front, or against the best of all runs.

    Values are scaled so that the reference spans 1 to 2, and hypervolumes end at 2 + `margin`.
    """
    check_number("margin", margin, 0, 1e6)
    if not runs or any(isinstance(each, Result) or not len(each) for each in runs.values()):
        raise InputError("runs needs a list of fronts for each method: {'nsga2': [result, ...]}.")
    given = [*(front for each in runs.values() for front in each)]
    given.append([] if reference is None else reference)
    _, signs = to_minimise(given, maximise)
    *pieces, best = (_minimised(front, signs) for front in given)
    if reference is None:
        best = PiecewiseFront.union(pieces)
    if not len(frame := best_known([best])):
        raise InputError("the reference front has no point, so there is nothing to compare with.")
    # An objective that is constant on the reference takes its unit from the runs.
    widths = np.ptp(frame, axis=0)
    widths = np.where(widths > 0, widths, np.ptp(np.concatenate([frame, *pieces]), axis=0))

    def scaled(values: Floats) -> Floats:
        return normalise(values, frame, ranges=widths, onto=(1, 2))

    target, remaining = best.mapped(scaled), iter(pieces)
    fronts = {method: [next(remaining) for _ in each] for method, each in runs.items()}
    scores: dict[str, dict[str, Floats]] = {name: {} for name in INDICATORS}
    for method, each in fronts.items():
        own = [front.mapped(scaled) for front in each]
        for name, (_, measure) in INDICATORS.items():
            scores[name][method] = np.array([measure(x, target, 2 + margin) for x in own], float)
    numbered = [Objective(f"f{k}", "min" if s > 0 else "max") for k, s in enumerate(signs, 1)]
    named = (front.objectives for front in given if isinstance(front, Result))
    whole = {name: [x.mapped(lambda y: y * signs) for x in each] for name, each in fronts.items()}
    restored = {method: [np.asarray(front) for front in each] for method, each in whole.items()}
    return Comparison(next(named, tuple(numbered)), restored, frame * signs, scores, whole)


def _minimised(front: Front, signs: Floats) -> PiecewiseFront:
    """The front without its dominated points."""
    if isinstance(front, Result):
        front = PiecewiseFront.of(front)
    listed = front.points if isinstance(front, PiecewiseFront) else front
    points = np.asarray(listed, float).reshape(-1, len(signs)) * signs
    return PiecewiseFront.sampled(points[nondominated(points)], segments_of(front, signs))
