"""How the staffing of plans changes along a front."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from matheur.core.arrays import Floats
from matheur.core.checks import check_choice
from matheur.core.errors import InputError
from matheur.core.result import Result
from matheur.io.loading import as_solution
from matheur.models.scheduling.data import SchedulingPlan
from matheur.models.scheduling.problem import SchedulingProblem

# Values of a column that agree in so many digits are tied, or rounding would decide their ranks.
_DIGITS = 9


@dataclass(frozen=True, eq=False)
class Analysis:
    """`values`, `participation` and `staffing` have one row a plan.

    Participation is the share of all effort that an employee does, and staffing the sum of a
    task's dedications. `correlations` are Spearman's between all their columns, in the order of
    `labels`. They are NaN for a column that never changes.
    """

    labels: tuple[str, ...]
    values: Floats
    participation: Floats
    staffing: Floats
    correlations: Floats

    def correlation(self, first: str, second: str) -> float:
        """By labels: "cost", "duration", "participation of NAME" or "staffing of NAME"."""
        for label in (first, second):
            check_choice("the label", label, self.labels)
        return float(self.correlations[self.labels.index(first), self.labels.index(second)])


def analyse(problem: SchedulingProblem, results: Result | Sequence[Result]) -> Analysis:
    """Analyse the plans of one result, or those of several runs together."""
    if not isinstance(problem, SchedulingProblem):
        cure = "Give a scheduling problem."
        raise InputError(f"a {type(problem).__name__} cannot be analysed. {cure}")
    runs = results if isinstance(results, Sequence) else [results]
    if not all(isinstance(run, Result) and run.problem == problem.kind for run in runs):
        cure = "Give what matheur.solve() returns."
        raise InputError(f"the results are not all of scheduling. {cure}")
    if any(run.instance.hash not in ("", problem.fingerprint()) for run in runs):
        raise InputError("a result was made for another instance or options. Give its own problem.")
    points = [point for run in runs for point in run.points]
    if not points:
        raise InputError("there is no plan to analyse. Give a result with points.")
    plans = np.array([as_solution(x.solution, SchedulingPlan).dedication for x in points], float)
    values, effort = np.array([x.values for x in points], float), problem._arrays.effort
    staffing = plans.sum(axis=1)
    participation = (plans / staffing[:, None]) @ effort / (effort.sum() or 1)
    labels = (
        *(each.name for each in problem.objectives),
        *(f"participation of {each.name}" for each in problem.employees),
        *(f"staffing of {each.name}" for each in problem.tasks),
    )
    correlations = _spearman(np.hstack([values, participation, staffing]))
    return Analysis(labels, values, participation, staffing, correlations)


def _spearman(columns: Floats) -> Floats:
    from scipy.stats import rankdata

    largest = columns.max(axis=0)
    ranks = rankdata(np.round(columns / np.where(largest > 0, largest, 1), _DIGITS), axis=0)
    ranks -= ranks.mean(axis=0)
    norms = np.linalg.norm(ranks, axis=0)
    ranks /= np.where(norms > 0, norms, np.nan)
    return np.asarray(np.clip(ranks.T @ ranks, -1, 1))
