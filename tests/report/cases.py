"""Results made by hand, so that no test here waits for a solver."""

import base64
import gzip
import json
import re
from dataclasses import dataclass

import matheur
from matheur.core.maps import RouteMap
from matheur.core.result import InstanceRecord
from matheur.core.schedule import Bar, Load, Schedule
from matheur.models.plain import PlainProblem

NAMES = ("<b>x</b>", "</script>", "$a$", "=1+1", "a & b_%", "&lt;%{x}", "<!--<script>", "10", "2")


def result_of(problem, solutions, proven=99):
    points = [matheur.Point(problem.evaluate(x), x, k < proven) for k, x in enumerate(solutions)]
    return matheur.Result(
        status=matheur.Status.PARTIAL,
        stop_reason=matheur.StopReason.TIME_LIMIT,
        problem=problem.kind,
        objectives=problem.objectives,
        instance=InstanceRecord.of(problem),
        options=problem.options(),
        points=tuple(points),
    )


def square():
    """Customers on the corners of a 30 by 40 rectangle: (140, 140), (180, 120) and (240, 100)."""
    places = [(0, 0), (30, 0), (30, 40), (0, 40)]
    problem = matheur.RoutingProblem.from_coordinates(places, [0, 1, 1, 1], 3, name="square")
    plans = [((1, 2, 3),), ((1,), (2, 3)), ((1,), (2,), (3,))]
    return problem, result_of(problem, map(matheur.RoutingPlan, plans), proven=2)


class Rows(matheur.Problem):
    """A solution is its own values. The last objective is maximised."""

    def __init__(self, count):
        self.count = count

    @property
    def objectives(self):
        senses = ["min"] * (self.count - 1) + ["max"]
        return tuple(map(matheur.Objective, NAMES, senses))

    def evaluate(self, solution):
        return tuple(solution)


@dataclass(frozen=True, repr=False)
class Named(PlainProblem):
    """Has an awkward name wherever a name can stand."""

    name: str = "</title></script><b>x</b> $a$"
    objectives = (matheur.Objective(NAMES[0]), matheur.Objective(NAMES[4]))

    def evaluate(self, solution):
        return solution, -solution

    def parts(self):
        return {"tables": {NAMES[1]: [NAMES, NAMES]}, "notes": NAMES}


class Shifts(Named):
    def schedule(self, solution):
        bars = [Bar(x, 0, solution, y, x) for x, y in zip(NAMES, NAMES[::-1], strict=True)]
        load = Load(NAMES[0], [0, 1, 2], dict.fromkeys(NAMES, (1, 2)), [20, float("inf")])
        return Schedule(bars=bars, loads=[load], time_label=NAMES[5], **self.parts())


class Days(Named):
    def route_map(self, solution):
        panels = {"2": [[1, 2], [], [3]], "1": [[solution]], NAMES[0]: []}
        places = [(k, k * k % 7) for k in range(len(NAMES))]
        return RouteMap(places=places, names=NAMES, panels=panels, **self.parts())


class Sketch(Named):
    def draw(self, solution, axes):
        axes.plot([0, solution])


def plans_in(path):
    """The plans that a page holds, by the index of their point."""
    text = re.search(r'type="application/json">(.*?)</script>', path.read_text("utf-8"))[1]
    plans = json.loads(text)["plans"]
    return {int(k): json.loads(gzip.decompress(base64.b64decode(x))) for k, x in plans.items()}


def front_of(segments, lone=(), senses=("min", "min"), **fields):
    """A front from (start, end, open) in minimised values. Its variables are those values."""
    signs = [1 if sense == "min" else -1 for sense in senses]

    def values(end):
        return tuple(sign * x for sign, x in zip(signs, end, strict=True))

    def solution(end):
        return matheur.MipSolution({name: x for name, x in zip("xy", end, strict=True) if x})

    closed = {end for *ends, open in segments for end, x in zip(ends, open, strict=True) if not x}
    return matheur.Result(
        **{"status": matheur.Status.COMPLETE, "stop_reason": matheur.StopReason.EXHAUSTED} | fields,
        problem="mip",
        objectives=tuple(map(matheur.Objective, ("cost", "co2"), senses)),
        points=tuple(
            matheur.Point(values(end), solution(end), True) for end in sorted({*closed, *lone})
        ),
        segments=tuple(
            matheur.Segment(
                values=(values(start), values(end)),
                open=open,
                proven=True,
                solutions=(solution(start), solution(end)),
            )
            for start, end, open in segments
        ),
    )


def broken_front(**fields):
    """A chain whose end is open, above a lone point, and a segment whose start is open."""
    segments = [
        ((0, 10), (1, 7), (False, False)),
        ((1, 7), (4, 5), (False, True)),
        ((6, 3), (10, 0), (True, False)),
    ]
    return front_of(segments, [(4, 3)], **fields)
