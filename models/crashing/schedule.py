"""A plan as a Gantt chart and tables."""

from matheur.core.schedule import Bar, Schedule
from matheur.models.crashing.data import CrashingPlan
from matheur.models.crashing.problem import CrashingProblem
from matheur.models.crashing.referee import modes_of
from matheur.models.precedence import earliest_starts

_COLUMNS = ("activity", "mode", "start", "end", "slack")


def schedule(problem: CrashingProblem, plan: CrashingPlan) -> Schedule:
    """Each activity starts as early as it can. Its window reaches to its latest end."""
    modes, (time, *costs) = modes_of(problem, plan), problem._measures
    durations = [counts[mode] for counts, mode in zip(time.counts, modes, strict=True)]
    starts = list(map(int, earliest_starts(problem._graph, durations)))
    ends = [start + duration for start, duration in zip(starts, durations, strict=True)]
    tails, finish = earliest_starts(problem._graph.reversed(), durations), max(ends)
    bars, windows, rows = [], [], []
    for index in sorted(range(len(modes)), key=starts.__getitem__):
        activity, mode = problem.activities[index], modes[index]
        start, end, slack = starts[index], ends[index], finish - int(tails[index]) - ends[index]
        name = activity.modes[mode].name
        group, span = "with slack" if slack else "critical", (time.amount(start), time.amount(end))
        bars.append(Bar(activity.name, *span, group, (name or f"mode {mode}") if mode else ""))
        windows.append(Bar(activity.name, span[0], time.amount(end + slack), group))
        paid = [each.amount(each.counts[index][mode]) for each in costs]
        rows.append([activity.name, name or mode, *span, time.amount(slack), *paid])
    due = "" if problem.due_date is None else f", and is due at {problem.due_date:.15g}"
    changed = f"{sum(map(bool, modes))} of {len(modes)} activities leave their first mode."
    return Schedule(
        bars=bars,
        windows=windows,
        tables={"activities": [[*_COLUMNS, *problem.costs], *rows]},
        notes=[f"The project ends at {time.amount(finish)}{due}.", changed],
    )
