"""The MIPs of a search, solved here or on workers."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, nullcontext
from functools import cache, partial
from typing import Any, NamedTuple

from matheur.core.budget import Budget
from matheur.core.method import Run
from matheur.exact.envelope_bounds import Proof
from matheur.models.mip.checked import SolveResult
from matheur.models.mip.continuous.sums import SumOracle
from matheur.models.mip.problem import MipProblem
from matheur.runtime.pool import Pool, open_pool
from matheur.solvers.registry import SolverEntry


class Task(NamedTuple):
    """A proof to try for so many seconds."""

    wanted: Proof
    seconds: float
    is_careful: bool


class Solves:
    """Each solve tries to make a proof. Without a pool, it is made at once."""

    def __init__(
        self, run: Run, make_oracle: Callable[[], SumOracle], pool: Pool[Proof, SolveResult] | None
    ) -> None:
        self._run, self._make_oracle, self._pool = run, cache(make_oracle), pool
        self._made: tuple[Proof, SolveResult] | None = None

    @property
    def running(self) -> Mapping[Any, Proof]:
        return {} if self._pool is None else self._pool.running

    @property
    def has_room(self) -> bool:
        return self._made is None and len(self.running) < self._run.workers

    def send(self, task: Task) -> None:
        if self._pool is not None:
            self._pool.submit(task.wanted, task.wanted, partial(_solve, task), task.seconds)
            return
        inner = self._run.budget.portion(1.0)
        inner.limit_time(task.seconds)
        self._made = task.wanted, _solve(task, self._make_oracle(), inner)

    def collect(self) -> tuple[Proof, SolveResult] | None:
        made, self._made = self._made, None
        return made if self._pool is None else self._pool.take()


@contextmanager
def solves_for(problem: MipProblem, solver: SolverEntry, run: Run) -> Iterator[Solves]:
    """Solves whose work ends with the block."""
    make_oracle = partial(SumOracle, problem, solver)
    is_parallel = run.workers > 1 or run.executor is not None
    with open_pool(run, make_oracle) if is_parallel else nullcontext() as pool:
        yield Solves(run, make_oracle, pool)


def _solve(task: Task, oracle: SumOracle, budget: Budget) -> SolveResult:
    wanted = task.wanted
    return oracle.minimise_sum(wanted[2:4], wanted[:2], wanted.limit, budget, task.is_careful)
