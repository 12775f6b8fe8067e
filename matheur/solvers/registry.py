"""The MIP solvers by name."""

from collections.abc import Callable
from typing import Any, NamedTuple

from matheur.core.checks import check_choice
from matheur.core.errors import InputError
from matheur.core.kind import Lazy, resolve
from matheur.solvers.program import MipSolver, Program


class SolverEntry(NamedTuple):
    """A solver as it is sent to workers, whose registry lacks the user's."""

    name: str
    factory: Lazy
    options: tuple[tuple[str, Any], ...] = ()
    voiding: tuple[str, ...] = ()  # the options under which its answers prove nothing

    def open(self, program: Program, may_presolve: bool = True) -> MipSolver:
        solver: MipSolver = resolve(self.factory)(program, may_presolve, **dict(self.options))
        return solver


# Our own tree, and where that is too slow, SCIP.
AUTO = SolverEntry("auto", "matheur.solvers.scip:ScipMip")
_OWN = (
    SolverEntry("scip", "matheur.solvers.scip:ScipMip"),
    SolverEntry("highs", "matheur.solvers.highs:HighsMip"),
)
_BUILT_IN = (AUTO, *_OWN, SolverEntry("gurobi", "matheur.solvers.gurobi:GurobiMip"))
_SOLVERS = {each.name: each for each in _BUILT_IN}


def register_solver(name: str, factory: Callable[[Program, bool], MipSolver]) -> None:
    """Let the MIP methods take `solver=name`.

    Args:
        name: A name that no built-in solver has.
        factory: Called as `factory(program, may_presolve)`, it gives a `MipSolver`. The program
            has a sparse `matrix`, and the arrays `row_lower`, `row_upper`, `lower`, `upper` and
            `is_integer`. Any `solver_options` follow as keywords.

    Raises:
        InputError: The name is taken, or the factory cannot be called.
    """
    if not isinstance(name, str) or any(name == each.name for each in (AUTO, *_OWN)):
        raise InputError(f"a solver of your own cannot be called {name!r}. Choose another name.")
    if not callable(factory):
        raise InputError(f"the solver {name} is no class or function. Give one that makes it.")
    _SOLVERS[name] = SolverEntry(name, factory)


def find_solver(name: str | SolverEntry) -> SolverEntry:
    if isinstance(name, SolverEntry):
        return name
    check_choice("solver", name, _SOLVERS)
    return _SOLVERS[name]


def with_fallbacks(solver: SolverEntry) -> list[SolverEntry]:
    """The solver, and then those that take over if it fails."""
    others = [each for each in _OWN if each.name != solver.name]
    return others if solver == AUTO else [solver, *others]
