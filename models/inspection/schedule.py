"""A plan as a Gantt chart and tables."""

from matheur.core.schedule import Bar, Schedule
from matheur.models.inspection import referee
from matheur.models.inspection.baseline import comparison
from matheur.models.inspection.data import InspectionPlan
from matheur.models.inspection.problem import InspectionProblem

_ITEM_COLUMNS = ("item", "author", "inspectors", "tester", "hours", "defects", "done")
_WORK_COLUMNS = ("person", "item", "stage", "start", "end")


def schedule(problem: InspectionProblem, plan: InspectionPlan) -> Schedule:
    """One row a person, and one colour a stage. An interrupted task has several bars."""
    values = problem.evaluate(plan)
    courses = referee.courses(problem, plan)
    stints = referee.Simulation(problem, plan, courses).run()
    done = {each.item: each.end for each in stints}
    seats = {each.name: seat for seat, each in enumerate(problem.people)}
    stints.sort(key=lambda each: (seats[each.person], each.start))
    work = [
        (x.person, problem.items[x.item].name, referee.STAGES[x.stage], x.start, x.end)
        for x in stints
    ]
    roles = zip(problem.items, plan.authors, plan.inspectors, plan.testers, courses, strict=True)
    items = [
        (item.name, author, "; ".join(team), tester, course.hours, course.defects, done[index])
        for index, (item, author, team, tester, course) in enumerate(roles)
    ]
    summary = "{:.1f} defects are left after {:.1f} hours, at a cost of {:.2f}.".format(*values)
    return Schedule(
        bars=[Bar(person, start, end, stage, item) for person, item, stage, start, end in work],
        tables={"items": [_ITEM_COLUMNS, *items], "work": [_WORK_COLUMNS, *work]},
        notes=[summary, comparison(problem, values)],
        time_label="hours",
    )
