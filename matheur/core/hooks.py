"""What the API asks of a problem beyond `Problem`, if the problem opts in."""

from typing import Any

from matheur.core.errors import InputError
from matheur.core.method import Method, Outcome
from matheur.core.problem import Problem


class ProblemHooks:
    """A second base class for a `Problem` that shapes its results. Every method is optional.

    Only subclasses are asked, so other problems may use these names as they please.
    """

    def reference_method(self) -> Method | None:
        """What `auto` means for a reference front, where the default may give up on proofs."""
        return None

    def annotate_outcome(self, outcome: Outcome) -> Outcome:
        """The final outcome of any method, with what the problem adds to details and message."""
        return outcome

    def present_solution(self, solution: Any) -> Any:
        """A solution as a result holds it, with what only its readers need, such as names."""
        return solution

    def _lacks(self, offer: str) -> str | None:
        """Why this instance has no "encoding", "subproblem" or "box_engine", if its class has."""
        return None

    def to_instance_data(self) -> Any:
        """JSON data that a result keeps, so that its plans can be shown without the instance."""
        return None

    @classmethod
    def from_instance_data(cls, record: Any) -> Problem:
        """The problem that `to_instance_data` describes. Its kind must be registered."""
        raise InputError("this problem cannot be rebuilt from a result")


def hooks_of(problem: Problem) -> ProblemHooks:
    return problem if isinstance(problem, ProblemHooks) else ProblemHooks()
