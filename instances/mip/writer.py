"""Writing a MIP as an MPS or LP file with several objectives."""

import math
import re
from collections.abc import Iterable, Iterator

from scipy.sparse import triu

from matheur.core.errors import InputError
from matheur.instances.mip.aliases import with_aliases
from matheur.instances.mip.lp_sections import TITLE
from matheur.models.mip.logic import OrderedSet, Statement
from matheur.models.mip.problem import MipProblem

_TERMS_PER_LINE = 6
_LP_NAME = re.compile(r"(?!(?i:nan|inf|infinity|free)$)[^\W\d][\w\[\](),.#$%&@~{}|!?']*")
_MPS_NAME = re.compile(r"[^\s*$]\S*")


def lp_text(problem: MipProblem) -> str:
    safe, comments = with_aliases(problem, lambda x: _LP_NAME.fullmatch(x) and not TITLE.match(x))
    return "\n".join([*(f"\\ {comment}" for comment in comments), *_lp(safe, problem.stated), ""])


def mps_text(problem: MipProblem) -> str:
    safe, comments = with_aliases(problem, _MPS_NAME.fullmatch)
    return "\n".join([*(f"* {comment}" for comment in comments), *_mps(safe, problem.stated), ""])


def _text(number: float) -> str:
    return repr(float(number) + 0.0).removesuffix(".0")


def _lp(problem: MipProblem, stated: Statement) -> Iterator[str]:
    program, names, first = problem.program, problem.variable_names, problem.objectives[0].sense

    def total(terms: Iterable[tuple[int, float]]) -> str:
        words = [
            f"{'-' if value < 0 else '+'} {_text(abs(value))} {names[j]}" for j, value in terms
        ]
        starts = range(0, len(words), _TERMS_PER_LINE)
        return "\n   ".join(" ".join(words[start : start + _TERMS_PER_LINE]) for start in starts)

    yield f"{first.capitalize()}imize multi-objectives"
    for index, (goal, costs) in enumerate(zip(problem.objectives, problem.costs, strict=True)):
        weight, constant = 1 if goal.sense == first else -1, problem.constants[index]
        yield f" {goal.name}: Priority=0 Weight={weight} AbsTol=0 RelTol=0"
        # The first objective names every variable, which keeps their order.
        terms = total((j, value) for j, value in enumerate(costs) if value or index == 0)
        yield f"   {terms} + {_text(constant)}" if constant else f"   {terms}"
        if products := _products(problem, index):
            yield "   + ["
            for i, j, value in products:
                size, factor = (2, "^ 2") if i == j else (4, f"* {names[j]}")
                yield f"   {'-+'[value > 0]} {_text(size * abs(value))} {names[i]} {factor}"
            yield "   ] / 2"
    yield "Subject To"
    rows = program.matrix.tolil()
    for row, name in enumerate(problem.row_names):
        terms = total(zip(rows.rows[row] or [0], rows.data[row] or [0], strict=True))
        lower, upper = program.row_lower[row], program.row_upper[row]
        start = f" {name}:"
        if row in stated.indicators:
            start += f" {names[stated.indicators[row][0]]} = {stated.indicators[row][1]:d} ->"
        if lower == upper or lower == -math.inf:
            yield f"{start} {terms} {'=' if lower == upper else '<='} {_text(upper)}"
        elif upper == math.inf:
            yield f"{start} {terms} >= {_text(lower)}"
        else:
            yield f"{start} {_text(lower)} <= {terms} <= {_text(upper)}"
    yield "Bounds"
    for name, lower, upper in zip(names, program.lower, program.upper, strict=True):
        yield f" {_text(lower)} <= {name} <= {_text(upper)}"
    integers = [name for name, flag in zip(names, program.is_integer, strict=True) if flag]
    yield from ["Generals", *(f" {name}" for name in integers)]
    if stated.semi:
        yield from ["Semi-Continuous", *(f" {names[column]}" for column in stated.semi)]
    yield from ["SOS"] if stated.sets else []
    for number, each in enumerate(stated.sets, start=1):
        yield f" {_set_name(each, number)}: S{each.order}::"
        yield from (f"   {names[column]}:{_text(weight)}" for column, weight in each.members)
    yield "End"


