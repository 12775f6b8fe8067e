"""The discrete-event simulation of a plan, in plain Python. It shares no code with the kernels."""

import heapq
from collections import defaultdict, deque
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from matheur.core.errors import InvalidSolutionError
from matheur.core.front import Values
from matheur.models.allocation.data import (
    COINS_PER_UNIT,
    TICKS_PER_DAY,
    AllocationPlan,
    Employee,
    Project,
    Task,
)

if TYPE_CHECKING:
    from matheur.models.allocation.problem import AllocationProblem


@dataclass
class Job:
    """A task with its team, in ticks and coins. `shares` and `starts` are by member."""

    project: Project
    task: Task
    match: float
    shares: dict[str, int]
    cost: int
    ready: int = 0
    end: int = 0
    starts: dict[str, int] = field(default_factory=dict)


def values(problem: "AllocationProblem", plan: AllocationPlan) -> Values:
    jobs = simulate(problem, plan)
    if problem.sum_of_times:
        duration = sum(job.end - job.ready for job in jobs)
    else:
        duration = max(job.end for job in jobs)
    return sum(job.cost for job in jobs) / COINS_PER_UNIT, duration / TICKS_PER_DAY


def simulate(problem: "AllocationProblem", plan: AllocationPlan) -> list[Job]:
    """The tasks in the order of the file, with their times."""
    if not isinstance(plan, AllocationPlan):
        raise InvalidSolutionError("it is no AllocationPlan")
    _check_keys("the plan", plan.teams, "project", [each.name for each in problem.projects])
    jobs = []
    for project in problem.projects:
        teams = plan.teams[project.name]
        _check_keys(f"project {project.name!r}", teams, "task", [x.name for x in project.tasks])
        for task in project.tasks:
            owner = f"the team of {project.name}: {task.name}"
            team = _team(problem, owner, task, teams[task.name])
            jobs.append(_job(project, task, team, problem.extension))
    _Simulation(jobs).run()
    return jobs


def _check_keys(owner: str, given: Any, kind: str, names: Collection[str]) -> None:
    if not isinstance(given, Mapping):
        raise InvalidSolutionError(f"{owner} does not list its teams by {kind}")
    if missing := [name for name in names if name not in given]:
        raise InvalidSolutionError(f"{owner} lacks the {kind} {missing[0]!r}")
    if len(given) > len(names):
        unknown = next(name for name in given if name not in names)
        raise InvalidSolutionError(f"{owner} has the unknown {kind} {unknown!r}")


def _team(problem: "AllocationProblem", owner: str, task: Task, names: Any) -> list[Employee]:
    if not isinstance(names, list | tuple) or not all(isinstance(x, str) for x in names):
        raise InvalidSolutionError(f"{owner} is no list of names")
    if not names:
        raise InvalidSolutionError(f"{owner} is empty")
    if len(members := set(names)) < len(names):
        raise InvalidSolutionError(f"{owner} has someone twice")
    team = [each for each in problem.employees if each.name in members]
    if unknown := members - {each.name for each in team}:
        raise InvalidSolutionError(f"{owner} has {min(unknown)!r}, who is no employee")
    for member in team:
        if _relevant_level(member, task) == 0:
            raise InvalidSolutionError(f"{owner} has {member.name!r}, who has no skill for it")
    return team


def _relevant_level(member: Employee, task: Task) -> int:
    return sum(int(member.skills.get(skill, 0)) for skill, level in task.skills.items() if level)


def _job(project: Project, task: Task, team: list[Employee], extension: float) -> Job:
    required = sum(map(int, task.skills.values()))
    possessed = sum(
        min(int(level), sum(int(member.skills.get(skill, 0)) for member in team))
        for skill, level in task.skills.items()
    )
    factor = float(extension) ** ((required - possessed) / required)
    work = round(float(task.days) * TICKS_PER_DAY * factor)
    levels = [_relevant_level(member, task) for member in team]
    # Rounding the running total makes the shares add up to the work.
    cuts = [work * sum(levels[:count]) // sum(levels) for count in range(len(team) + 1)]
    shares = {member.name: max(1, cuts[k + 1] - cuts[k]) for k, member in enumerate(team)}
    pay = sum(round(float(member.rate) * COINS_PER_UNIT) * shares[member.name] for member in team)
    cost = (pay + TICKS_PER_DAY // 2) // TICKS_PER_DAY
    return Job(project, task, possessed / required, shares, cost)


class _Simulation:
    """A queue for each employee, and a calendar of events."""

    # At one moment, all shares end before any task arrives, and tasks arrive in the file's order.
    _SHARE_ENDS, _TASK_ARRIVES = range(2)

    def __init__(self, jobs: list[Job]) -> None:
        self.jobs = jobs
        self.calendar: list[tuple[int, int, int, str]] = []
        self.queues: dict[str, deque[int]] = defaultdict(deque)
        self.open_shares = [len(job.shares) for job in jobs]
        self.awaited = [set(job.task.predecessors) for job in jobs]
        self.successors = defaultdict(list)
        for number, job in enumerate(jobs):
            for name in self.awaited[number]:
                self.successors[job.project.name, name].append(number)
            if not job.task.predecessors:
                release = round(float(job.project.release) * TICKS_PER_DAY)
                heapq.heappush(self.calendar, (release, self._TASK_ARRIVES, number, ""))

    def run(self) -> None:
        while self.calendar:
            now, event, number, member = heapq.heappop(self.calendar)
            if event == self._TASK_ARRIVES:
                self._arrive(now, number)
            else:
                self._end_share(now, number, member)

    def _arrive(self, now: int, number: int) -> None:
        self.jobs[number].ready = now
        for member in self.jobs[number].shares:
            self.queues[member].append(number)
            if len(self.queues[member]) == 1:
                self._start_share(now, member)

    def _start_share(self, now: int, member: str) -> None:
        number = self.queues[member][0]
        self.jobs[number].starts[member] = now
        end = now + self.jobs[number].shares[member]
        heapq.heappush(self.calendar, (end, self._SHARE_ENDS, number, member))

    def _end_share(self, now: int, number: int, member: str) -> None:
        self.queues[member].popleft()
        if self.queues[member]:
            self._start_share(now, member)
        self.open_shares[number] -= 1
        if self.open_shares[number] == 0:
            job = self.jobs[number]
            job.end = now
            for successor in self.successors[job.project.name, job.task.name]:
                self.awaited[successor].remove(job.task.name)
                if not self.awaited[successor]:
                    heapq.heappush(self.calendar, (now, self._TASK_ARRIVES, successor, ""))
