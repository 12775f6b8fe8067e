"""A plan as a manager reads it."""

from matheur.core.schedule import Bar, Schedule
from matheur.models.allocation.data import COINS_PER_UNIT, TICKS_PER_DAY, AllocationPlan
from matheur.models.allocation.problem import AllocationProblem
from matheur.models.allocation.referee import Job, simulate

_TASK_COLUMNS = ("project", "task", "team", "skill_match", "work", "ready", "end", "cost")
_SHARE_COLUMNS = ("employee", "project", "task", "queued", "start", "end", "cost")


def schedule(problem: AllocationProblem, plan: AllocationPlan) -> Schedule:
    """One row for each employee. Colours tell projects apart, or the tasks of a single project."""
    jobs = simulate(problem, plan)
    bars, shares = [], []
    for employee in problem.employees:
        name = employee.name
        for job in sorted((x for x in jobs if name in x.shares), key=lambda x: x.starts[name]):
            begun, share = job.starts[name], job.shares[name]
            queued, start, end = _days(begun - job.ready, begun, begun + share)
            project, task = job.project.name, job.task.name
            bars.append(Bar(name, start, end, project if len(problem.projects) > 1 else task, task))
            cost = employee.rate * share / TICKS_PER_DAY
            shares.append([name, project, task, queued, start, end, cost])
    ends = {x.name: max(job.end for job in jobs if job.project is x) for x in problem.projects}
    return Schedule(
        bars=bars,
        tables={"tasks": [_TASK_COLUMNS, *map(_row, jobs)], "shares": [_SHARE_COLUMNS, *shares]},
        notes=[f"{name} ends on day {end / TICKS_PER_DAY:.2f}." for name, end in ends.items()],
        time_label="day",
    )


def _row(job: Job) -> list[object]:
    times = _days(sum(job.shares.values()), job.ready, job.end)
    team = ", ".join(job.shares)
    return [job.project.name, job.task.name, team, job.match, *times, job.cost / COINS_PER_UNIT]


def _days(*ticks: int) -> list[float]:
    return [each / TICKS_PER_DAY for each in ticks]