def _products(problem: MipProblem, index: int) -> list[tuple[int, int, float]]:
    """One triangle of an objective's matrix."""
    tables = [
        triu(each.matrix, format="coo") for each in problem.quadratic if each.objective == index
    ]
    return [x for t in tables for x in zip(*t.coords, t.data.tolist(), strict=True)]


def _set_name(each: OrderedSet, number: int) -> str:
    return each.name if each.name.isidentifier() else f"set{number}"


def _mps(problem: MipProblem, stated: Statement) -> Iterator[str]:
    program, goals, names = problem.program, problem.objectives, problem.row_names
    sides = list(zip(names, program.row_lower, program.row_upper, strict=True))
    is_mixed = len({goal.sense for goal in goals}) > 1
    yield from ["NAME", "OBJSENSE", f"    {goals[0].sense.upper()}", "ROWS"]
    for goal in goals:
        weight = 1 if goal.sense == goals[0].sense else -1
        yield f" N  {goal.name} 0 {weight} 0 0" if is_mixed else f" N  {goal.name}"
    for name, lower, upper in sides:
        yield f" {'E' if lower == upper else 'L' if lower == -math.inf else 'G'}  {name}"
    yield "COLUMNS"
    columns = program.matrix.T.tolil()
    for column, variable in enumerate(problem.variable_names):
        entries = [(goal.name, problem.costs[k, column]) for k, goal in enumerate(goals)]
        entries += zip((names[r] for r in columns.rows[column]), columns.data[column], strict=True)
        lines = [f"    {variable}  {name}  {_text(value)}" for name, value in entries]
        if program.is_integer[column]:
            lines = ["    M  'MARKER'  'INTORG'", *lines, "    M  'MARKER'  'INTEND'"]
        yield from lines
    yield "RHS"
    for goal, constant in zip(goals, problem.constants, strict=True):
        yield f"    RHS  {goal.name}  {_text(-constant)}"
    for name, lower, upper in sides:
        yield f"    RHS  {name}  {_text(upper if lower == -math.inf else lower)}"
    yield "RANGES"
    for name, lower, upper in sides:
        if upper < lower:
            raise InputError(f"MPS cannot hold the crossed sides of {name}. Write a .lp file.")
        if 0 < upper - lower < math.inf:
            yield f"    RANGE  {name}  {_text(upper - lower)}"
    yield "BOUNDS"
    variables, semi = problem.variable_names, set(stated.semi)
    for column, name in enumerate(variables):
        lower, upper = program.lower[column], program.upper[column]
        yield f" MI BOUND  {name}" if lower == -math.inf else f" LO BOUND  {name}  {_text(lower)}"
        if column in semi:
            yield f" SC BOUND  {name}  {_text(min(upper, 1e30))}"
        elif upper == math.inf:
            yield f" PL BOUND  {name}"
        else:
            yield f" UP BOUND  {name}  {_text(upper)}"
    yield from ["SOS"] if stated.sets else []
    for number, each in enumerate(stated.sets, start=1):
        yield f" S{each.order} {_set_name(each, number)}"
        yield from (f"    {variables[column]}  {_text(weight)}" for column, weight in each.members)
    for index in (each.objective for each in problem.quadratic):
        yield f"QSECTION  {goals[index].name}" if index else "QUADOBJ"
        for i, j, value in _products(problem, index):
            yield f"    {variables[i]}  {variables[j]}  {_text(2 * value)}"
    yield from ["INDICATORS"] if stated.indicators else []
    for row, (column, value) in stated.indicators.items():
        yield f" IF {names[row]}  {variables[column]}  {value:d}"
    yield "ENDATA"
