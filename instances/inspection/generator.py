"""Random inspection problems, after section 4.1 of Hanne and Nickel (2003)."""

import math

from numpy.random import Generator

from matheur.core.checks import check_count
from matheur.models.inspection.data import Item, Person
from matheur.models.inspection.problem import MAX_ITEMS, MAX_PEOPLE, InspectionProblem

# Means and standard deviations.
_SIZE = 300, 120
_COMPLEXITY = 1, 0.1
_SKILL = 0.5, 0.1
_LEAST = 0.01  # times are divided by skills


def generate_inspection(rng: Generator, *, items: int = 100, people: int = 20) -> InspectionProblem:
    """Lognormal sizes, and normal complexities and skills."""
    check_count("items", items, 1, MAX_ITEMS)
    check_count("people", people, 2, MAX_PEOPLE)
    mean, deviation = _SIZE
    variance = math.log1p((deviation / mean) ** 2)
    sizes = rng.lognormal(math.log(mean) - variance / 2, math.sqrt(variance), items)
    complexities = rng.normal(*_COMPLEXITY, items).clip(_LEAST).round(3).tolist()
    skills = rng.normal(*_SKILL, (people, 5)).clip(_LEAST, 1).round(3).tolist()
    return InspectionProblem(
        name=f"inspection-{items}-{people}",
        items=[Item(f"I{i + 1}", math.ceil(sizes[i]), complexities[i]) for i in range(items)],
        people=[Person(f"P{i + 1}", *row) for i, row in enumerate(skills)],
    )
